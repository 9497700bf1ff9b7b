-- Rows dated apart from all the others. They are reported in the first or last week of the data.
SELECT
    queue, least(greatest(stray_rows.day, first_day), last_day) AS day, dated_at, file, line,
    format(
        'line {} of {} is dated {}, apart from the rest of the data ({} to {}), and is left out. '
        || 'If its date is wrong, correct the export and load it again',
        line, parse_filename(file), stray_rows.day, first_day, last_day
    ) AS detail
FROM stray_rows, (SELECT min(day) AS first_day, max(day) AS last_day FROM calendar)
