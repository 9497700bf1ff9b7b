-- One of the latest $max_calls answered calls of $queues, with when its agent began and finished it.
SELECT queue, agent, wait_s, epoch(arrived_at) + wait_s AS start_s, start_s + internal.handle_time(talk_s, hold_s, wrap_s) AS end_s
FROM dated_calls
WHERE outcome = 'answered' AND agent IS NOT NULL AND end_s IS NOT NULL AND day >= $since AND queue IN $queues
ORDER BY arrived_at DESC, agent LIMIT $max_calls
