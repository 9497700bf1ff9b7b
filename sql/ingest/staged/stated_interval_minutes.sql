-- The one row is the usual minutes from interval_start to interval_end, if there are ends.
-- An end may be the interval's last minute or second, and a day on which the clocks change has 23 or 25 hours.
SELECT CASE WHEN minutes BETWEEN 1379 AND 1500 THEN 1440 WHEN minutes % 5 = 4 THEN minutes + 1 ELSE minutes END
FROM (
    SELECT mode(round((epoch(interval_end) - epoch(interval_start)) / 60))::BIGINT AS minutes
    FROM staged WHERE status IS NULL AND interval_end > interval_start
)
