-- A row is a new and a stored call of the same queue and time, one of which has no id. They are the same stay if the
-- caller is the same or, where a caller is unknown, if the two exports agree on most of their common period.
INSERT INTO conflicts (new_no, old_no)
WITH new AS (
    SELECT *, row_number() OVER (PARTITION BY queue, arrived_at ORDER BY caller, row_no) AS place
    FROM unmatched_new WHERE row_no NOT IN (SELECT new_no FROM conflicts)
), old AS (
    SELECT *, row_number() OVER (PARTITION BY queue, arrived_at ORDER BY caller, row_no) AS place
    FROM unmatched_old WHERE row_no NOT IN (SELECT old_no FROM conflicts)
        AND coalesce(load_id, 0) NOT IN (SELECT load_id FROM ingest.sources WHERE first_load_id = $first_load_id)
), common_period AS (
    SELECT arrived_at, (queue, arrived_at) IN (SELECT (queue, arrived_at) FROM incoming) AS is_shared
    FROM known WHERE epoch_us(arrived_at) BETWEEN $first_us AND $last_us AND queue IN (SELECT queue FROM incoming)
), exports_agree AS (
    SELECT avg(is_shared::INTEGER) >= 0.8 AND count(DISTINCT arrived_at) FILTER (is_shared) >= 2 FROM common_period
)
SELECT new.row_no, old.row_no FROM new JOIN old USING (queue, arrived_at, place)
WHERE (new.call_id IS NULL OR old.call_id IS NULL) AND coalesce(new.caller = old.caller, (FROM exports_agree))
