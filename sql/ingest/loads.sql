-- A row is one of the loads $load_ids, or of all loads if that is NULL, with the fields of a Load in order.
WITH first_rejects AS (
    SELECT load_id, 'line ' || min(line) || ': ' || arg_min(reason, line) AS first_reject
    FROM (FROM rejects UNION ALL BY NAME FROM ingest.rejects_aside) GROUP BY load_id
)
SELECT load_id, file, format, rows_read, rows_loaded, rows_filtered, rows_rejected, added, replaced, duplicates,
    first_reject, sum(rows_rejected) OVER so_far / greatest(sum(rows_read) OVER so_far, 1) AS reject_share
FROM loads JOIN ingest.sources USING (load_id) LEFT JOIN first_rejects USING (load_id)
WINDOW so_far AS (PARTITION BY first_load_id ORDER BY load_id)
QUALIFY $load_ids::INTEGER[] IS NULL OR load_id IN (SELECT unnest($load_ids::INTEGER[]))
ORDER BY load_id
