-- One queue and wait (and week, if $by_week): the calls that hung up then, and those that ended otherwise.
SELECT
    queue, if($by_week, week, NULL) AS week,
    -- Rounding up keeps the curve exact at whole seconds, and a short wait apart from none.
    CASE WHEN wait_s <= 60 THEN ceil(round(wait_s * 10, 6)) / 10 ELSE ceil(wait_s) END AS wait_s,
    count_if(outcome = 'abandoned')::BIGINT AS abandoned, count_if(outcome <> 'abandoned')::BIGINT AS censored,
    count_if(outcome = 'diverted')::BIGINT AS diverted
FROM dated_calls
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND day >= $since AND wait_s >= 0
    AND NOT (outcome = 'answered' AND wait_s <= $answered_at_once_s)
GROUP BY ALL
