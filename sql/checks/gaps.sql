-- Days that lack data, or part of it. A fault of the whole centre is not repeated for each queue.
SELECT
    queue, day, status,
    -- A queue too small to make the centre's day incomplete.
    day IN (SELECT day FROM calendar WHERE queue = '(all)' AND complete) AS is_note,
    format(
        if(
            status = 'gap',
            '{} has no data on {}: an export is missing' || if(queue = '(all)', ', or the day belongs in closed_days', ''),
            '{} has data for only part of {}'
        ),
        if(queue = '(all)', 'the centre', 'queue ' || queue), day
    ) AS detail
FROM calendar
WHERE status IN ('gap', 'partial')
QUALIFY queue = '(all)' OR NOT bool_or(queue = '(all)') OVER (PARTITION BY day)
