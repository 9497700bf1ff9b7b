-- The whole centre and its ten busiest queues, over all the data.
SELECT
    queue, min(day) AS "first day", max(day) AS "last day", format('{:,}', sum(offered)::BIGINT) AS offered,
    format('{:.1f}%', 100 * sum(abandoned) / nullif(sum(offered) FILTER (abandoned IS NOT NULL), 0)) AS abandoned
FROM kpi_daily GROUP BY queue ORDER BY sum(offered) DESC, queue LIMIT 11
