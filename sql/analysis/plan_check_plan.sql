-- One team that has a plan, on one open day of the planned week. Its work is as the log would show it.
WITH by_day AS (
    SELECT
        team, day, week, count(*) * any_value(interval_minutes) / 60 AS open_hours,
        coalesce(sum(calls * aht_s), 0) / 3600 AS work_hours
    FROM team_forecast, (SELECT min(interval_minutes) AS interval_minutes FROM forecast_fit)
    WHERE weeks_ahead = 1 GROUP BY ALL
)
SELECT team, day, week, calls, agent_hours, peak_agents, open_hours, work_hours
FROM staffing_daily JOIN by_day USING (team, day)
QUALIFY count(agent_hours) OVER (PARTITION BY team) = count(*) OVER (PARTITION BY team)
ORDER BY team, day
