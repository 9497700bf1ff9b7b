-- One whole day that both the plan of run $run and the last different one before it cover, for the whole centre.
-- Planning again from the same data and settings makes no new plan, so such runs are passed over.
WITH lengths AS (SELECT run_id AS forecast_run, min(interval_minutes) AS minutes FROM history.forecast_fit GROUP BY ALL),
plans AS (
    SELECT
        run_id, data_until, settings::VARCHAR AS settings, max(week) + 6 AS last_day,
        coalesce(minutes, interval_minutes) AS planned_minutes
    FROM runs ASOF LEFT JOIN lengths ON run_id >= forecast_run
    JOIN (
        SELECT run_id, min(interval_start)::DATE - (
            isodow(min(interval_start)::DATE) - isodow($week::DATE) + 7
        )::INTEGER % 7 AS week
        FROM history.staffing_ahead WHERE team = '(all)' AND run_id <= $run GROUP BY run_id, weeks_ahead
    ) USING (run_id)
    GROUP BY ALL
),
present AS (FROM plans WHERE run_id = $run),
earlier AS (
    SELECT plans.* FROM plans, present
    WHERE (plans.data_until, plans.settings) <> (present.data_until, present.settings)
    ORDER BY plans.run_id DESC LIMIT 1
),
days AS (
    SELECT
        run_id, interval_start::DATE AS day, sum(calls) AS calls,
        if(count(agents) = count(*), sum(agents) * planned_minutes / 60, 'nan') AS agent_hours
    FROM history.staffing_ahead JOIN (FROM present UNION ALL FROM earlier) USING (run_id)
    WHERE team = '(all)' GROUP BY run_id, day, planned_minutes
)
SELECT
    day, earlier.data_until AS earlier_data_until, earlier.settings <> present.settings AS settings_changed,
    coalesce(sum(calls) FILTER (days.run_id = $run), 0) AS calls,
    coalesce(sum(calls) FILTER (days.run_id < $run), 0) AS calls_before,
    coalesce(sum(agent_hours) FILTER (days.run_id = $run), 0) AS agent_hours,
    coalesce(sum(agent_hours) FILTER (days.run_id < $run), 0) AS agent_hours_before
FROM days, present, earlier
WHERE day > greatest(present.data_until, earlier.data_until) AND day <= least(present.last_day, earlier.last_day)
GROUP BY ALL ORDER BY day
