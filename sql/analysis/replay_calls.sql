-- One offered call of $queues from $since to before $before, unless its day is taken from interval counts. A call left open has no handle time.
WITH offered AS (
    SELECT *, if(outcome = 'answered', internal.handle_time(talk_s, hold_s, wrap_s), NULL) AS seconds
    FROM dated_calls
    WHERE outcome IN ('answered', 'abandoned', 'diverted') AND queue IN (SELECT unnest($queues::VARCHAR[]))
        AND day >= $since AND day < $before
)
SELECT week, arrived_at, queue, if(seconds BETWEEN 0 AND coalesce(longest_s, $longest_s), seconds, NULL) AS handle_s
FROM offered LEFT JOIN handle_time_fit USING (queue)
SEMI JOIN (FROM internal.period_sums WHERE grain = 'day' AND from_calls > 0) AS days USING (queue, day)
ORDER BY ALL
