-- One reason for rejecting rows of one file. Such rows have no date, so they count for each $week of their file.
SELECT reason, rejects.file, count(*) AS cases, min(line) AS line
FROM rejects JOIN loads USING (load_id)
WHERE first_at::DATE < $week::DATE + 7 AND last_at::DATE >= $week
GROUP BY ALL ORDER BY cases DESC, rejects.file, line
