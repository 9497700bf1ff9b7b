-- One week's summary of a check's rows, which the caller names `offending`. A check need not have `is_note`.
SELECT
    if(bool_and(is_note), 'note', 'warning') AS severity, if(min(queue) = max(queue), min(queue), '(all)'),
    min(day), max(day), count(*) AS cases, arg_min(detail, (day, detail)) AS first_detail
FROM (SELECT NULL::BOOLEAN AS is_note WHERE false UNION ALL BY NAME FROM offending)
JOIN (SELECT DISTINCT day, week FROM internal.coverage) USING (day)
GROUP BY week
