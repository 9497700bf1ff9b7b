-- A run that wrote $table, newest first. Those made for another interval or tau_s would be misread, so are left out.
SELECT run_id, data_until
FROM runs JOIN run_tables USING (run_id), workspace_settings AS present
WHERE table_name = $table AND data_until IS NOT NULL
    AND runs.interval_minutes = present.interval_minutes AND (runs.tau_s = present.tau_s OR step = 'estimate')
ORDER BY run_id DESC
