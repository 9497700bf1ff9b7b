-- One queue, as its place in $queues, in one interval, numbered from $since. Calls left open have no handle time.
WITH numbered AS (SELECT unnest($queues::VARCHAR[]) AS queue, unnest(range(len($queues))) AS number),
answers AS (SELECT *, internal.handle_time(talk_s, hold_s, wrap_s) AS handle_s FROM dated_calls WHERE outcome = 'answered'),
left_open AS (
    SELECT queue, interval_start, count(*) AS calls, sum(handle_s) AS seconds
    FROM answers JOIN handle_time_fit USING (queue)
    WHERE handle_s > (SELECT min(longest_s) FROM handle_time_fit)
        AND handle_s > coalesce(longest_s, (SELECT max(longest_s) FROM handle_time_fit))
    GROUP BY ALL
)
SELECT
    number AS queue, ((day - $since) * 1440 + minute_of_day) // $minutes AS cell,
    offered::DOUBLE AS calls, answered::DOUBLE AS answered, abandoned::DOUBLE AS abandoned,
    (handled - coalesce(left_open.calls, 0))::DOUBLE AS handled, handle_s - coalesce(seconds, 0) AS handle_s,
    (NOT complete AND source = 'calls') IS TRUE AS partial_day
FROM kpi_interval JOIN numbered USING (queue) LEFT JOIN left_open USING (queue, interval_start)
WHERE day BETWEEN $since AND $last_day
