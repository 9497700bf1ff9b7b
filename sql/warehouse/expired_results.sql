-- For each table, the last run that is too old to keep and is not its latest.
SELECT table_name, max(run_id)
FROM (FROM run_tables JOIN runs USING (run_id) QUALIFY run_id < max(run_id) OVER (PARTITION BY table_name))
WHERE started_at < now() - to_days($keep_days) AND table_name NOT IN $kept
GROUP BY table_name
