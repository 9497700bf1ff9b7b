-- A row is a parsed call, as the table calls has it.
SELECT row_no, call_id, queue, arrived_at, outcome::VARCHAR AS outcome, wait_s, talk_s, hold_s, wrap_s, menu_s,
    priority::INTEGER AS priority, agent, stored_caller AS caller, updated_at, ring_s, file, line, load_id
FROM accepted
