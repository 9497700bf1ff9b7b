-- One queue in one interval that comes from an interval file.
SELECT
    queue, interval_start, offered::DOUBLE AS calls, abandoned::DOUBLE AS abandoned,
    handled::DOUBLE AS handled, aht_s, agents
FROM kpi_interval
LEFT JOIN (SELECT queue, interval_start, avg(agents) AS agents FROM interval_counts GROUP BY ALL)
    USING (queue, interval_start)
WHERE source = 'counts' AND day >= $since AND EXISTS (FROM interval_counts)
ORDER BY queue, interval_start
