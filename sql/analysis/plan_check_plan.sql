-- One team that has a plan, on one open day up to the end of next week. Its work is as the log would show it.
WITH plans AS (
    SELECT team, interval_start, calls, agents, 1 AS weeks_ahead FROM staffing
    UNION ALL
    SELECT team, interval_start, calls, agents, weeks_ahead FROM staffing_ahead WHERE weeks_ahead = 0
),
lengths AS (SELECT min(interval_minutes) / 60 AS interval_hours FROM forecast_fit)
SELECT
    team, day, week, weeks_ahead, sum(plans.calls) AS calls, max(agents) AS peak_agents,
    sum(agents) * interval_hours AS agent_hours, count(*) * interval_hours AS open_hours,
    coalesce(sum(plans.calls * aht_s), 0) / 3600 AS work_hours
FROM plans JOIN team_forecast USING (team, interval_start, weeks_ahead), lengths
GROUP BY team, day, week, weeks_ahead, interval_hours
QUALIFY bool_and(count(agents) = count(*)) OVER (PARTITION BY team, weeks_ahead)
ORDER BY team, day
