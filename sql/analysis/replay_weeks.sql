-- One team in one whole week with calls: its complete days, its calls, and a hash of its logged agents and of all calls up to its end.
WITH call_hashes AS (
    SELECT team, week, sum(hash(queue, epoch_us(arrived_at), outcome, wait_s, talk_s, hold_s, wrap_s, agent, caller IS NULL)) AS hash
    FROM dated_calls JOIN teams USING (queue) GROUP BY ALL
),
count_hashes AS (
    SELECT team, week,
        sum(hash(queue, epoch_us(interval_start), offered, answered, abandoned, answered_in_tau, round(asa_s, 3), round(aht_s, 3))) AS hash
    FROM kpi_interval JOIN teams USING (queue) WHERE kpi_interval.source = 'counts' GROUP BY ALL
),
-- Inferred agents follow from the calls.
duty_hashes AS (
    SELECT team, week, sum(hash(epoch_us(interval_start), round(agents, 3))) AS hash
    FROM agents_on_duty JOIN intervals USING (interval_start) WHERE source IN ('events', 'counts', 'mixed') GROUP BY ALL
),
so_far AS (
    SELECT team, week, sum(sum(hash)) OVER (PARTITION BY team ORDER BY week) AS hash
    FROM (FROM call_hashes UNION ALL FROM count_hashes) GROUP BY team, week
),
team_days AS (
    SELECT team, week, day, bool_and(complete) AS complete, sum(offered) AS offered
    FROM kpi_daily JOIN teams USING (queue) GROUP BY ALL
),
weeks AS (
    SELECT team, week, list(day ORDER BY day) FILTER (complete AND offered > 0) AS days, sum(offered) AS offered,
        row_number() OVER (PARTITION BY team ORDER BY week) - 1 AS earlier_weeks
    FROM team_days GROUP BY team, week HAVING sum(offered) > 0
)
SELECT weeks.*, (so_far.hash + coalesce(duty_hashes.hash, 0))::VARCHAR AS data_hash
FROM weeks JOIN so_far USING (team, week) LEFT JOIN duty_hashes USING (team, week)
WHERE days IS NOT NULL AND week <= (SELECT max(week) FROM calendar_weeks WHERE queue = '(all)' AND complete)
ORDER BY team, week
