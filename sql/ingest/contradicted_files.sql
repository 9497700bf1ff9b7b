-- A row is another file whose counts differ from the staged ones in most of the intervals that both have.
SELECT stored.file, sources.location, sum(stored.calls) AS old_calls, sum(staged.calls) AS new_calls
FROM staged
JOIN interval_counts AS stored USING (queue, interval_start)
JOIN ingest.sources ON sources.load_id = stored.load_id
WHERE staged.status IS NULL AND sources.location <> $location AND stored.calls + staged.calls > 0
GROUP BY stored.file, sources.location
HAVING avg((stored.calls <> staged.calls)::INTEGER) > 0.5
ORDER BY stored.file
