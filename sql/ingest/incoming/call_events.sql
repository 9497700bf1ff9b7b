-- A row is a call's event in a log, as the table ingest.events has it.
SELECT row_no, assembler, call_id, occurred_at, event, queue, agent, stored_caller AS caller, wait_s, talk_s, detail,
    ring_s, file, line, load_id
FROM accepted WHERE NOT is_of_agent
