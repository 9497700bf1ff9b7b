-- A queue that nobody has answered since $since, and whose calls mostly came while no other queue was answered either.
WITH sums AS (
    SELECT queue, offered, answered, sum(answered) OVER (PARTITION BY interval_start) AS all_answers
    FROM internal.period_sums
    WHERE grain = 'interval' AND queue <> '(all)' AND day >= $since
)
SELECT queue FROM sums
GROUP BY queue
HAVING sum(answered) <= 0.01 * sum(offered) AND sum(offered) FILTER (all_answers = 0) >= 0.8 * sum(offered)
