-- One team in one interval of a day with logged-in time and known calls.
SELECT
    team, interval_start, day, week, epoch(interval_start) AS start_s, epoch(interval_end) AS end_s,
    0 AS offered, 0.0::DOUBLE AS answered
FROM intervals CROSS JOIN (SELECT DISTINCT team FROM teams)
WHERE day >= $since AND day IN (SELECT day FROM internal.agent_days WHERE calls_known)
    AND (team, day) NOT IN (SELECT (team, day) FROM calendar JOIN teams USING (queue) WHERE status = 'gap')
