-- A row is the empty one that a report of 24 rows a day has for the hour that the clocks skip. It reads as the next hour.
SELECT row_no FROM staged WHERE status IS NULL
QUALIFY count(*) OVER (PARTITION BY queue, interval_start) > 1 AND calls = 0
    AND to_timestamp(epoch(interval_start) - 3600)::TIMESTAMP + INTERVAL 1 HOUR < interval_start::TIMESTAMP
