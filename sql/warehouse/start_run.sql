-- A plan knows no more of the data than the estimates that it is made from.
INSERT INTO runs BY NAME
WITH estimates AS (FROM runs WHERE step = 'estimate' AND $step <> 'estimate' ORDER BY run_id DESC LIMIT 1)
SELECT
    (SELECT coalesce(max(run_id), 0) + 1 FROM runs) AS run_id, $step AS step, now() AS started_at,
    least(
        (SELECT max(day) FROM internal.coverage), (SELECT data_until FROM estimates WHERE $step = 'plan')
    ) AS data_until,
    coalesce((SELECT interval_minutes FROM estimates), interval_minutes) AS interval_minutes,
    tau_s, $version AS ccstats_version, $settings AS settings
FROM workspace_settings
RETURNING run_id
