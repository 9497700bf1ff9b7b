-- The latest run of a step, if it has one, beside the workspace's present state.
SELECT
    runs.*, (SELECT max(day) FROM calendar) AS last_day,
    present.interval_minutes AS present_minutes, present.tau_s AS present_tau_s
FROM runs, workspace_settings AS present
WHERE step = $step ORDER BY run_id DESC LIMIT 1
