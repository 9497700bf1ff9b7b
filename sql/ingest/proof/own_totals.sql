-- The calls in an interval file's rows of totals, which have no time, and in its other rows.
SELECT
    list(calls ORDER BY row_no) FILTER (status = '' AND interval_start IS NULL AND calls > 0) AS totals,
    sum(calls) FILTER (status IS NULL) AS loaded,
    sum(calls) FILTER (interval_start IS NOT NULL AND status IS DISTINCT FROM '+') AS listed,
    max(calls) FILTER (status IS NULL) AS largest
FROM staged
