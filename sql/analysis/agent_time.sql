-- One agent on one complete day since $since with a shift or a log-in. A stretch counts on the day it began.
-- The answers are those within the rostered shifts, and NULL if the day's calls do not name their agents.
WITH spans AS (SELECT *, to_timestamp(start_s)::DATE AS day FROM internal.agent_spans WHERE start_s >= epoch($since::TIMESTAMPTZ)),
answers AS (SELECT agent, day, epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0) AS at_s FROM dated_calls WHERE outcome = 'answered' AND day >= $since),
named_days AS (SELECT day, 0 AS no_calls FROM answers GROUP BY day HAVING count(agent) >= 0.9 * count(*)),
on_shift AS (
    SELECT agent, shifts.day, count(*) AS answered
    FROM answers ASOF JOIN (SELECT *, start_s AS at_s FROM spans WHERE rostered) AS shifts USING (agent, at_s)
    WHERE answers.at_s <= end_s GROUP BY ALL
),
days AS (
    SELECT
        agent, day,
        sum(if(rostered, end_s - start_s, 0)) AS rostered_s,
        sum(if(NOT rostered AND state = 'ready', end_s - start_s, 0)) AS ready_s,
        sum(if(NOT rostered AND state = 'paused', end_s - start_s, 0)) AS paused_s
    FROM spans GROUP BY ALL HAVING NOT bool_or(state = 'unknown')
)
SELECT agent_number AS agent, day, rostered_s, ready_s, paused_s, (no_calls + coalesce(answered, 0))::DOUBLE AS answered
FROM days JOIN agent_numbers USING (agent) LEFT JOIN named_days USING (day) LEFT JOIN on_shift USING (agent, day)
WHERE day IN (SELECT day FROM calendar WHERE queue = '(all)' AND status = 'open')
ORDER BY ALL
