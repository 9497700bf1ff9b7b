-- One agent who answered calls in $week.
SELECT
    agent, count(*) AS days, sum(answered) AS answered, sum(short_calls) AS short_calls,
    sum(handle_s) / nullif(sum(handled), 0) AS aht_s
FROM kpi_agent WHERE week = $week GROUP BY agent ORDER BY agent
