-- One row: the length of the forecast's intervals, and the workspace's thresholds.
SELECT
    60 * coalesce((SELECT max(interval_minutes) FROM forecast_fit), interval_minutes) AS interval_s, tau_s, short_s
FROM workspace_settings
