-- Each agent's week. Many very short calls can mean a faulty line, or hanging up on callers.
SELECT
    week,
    agent,
    count(*) AS days_worked,
    sum(answered) AS calls,
    sum(handle_s) / nullif(sum(handled), 0) AS aht_s,
    sum(short_calls) / nullif(sum(handled), 0) AS short_share
FROM kpi_agent
GROUP BY week, agent
ORDER BY week, agent;
