-- A row is the log-in or log-out of a parsed shift, as the table agent_events has it.
SELECT unnest([2 * row_no, 2 * row_no + 1]) AS row_no, agent, queue, unnest([start, "end"]) AS occurred_at,
    unnest(['login', 'logout']) AS event, start AS shift_start, "end" AS shift_end, file, line, load_id
FROM accepted
