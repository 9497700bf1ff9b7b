-- One queue with calls in $week, busiest first. A flag is true if none of its data has that field.
WITH has AS (
    SELECT
        queue, 1 AS calls, (outcome = 'answered')::INTEGER AS served, true AS outcomes, wait_s IS NOT NULL AS waits,
        talk_s IS NOT NULL AS handle_times, agent IS NOT NULL AS agents, caller IS NOT NULL AS callers
    FROM dated_calls WHERE week = $week AND outcome IN ('answered', 'abandoned', 'diverted')
    UNION ALL
    SELECT
        queue, calls, coalesce(answered, calls), coalesce(answered, abandoned) IS NOT NULL, asa_s IS NOT NULL,
        aht_s IS NOT NULL, agents IS NOT NULL, false
    FROM interval_counts WHERE interval_start >= $week::DATE AND interval_start < $week::DATE + 7
)
SELECT
    queue, sum(calls) AS calls, NOT bool_or(outcomes) AS outcomes, NOT bool_or(waits) AS waits,
    sum(served) > 0 AND NOT bool_or(handle_times) AS handle_times,
    sum(served) > 0 AND NOT bool_or(agents) AS agents, NOT bool_or(callers) AS callers
FROM has GROUP BY queue HAVING sum(calls) > 0 ORDER BY calls DESC, queue
