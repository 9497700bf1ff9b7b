-- A row is a day's total. Written under its date alone, it would pass for the interval that starts at midnight.
SELECT row_no FROM staged WHERE status IS NULL
WINDOW day AS (PARTITION BY queue, interval_start::DATE)
QUALIFY interval_start = date_trunc('day', interval_start) AND 2 * calls = sum(calls) OVER day
    AND count(*) FILTER (calls > 0) OVER day > 2 AND row_no = max(row_no) OVER day
    AND arg_min(interval_start, row_no) OVER day < max(interval_start) OVER day
