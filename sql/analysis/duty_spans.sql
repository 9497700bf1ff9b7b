-- One stretch in which an agent was on the phones. A rostered shift counts unless the agent's own events cover some of it.
WITH logged AS (FROM internal.agent_spans WHERE NOT rostered AND state <> 'unknown'),
shifts AS (
    FROM (FROM internal.agent_spans WHERE rostered) AS shift
    ANTI JOIN logged ON logged.agent = shift.agent AND logged.start_s < shift.end_s AND logged.end_s > shift.start_s
)
SELECT agent_number AS agent, start_s, end_s
FROM (FROM logged UNION ALL FROM shifts) JOIN agent_numbers USING (agent)
WHERE state = 'ready' ORDER BY ALL
