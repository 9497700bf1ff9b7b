-- A row is a call's event in a log or an agent's state, as the table ingest.events has it.
SELECT row_no, assembler, call_id, occurred_at, event, queue, agent, stored_caller AS caller, wait_s, talk_s, detail,
    ring_s, duration_s, file, line, load_id
FROM (
    SELECT * REPLACE (if(is_of_agent, 'states', assembler) AS assembler, if(is_of_agent, agent, call_id) AS call_id)
    FROM accepted WHERE NOT is_of_agent OR event IN ('ready', 'paused', 'offline')
)
