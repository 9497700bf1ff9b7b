-- Days whose data is missing or cut short, and in which queues.
SELECT day, status, list(queue ORDER BY queue) AS queues
FROM calendar
WHERE status IN ('gap', 'partial')
GROUP BY day, status
ORDER BY day, status;
