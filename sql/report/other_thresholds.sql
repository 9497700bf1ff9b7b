-- One wait that interval reports of $week count answers up to, where they have no count for tau_s.
SELECT DISTINCT unnest(map_keys(answered_within)) AS wait_s
FROM interval_counts
WHERE interval_start >= $week::DATE AND interval_start < $week::DATE + 7
    AND NOT list_contains(map_keys(answered_within), (SELECT tau_s FROM workspace_settings)) AND calls > 0
ORDER BY wait_s
