-- Days that lack data, or part of it. A fault of the whole centre is not repeated for each queue.
WITH interval_rows AS (
    SELECT queue, day, from_counts AS held, median(from_counts) OVER (PARTITION BY queue, isodow(day)) AS usual
    FROM internal.period_sums JOIN internal.coverage USING (queue, day)
    WHERE grain = 'day' AND from_minute IS NULL AND status = 'open'
),
faults AS (
    SELECT
        queue, day,
        CASE status
            WHEN 'gap' THEN 'has no data on {}: an export is missing, or it was a holiday'
            ELSE 'has data for only part of {}'
        END AS fault
    FROM calendar
    WHERE status IN ('gap', 'partial')
    UNION ALL
    SELECT queue, day, 'has fewer intervals than usual in its report for {}' FROM interval_rows WHERE held < usual
)
SELECT queue, day, if(queue = '(all)', 'the centre ', 'queue ' || queue || ' ') || format(fault, day) AS detail
FROM faults
QUALIFY queue = '(all)' OR NOT bool_or(queue = '(all)') OVER (PARTITION BY day)
