-- One log-in, log-out, pause or end of a pause.
SELECT agent_number AS agent, queue, epoch_us(occurred_at) / 1e6 AS occurred_s, event
FROM agent_events JOIN agent_numbers USING (agent)
