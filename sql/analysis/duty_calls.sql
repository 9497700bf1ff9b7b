-- One offered call, with its team as a place in $teams and its queue as a number. A call left open has no handle time.
WITH numbered AS (SELECT unnest($teams::VARCHAR[]) AS team, unnest(range(len($teams))) AS team_number),
queues AS (SELECT queue, team, row_number() OVER (ORDER BY queue) AS queue_number FROM teams),
offered AS (
    SELECT *, outcome = 'answered' AS answered, internal.handle_time(talk_s, hold_s, wrap_s) AS handle_s
    FROM dated_calls WHERE outcome IN ('answered', 'abandoned', 'diverted') AND arrived_at >= $since::TIMESTAMPTZ
)
SELECT
    team_number::SMALLINT AS team, epoch_us(arrived_at) / 1e6 AS arrived_s, coalesce(wait_s, 'nan') AS wait_s,
    queue_number::INTEGER AS queue, coalesce(ring_s, 'nan')::FLOAT AS ring_s,
    answered, coalesce(agent_number, -1) AS agent,
    if(answered AND handle_s BETWEEN 0 AND coalesce(longest_s, $longest_s), handle_s, 'nan')::FLOAT AS handle_s
FROM offered JOIN queues USING (queue) JOIN numbered USING (team)
LEFT JOIN handle_time_fit USING (queue) LEFT JOIN agent_numbers USING (agent)
