-- SL1 for other waits than the workspace's tau_s, among calls whose wait is known.
SELECT queue, within_s, avg((outcome = 'answered' AND wait_s <= within_s)::INTEGER) AS sl1
FROM calls, (VALUES (10), (20), (30), (60), (120)) AS thresholds(within_s)
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND wait_s IS NOT NULL
GROUP BY ALL
ORDER BY queue, within_s;
