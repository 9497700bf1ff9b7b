-- The settings of the run that belongs to $week, if there is one: it had seen the week, but not all of the next.
SELECT settings FROM runs
WHERE data_until BETWEEN $week::DATE AND $week::DATE + 12 AND settings <> '{}'
ORDER BY abs(data_until - ($week::DATE + 6)), run_id DESC LIMIT 1
