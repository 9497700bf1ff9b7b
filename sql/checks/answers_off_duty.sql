-- Days on which agents who logged in answered many calls while their log-ins or states show them paused or away.
WITH answers AS (
    SELECT agent, day, epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0) AS at_s
    FROM dated_calls SEMI JOIN internal.agent_days USING (agent, day)
    WHERE outcome = 'answered' AND arrived_at >= getvariable('starts_at') AND arrived_at < getvariable('ends_at')
),
-- Five minutes allow for clocks that differ, and for calls that are dated from before the menu.
on_duty AS (
    SELECT agent, start_s - 300 AS at_s, end_s + 300 AS until_s FROM internal.agent_spans WHERE NOT rostered AND state <> 'paused'
)
SELECT
    '(all)' AS queue, day, count(*) FILTER (NOT coalesce(answers.at_s <= until_s, false)) AS calls,
    format(
        'on {}, {} of {} calls were answered by agents whose states show them paused or logged out, so agents on duty and idle '
        || 'time may be wrong. Check that both exports have the right export_timezone, and which states are read as ready',
        day, calls, count(*)
    ) AS detail
FROM answers ASOF LEFT JOIN on_duty USING (agent, at_s)
GROUP BY day HAVING calls >= greatest(5, 0.05 * count(*))
