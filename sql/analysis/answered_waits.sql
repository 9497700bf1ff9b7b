-- The answered calls of these queues that waited one number of seconds, rounded up.
SELECT ceil(wait_s) AS wait_s, count(*) AS calls FROM internal.named_calls
WHERE outcome = 'answered' AND wait_s > 0 AND list_contains($queues, queue)
GROUP BY 1 ORDER BY 1
