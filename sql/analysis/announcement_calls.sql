-- One offered call, in the order of arrival. Of calls in one second, the first to leave comes first.
SELECT queue, epoch_us(arrived_at) / 1e6 AS arrived_s, wait_s, priority, outcome = 'answered' AS answered
FROM dated_calls
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND day >= $since AND wait_s BETWEEN 0 AND $longest_wait_s
ORDER BY arrived_at, wait_s, outcome, queue, priority
