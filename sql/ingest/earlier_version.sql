-- The row is the period that a file covered when it was last loaded before $load_id, in microseconds; none if it never was.
SELECT epoch_us(min(first_at)) AS first_us, epoch_us(max(last_at)) FROM loads JOIN ingest.sources USING (load_id)
WHERE first_load_id = (SELECT arg_max(first_load_id, load_id) FROM ingest.sources WHERE location = $location AND load_id < $load_id)
HAVING first_us IS NOT NULL
