-- One queue in one interval of $minutes on the local clock, from the calls and the counts that are that fine,
-- in the queue's latest 56 days with any. It serves a workspace that other exports hold to whole days.
WITH finer AS (
    SELECT queue, arrived_at AS instant, 1 AS calls, (outcome = 'answered')::INTEGER AS answered, true AS is_call
    FROM dated_calls
    UNION ALL
    SELECT queue, interval_start, calls, answered, false FROM internal.named_counts WHERE $minutes % interval_minutes = 0
),
on_the_clock AS (
    SELECT queue, time_bucket(to_minutes($minutes), timezone($timezone, instant)) AS interval_start, is_call,
        sum(calls)::DOUBLE AS calls, sum(answered)::DOUBLE AS answered
    FROM finer GROUP BY ALL
),
counted_once AS (
    FROM on_the_clock QUALIFY is_call = max(is_call) OVER (PARTITION BY queue, interval_start::DATE)
)
SELECT queue, interval_start, calls, answered
FROM counted_once
QUALIFY dense_rank() OVER (PARTITION BY queue ORDER BY interval_start::DATE DESC) <= 56
