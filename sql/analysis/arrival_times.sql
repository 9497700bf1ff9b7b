-- One offered call of the latest $max_calls or $min_days, whichever is more, timed on the local clock from $since.
WITH numbered AS (SELECT unnest($queues::VARCHAR[]) AS queue, unnest(range(len($queues))) AS number),
latest AS (
    SELECT day FROM kpi_daily WHERE queue = '(all)' AND day BETWEEN $since AND $last_day
    QUALIFY sum(offered) OVER (ORDER BY day DESC) <= $max_calls OR $last_day - day < $min_days
),
offered AS (
    SELECT queue, arrived_at, interval_start, outcome, wait_s, internal.handle_time(talk_s, hold_s, wrap_s) AS handle_s
    FROM dated_calls WHERE outcome IN ('answered', 'abandoned', 'diverted') AND day IN (FROM latest)
)
SELECT
    number::INTEGER AS queue,
    (day - $since) * 86400 + minute_of_day * 60 + (epoch_us(arrived_at) - epoch_us(interval_start)) / 1e6 AS time_s,
    if(outcome = 'answered' AND handle_s BETWEEN 0 AND longest_s, handle_s, 'nan')::FLOAT AS handle_s,
    if(outcome = 'abandoned' AND wait_s >= 0, wait_s, 'nan')::FLOAT AS hung_up_after_s
FROM offered JOIN intervals USING (interval_start) JOIN numbered USING (queue) LEFT JOIN handle_time_fit USING (queue)
ORDER BY ALL
