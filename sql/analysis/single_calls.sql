-- One offered call from $since to $last_day, in the order of arrival, with its queue as a place in $queues.
-- Of a very large log, one day in $one_in is taken, counting back from $last_day.
WITH numbered AS (SELECT unnest($queues::VARCHAR[]) AS queue, unnest(range(len($queues))) AS number)
SELECT
    number::INTEGER AS queue, epoch_us(arrived_at) / 1e6 AS arrived_s, (day - DATE '1970-01-01')::INTEGER AS day,
    (minute_of_day * 60 + (epoch_us(arrived_at) - epoch_us(interval_start)) / 1e6)::FLOAT AS second_of_day,
    coalesce(wait_s, 'nan') AS wait_s, coalesce(ring_s, 'nan')::FLOAT AS ring_s,
    outcome = 'answered' AS answered, outcome = 'abandoned' AS abandoned,
    coalesce(if(answered, internal.handle_time(talk_s, hold_s, wrap_s), NULL), 'nan')::FLOAT AS handle_s,
    coalesce(agent_number, -1) AS agent
FROM dated_calls
JOIN (SELECT interval_start, minute_of_day FROM intervals) USING (interval_start)
JOIN numbered USING (queue) LEFT JOIN agent_numbers USING (agent)
WHERE outcome IN ('answered', 'abandoned', 'diverted') AND day BETWEEN $since AND $last_day
    AND ($last_day - day) % $one_in = 0
ORDER BY arrived_s, wait_s, number, agent_number
