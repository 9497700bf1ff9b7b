-- One queue in one interval that comes from an interval file.
WITH hang_up_waits AS (
    SELECT
        queue, interval_start,
        (wait_s - coalesce(answered_wait_s, 0)) / nullif(waits - coalesce(answered_waits, 0), 0) AS abandon_wait_s
    FROM internal.period_sums WHERE grain = 'interval' AND from_calls = 0
)
SELECT
    queue, interval_start, day, week, offered::DOUBLE AS calls, answered::DOUBLE AS answered,
    abandoned::DOUBLE AS abandoned, handled::DOUBLE AS handled, aht_s, agents, asa_s, abandon_wait_s,
    coalesce(sl4, answered_in_tau / nullif(offered - abandoned, 0)) AS sl4,
    3600 * sum(offered) OVER (PARTITION BY coalesce(team, queue), interval_start)
        / (epoch(interval_end) - epoch(interval_start)) AS team_calls_per_hour
FROM kpi_interval
LEFT JOIN (SELECT queue, interval_start, avg(agents) AS agents FROM internal.named_counts GROUP BY ALL)
    USING (queue, interval_start)
LEFT JOIN hang_up_waits USING (queue, interval_start)
LEFT JOIN (SELECT queue, team FROM teams) USING (queue)
WHERE source = 'counts' AND day >= $since AND EXISTS (FROM interval_counts)
ORDER BY queue, interval_start
