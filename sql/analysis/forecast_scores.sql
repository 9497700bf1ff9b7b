-- One queue, complete week and horizon: the last forecast made, scored against the calls that came.
WITH latest AS (
    SELECT queue, week, weeks_ahead, max(run_id) AS run_id
    FROM history.forecast
    SEMI JOIN (FROM calendar_weeks WHERE complete) USING (queue, week)
    SEMI JOIN (
        FROM history.forecast_fit WHERE interval_minutes = (SELECT interval_minutes FROM workspace_settings)
    ) USING (run_id, queue)
    GROUP BY ALL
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
FROM history.forecast JOIN latest USING (run_id, queue, week, weeks_ahead)
JOIN kpi_interval USING (queue, week, interval_start)
WHERE complete
GROUP BY queue, week, weeks_ahead, run_id
