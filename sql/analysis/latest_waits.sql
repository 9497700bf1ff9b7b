-- One of the latest $max_calls waits in $queues, however it ended.
SELECT queue, day, agent, epoch(arrived_at) AS arrived_s, wait_s, outcome = 'answered' AS answered
FROM dated_calls
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND wait_s IS NOT NULL AND day >= $since AND queue IN $queues
ORDER BY arrived_at DESC, queue, wait_s, agent LIMIT $max_calls
