-- Turns all log-ins, log-outs and pauses into spans in which an agent was ready or paused. Times are epoch seconds.

CREATE OR REPLACE TEMP VIEW given_events AS
SELECT agent, shift_start IS NOT NULL AS rostered, queue, epoch_us(occurred_at) / 1e6 AS at_s, event, file, line, load_id
FROM agent_events;

CREATE OR REPLACE TEMP TABLE agent_calls AS
SELECT
    agent, epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0) AS start_s,
    start_s + coalesce(internal.handle_time(talk_s, hold_s, wrap_s), 0) AS end_s
FROM calls WHERE outcome = 'answered' AND agent IN (SELECT agent FROM given_events WHERE NOT rostered);

-- A log such as Asterisk's holds calls too. Calls from another export do not show that this log went on.
CREATE OR REPLACE TEMP TABLE event_log AS
WITH logged AS (FROM given_events WHERE NOT rostered),
own_calls AS (
    SELECT max(epoch_us(arrived_at) / 1e6 + coalesce(wait_s, 0) + coalesce(talk_s + coalesce(hold_s, 0), 0)) AS end_s
    FROM calls
    WHERE file IN (SELECT file FROM logged) OR load_id IN (
        SELECT load_id FROM loads WHERE format IN (SELECT format FROM loads SEMI JOIN logged USING (load_id))
    )
)
SELECT end_s IS NOT NULL AS has_calls, greatest(end_s, (SELECT max(at_s) FROM logged)) AS log_end_s FROM own_calls;

CREATE OR REPLACE TEMP TABLE mended_events AS
WITH logged AS (FROM given_events WHERE NOT rostered),
activity AS (
    SELECT agent, at_s AS start_s, at_s AS end_s FROM logged UNION ALL SELECT agent, start_s, end_s FROM agent_calls
),
doors AS (
    SELECT
        agent, at_s, event,
        lag(event) OVER same_queue = 'login' AND event = 'login' AS is_repeated,
        lag(event) OVER same_agent AS previous, lag(at_s) OVER same_agent AS previous_s
    FROM logged WHERE event IN ('login', 'logout')
    WINDOW same_agent AS (PARTITION BY agent ORDER BY at_s, event DESC),
        same_queue AS (PARTITION BY agent, queue ORDER BY at_s, event DESC)
),
-- A second log-in after hours of silence follows a lost log-out. The minute's margin skips its fellows in other queues.
lost_logouts AS (
    SELECT repeated.agent, end_s AS at_s, 'logout' AS event, 3 AS turn
    FROM (SELECT agent, at_s, at_s - 60 AS before_s FROM doors WHERE is_repeated) AS repeated
    ASOF JOIN activity ON activity.agent = repeated.agent AND before_s > start_s
    WHERE repeated.at_s - end_s > getvariable('longest_silence_s')
),
-- A log-out without a log-in ends a session that began, at the latest, with the shift's first call or pause.
lost_logins AS (
    SELECT unopened.agent, start_s AS at_s, 'login' AS event, 1 AS turn
    FROM (
        SELECT agent, at_s, greatest(previous_s, at_s - getvariable('longest_shift_s')) AS after_s
        FROM doors WHERE event = 'logout' AND previous IS DISTINCT FROM 'login'
    ) AS unopened
    ASOF JOIN activity ON activity.agent = unopened.agent AND after_s < start_s
    WHERE start_s < unopened.at_s
)
SELECT agent, rostered, queue, at_s, event, row_number() OVER (ORDER BY at_s, turn, line, event, queue) AS step
FROM (
    -- A log-out comes before a log-in at the same moment, so that shifts may adjoin.
    SELECT *, CASE event WHEN 'logout' THEN 0 WHEN 'login' THEN 1 ELSE 2 END AS turn FROM given_events
    UNION ALL BY NAME
    SELECT *, false AS rostered FROM (FROM lost_logouts UNION ALL FROM lost_logins)
);

INSERT INTO internal.agent_spans BY NAME
WITH memberships AS (
    -- A NULL queue is a log-in to everything, which a pause or log-out in any queue also ends.
    SELECT DISTINCT agent, rostered, queue AS member_of FROM mended_events WHERE event = 'login'
),
member_states AS (
    SELECT
        agent, rostered, member_of, step, at_s,
        coalesce(last_value(
            CASE WHEN event = 'logout' THEN 0 WHEN event = 'login' AND queue IS NOT DISTINCT FROM member_of THEN 1 END
            IGNORE NULLS
        ) OVER (PARTITION BY agent, rostered, member_of ORDER BY step), 0) AS is_in,
        if(event = 'pause', 0, is_in) AS is_ready
    FROM mended_events JOIN memberships USING (agent, rostered)
    WHERE coalesce(queue = member_of, true)
),
changes AS (
    SELECT
        agent, rostered, step, at_s,
        is_in - lag(is_in, 1, 0) OVER same_member AS joined, is_ready - lag(is_ready, 1, 0) OVER same_member AS readied
    FROM member_states
    WINDOW same_member AS (PARTITION BY agent, rostered, member_of ORDER BY step)
),
states AS (
    SELECT
        agent, rostered, step, at_s,
        CASE WHEN sum(sum(readied)) OVER so_far > 0 THEN 'ready' WHEN sum(sum(joined)) OVER so_far > 0 THEN 'paused'
            ELSE 'out'
        END AS state
    FROM changes GROUP BY agent, rostered, step, at_s
    WINDOW so_far AS (PARTITION BY agent, rostered ORDER BY step)
),
spans AS (
    SELECT
        agent, rostered, state, at_s AS start_s,
        lead(at_s) OVER (PARTITION BY agent, rostered ORDER BY step) AS next_s,
        coalesce(next_s, 'infinity') AS until_s
    FROM (FROM states QUALIFY state IS DISTINCT FROM lag(state) OVER (PARTITION BY agent, rostered ORDER BY step))
),
ended AS (
    SELECT
        spans.agent, rostered, state, spans.start_s,
        least(greatest(spans.start_s, last_call.end_s), until_s) AS active_until_s,
        coalesce(next_s, greatest(log_end_s, active_until_s)) AS logged_until_s
    FROM spans
    ASOF LEFT JOIN agent_calls AS last_call ON last_call.agent = spans.agent AND until_s > last_call.start_s
    CROSS JOIN event_log
    WHERE state <> 'out'
)
SELECT
    agent, rostered, start_s,
    -- An agent who stays in one state for over a day forgot to log out, at some time after the last call.
    if(logged_until_s - start_s > getvariable('longest_span_s'), active_until_s, logged_until_s) AS end_s,
    if(end_s - start_s > getvariable('longest_span_s'), 'unknown', ended.state) AS state
FROM ended
WHERE end_s > start_s;
