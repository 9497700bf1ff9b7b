-- Days that lack data, or part of it. A fault of the whole centre is not repeated for each queue.
SELECT
    queue, day, status,
    format(
        if(status = 'gap', '{} has no data on {}: an export is missing, or it was a holiday', '{} has data for only part of {}'),
        if(queue = '(all)', 'the centre', 'queue ' || queue), day
    ) AS detail
FROM calendar
WHERE status IN ('gap', 'partial')
QUALIFY queue = '(all)' OR NOT bool_or(queue = '(all)') OVER (PARTITION BY day)
