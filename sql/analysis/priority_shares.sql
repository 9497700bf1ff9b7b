-- One priority of $queues, highest first, with its share of the offered calls.
SELECT count(*) / sum(count(*)) OVER () AS share FROM dated_calls
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND queue IN (SELECT unnest($queues::VARCHAR[])) AND day >= $since
GROUP BY coalesce(priority, 0) ORDER BY coalesce(priority, 0) DESC
