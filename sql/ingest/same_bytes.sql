-- The row is the latest load of a file with these bytes, and whether the file has held other bytes since.
SELECT load_id, format, recipe,
    location = $location AND load_id < (SELECT max(load_id) FROM ingest.sources WHERE location = $location) AS was_put_back
FROM ingest.sources JOIN loads USING (load_id) WHERE digest = $digest ORDER BY load_id DESC LIMIT 1
