-- A row dated apart from the rest. It `is_near` if its export also has rows in $week or later, or no others.
WITH span AS (SELECT min(day) AS first_day, max(day) AS last_day FROM calendar),
exports AS (
    SELECT file, max(dated_at::DATE) AS until FROM (
        SELECT file, max(arrived_at) AS dated_at FROM calls
        WHERE file IN (SELECT file FROM stray_rows) AND arrived_at < (SELECT last_day + 1 FROM span)::TIMESTAMPTZ GROUP BY file
        UNION ALL
        SELECT file, max(interval_start) FROM interval_counts
        WHERE file IN (SELECT file FROM stray_rows) AND interval_start < (SELECT last_day + 1 FROM span)::TIMESTAMPTZ GROUP BY file
    )
    GROUP BY file
)
SELECT
    parse_filename(file) AS file, line, queue, day,
    (until BETWEEN first_day AND $week::DATE - 1) IS NOT true AS is_near
FROM stray_rows LEFT JOIN exports USING (file), span
ORDER BY is_near DESC, file, line
