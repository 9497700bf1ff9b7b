-- Stays from TaskRouter's events. `detail` is the reservation, which ties an answer to its talk and wrap-up.
WITH steps AS (
    SELECT
        *,
        event IN ('entered', 'transferred') AS is_entry,
        4 * epoch_us(occurred_at) + CASE event WHEN 'transferred' THEN 0 WHEN 'entered' THEN 1 ELSE 2 END AS place
    FROM call_events
    WHERE event NOT IN ('rang', 'talked', 'completed')
    -- A stream may deliver an event twice.
    QUALIFY row_number() OVER (PARTITION BY call_id, occurred_at, event, queue, detail ORDER BY load_id, line) = 1
),

-- A transfer and the queue entry that it causes are one stay, and so are a workflow's steps within one queue.
openings AS (
    SELECT
        *,
        is_entry AND NOT coalesce(
            lag(is_entry) OVER task
            AND (lag(queue) OVER task = queue OR 'transferred' IN (event, lag(event) OVER task)),
            false
        ) AS opens_stay
    FROM steps
    WINDOW task AS (PARTITION BY call_id ORDER BY place, queue)
),

numbered AS (
    SELECT *, sum(opens_stay::INTEGER) OVER (PARTITION BY call_id ORDER BY place, queue) AS stay FROM openings
),

stays AS (
    SELECT
        call_id,
        coalesce(arg_max(queue, place) FILTER (event = 'entered'), arg_max(queue, place), 'main') AS queue,
        min(occurred_at) AS arrived_at,
        arg_min(caller, place) AS caller,
        arg_min({'file': file, 'line': line, 'load_id': load_id}, place) AS origin,
        arg_min({'event': event, 'time': occurred_at, 'agent': agent, 'reservation': detail}, place)
            FILTER (NOT is_entry) AS ending,
        lead(min(occurred_at)) OVER (PARTITION BY call_id ORDER BY stay) AS moved_at
    FROM numbered
    WHERE stay > 0
    GROUP BY call_id, stay
),

reservations AS (
    SELECT
        call_id,
        detail AS reservation,
        min(occurred_at) AS talked_at,
        min(occurred_at) FILTER (event = 'completed') AS completed_at
    FROM call_events
    WHERE event IN ('talked', 'completed')
    GROUP BY ALL
),

rings AS (
    SELECT call_id, detail AS reservation, max(occurred_at) AS rang_at
    FROM call_events
    WHERE event = 'rang'
    GROUP BY ALL
)

SELECT
    stays.call_id,
    queue,
    arrived_at,
    coalesce(ending.event, if(moved_at IS NULL, 'unknown', 'diverted')) AS outcome,
    (epoch_us(coalesce(ending.time, moved_at)) - epoch_us(arrived_at)) / 1e6 AS wait_s,
    (epoch_us(ending.time) - epoch_us(rang_at)) / 1e6 AS ring_s,
    (epoch_us(talked_at) - epoch_us(ending.time)) / 1e6 AS talk_s,
    (epoch_us(completed_at) - epoch_us(talked_at)) / 1e6 AS wrap_s,
    if(ending.event = 'answered', ending.agent, NULL) AS agent,
    caller,
    origin.file AS file,
    origin.line AS line,
    origin.load_id AS load_id
FROM stays
LEFT JOIN reservations
    ON reservations.call_id = stays.call_id
    AND reservations.reservation = if(ending.event = 'answered', ending.reservation, NULL)
    AND talked_at >= ending.time
LEFT JOIN rings
    ON rings.call_id = stays.call_id
    AND rings.reservation = if(ending.event = 'answered', ending.reservation, NULL)
    AND rang_at BETWEEN arrived_at AND ending.time
