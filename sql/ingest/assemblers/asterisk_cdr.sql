-- Stays from call detail records, of which a call has one for each agent rung. `detail` names a Local channel.
WITH given AS (
    SELECT *, epoch(occurred_at) + coalesce(duration_s, 0) AS end_s
    FROM call_events
    WHERE event NOT IN ('agent_took', 'agent_missed')
        -- queue_log knows more of the same call.
        AND call_id NOT IN (SELECT call_id FROM ingest.events WHERE assembler = 'asterisk' AND call_id IS NOT NULL)
),

-- A caller who hangs up can leave an ANSWERED record that names the last agent rung. The agent's own record tells.
only_rung AS (
    SELECT given.load_id, given.line
    FROM given JOIN ingest.events AS half
        ON half.detail = given.detail AND epoch(half.occurred_at) BETWEEN epoch(given.occurred_at) - 2 AND end_s
    WHERE given.event = 'answered' AND half.event IN ('agent_took', 'agent_missed')
    GROUP BY ALL HAVING bool_and(half.event = 'agent_missed')
),

records AS (
    SELECT given.* REPLACE (if(only_rung.line IS NULL, event, 'entered') AS event)
    FROM given LEFT JOIN only_rung USING (load_id, line)
),

-- Without a uniqueid the id is a channel's name, which later calls use again.
openings AS (
    SELECT *, coalesce(epoch(occurred_at) > max(end_s) OVER earlier + 2, true) AND contains(call_id, '/') AS opens_call
    FROM records
    WINDOW earlier AS (PARTITION BY call_id ORDER BY occurred_at, line ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),

numbered AS (
    SELECT *, sum(opens_call::INTEGER) OVER (PARTITION BY call_id ORDER BY occurred_at, line) AS call_no FROM openings
),

whole_calls AS (
    SELECT *, count(queue) OVER call > 0 AS was_queued, max(end_s) FILTER (event <> 'ended') OVER call AS call_end_s
    FROM numbered
    WINDOW call AS (PARTITION BY call_id, call_no)
),

-- Without a uniqueid, queue_log is taken to have the call if it has an entry to the same queue while a record lasted.
logged AS (
    SELECT call_id, call_no
    FROM (FROM numbered WHERE contains(call_id, '/')) AS unnamed
    ASOF JOIN (
        SELECT lower(queue) AS logged_queue, epoch(occurred_at) AS entered_s
        FROM ingest.events WHERE assembler = 'asterisk' AND event = 'entered'
    ) ON lower(queue) = logged_queue AND end_s + 2 >= entered_s
    WHERE entered_s >= epoch(occurred_at) - 2
)

SELECT
    call_id,
    coalesce(queue, 'direct') AS queue,
    min(occurred_at) AS arrived_at,
    CASE
        WHEN bool_or(event = 'answered') THEN 'answered'
        -- The call went on after its last attempt here.
        WHEN bool_or(event = 'voicemail') OR max(call_end_s) > max(end_s) FILTER (event = 'entered') THEN 'diverted'
        WHEN bool_or(event = 'entered') THEN 'abandoned'
        ELSE 'menu'
    END AS outcome,
    arg_min(agent, (end_s, line)) FILTER (event = 'answered') AS agent,
    min(caller) AS caller,
    arg_min(file, (load_id, line)) AS file,
    arg_min(line, (load_id, line)) AS line,
    min(load_id) AS load_id
FROM whole_calls ANTI JOIN logged USING (call_id, call_no)
WHERE queue IS NOT NULL OR NOT was_queued
GROUP BY call_id, call_no, whole_calls.queue
