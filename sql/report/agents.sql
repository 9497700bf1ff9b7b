-- One agent who answered calls or was logged in during $week. Hours are NULL if those of any day are.
SELECT
    agent, sum((answered > 0)::INTEGER) AS days, sum(answered) AS answered, sum(short_calls) AS short_calls,
    sum(handle_s) / nullif(sum(handled), 0) AS aht_s,
    if(count(logged_in_s) = count(*), sum(logged_in_s) / 3600, NULL) AS logged_in_hours,
    if(count(idle_s) = count(*), sum(idle_s) / 3600, NULL) AS idle_hours,
    if(count(paused_s) = count(*), sum(paused_s) / 3600, NULL) AS paused_hours
FROM kpi_agent WHERE week = $week GROUP BY agent ORDER BY agent
