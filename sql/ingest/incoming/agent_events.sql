-- A row is an agent's event in a log, as the table agent_events has it. A paused log-in is two events.
SELECT 2 * row_no + (own_event = 'pause')::INTEGER AS row_no, agent, queue, occurred_at, own_event AS event,
    NULL::TIMESTAMPTZ AS shift_start, NULL::TIMESTAMPTZ AS shift_end, file, line, load_id
FROM (SELECT *, unnest(if(event = 'paused_login', ['login', 'pause'], [event])) AS own_event FROM accepted WHERE is_of_agent)
WHERE own_event NOT IN ('ready', 'paused', 'offline')
