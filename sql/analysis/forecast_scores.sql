-- One queue, complete week and horizon: the last forecast made, scored against the calls that came.
-- Daily totals that were spread over the day are scored as whole days, since that is all the data shows.
WITH present AS (SELECT interval_minutes AS minutes FROM workspace_settings),
latest AS (
    SELECT queue, week, weeks_ahead, max(run_id) AS run_id
    FROM history.forecast
    SEMI JOIN (FROM calendar_weeks WHERE complete) USING (queue, week)
    SEMI JOIN (
        FROM history.forecast_fit, present WHERE minutes IN (interval_minutes, 1440)
    ) USING (run_id, queue)
    GROUP BY ALL
),
chosen AS (FROM history.forecast SEMI JOIN latest USING (run_id, queue, week, weeks_ahead)),
whole_days AS (
    SELECT run_id, queue, week, weeks_ahead, day, sum(four_week_average) AS four_week_average
    FROM chosen, present WHERE minutes = 1440 GROUP BY ALL
),
forecast AS (
    SELECT run_id, queue, week, weeks_ahead, interval_start, calls, lower, upper, aht_s, four_week_average
    FROM chosen, present WHERE minutes < 1440
    UNION ALL
    SELECT run_id, queue, whole_days.week, weeks_ahead, interval_start, calls, lower, upper, aht_s, four_week_average
    FROM whole_days JOIN history.forecast_daily USING (run_id, queue, weeks_ahead, day) JOIN intervals USING (day)
)
SELECT
    queue, week, weeks_ahead, run_id AS forecast_run_id, count(*) AS intervals,
    sum(calls) AS forecast_calls, sum(offered)::BIGINT AS offered,
    sum(calls) / nullif(sum(offered), 0) - 1 AS bias,
    sum(abs(calls - offered)) / nullif(sum(offered), 0) AS wape,
    sum(abs(four_week_average - offered)) / nullif(sum(offered), 0) AS four_week_wape,
    sqrt(avg((calls - offered) ** 2)) AS rmse,
    avg((offered BETWEEN lower AND upper)::INTEGER) AS coverage,
    sum(forecast.aht_s * handled) / nullif(sum(handle_s), 0) - 1 AS aht_bias
FROM forecast JOIN kpi_interval USING (queue, week, interval_start)
WHERE complete
GROUP BY queue, week, weeks_ahead, run_id
