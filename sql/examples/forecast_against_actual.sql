-- Each day's latest stored forecast beside what then happened; offered is NULL for days still to come.
WITH forecasts AS (
    SELECT day, calls, lower, upper
    FROM history.forecast_daily
    WHERE queue = '(all)'
    QUALIFY run_id = max(run_id) OVER (PARTITION BY day)
)
SELECT day, calls AS forecast, offered, offered BETWEEN lower AND upper AS inside_band
FROM forecasts
LEFT JOIN (FROM kpi_daily WHERE queue = '(all)' AND complete) USING (day)
ORDER BY day;
