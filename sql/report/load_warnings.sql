-- One doubt about the exports that cover $week, failed tests first. A file that was read again counts as last read.
WITH current AS (
    SELECT load_id FROM ingest.sources QUALIFY load_id = max(load_id) OVER (PARTITION BY digest)
)
SELECT
    parse_filename(arg_max(loads.file, load_id)) AS file, count(DISTINCT loads.file) AS files,
    arg_max(text, load_id) AS text
FROM load_warnings JOIN loads USING (load_id) SEMI JOIN current USING (load_id)
WHERE first_at < $week::DATE + 7 AND last_at >= $week::DATE
GROUP BY loads.format, code, if(code IN ('assumed', 'caution', 'unused_column'), text, '')
ORDER BY code = 'assumed', code = 'caution', code, 3
