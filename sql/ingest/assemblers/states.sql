-- Log-ins, log-outs and pauses from the states of the agents in changed_calls. A state lasts until the next one, for its
-- duration if it has one, and for 25 hours at most, so only the events within that time of a changed state can change.
CREATE OR REPLACE TEMP TABLE changed_agents AS
SELECT call_id AS agent, make_timestamptz(first_us) - INTERVAL 25 HOUR AS since, make_timestamptz(last_us) + INTERVAL 25 HOUR AS until
FROM changed_calls WHERE assembler = 'states';

CREATE OR REPLACE TEMP TABLE state_changes AS
WITH nearby AS (
    SELECT
        agent, event AS state, epoch_us(occurred_at) AS at_us, file, line, load_id,
        if(duration_s > 0 AND duration_s <= 25 * 3600, at_us + (1e6 * duration_s)::BIGINT, NULL) AS end_us,
        if(covar_pop(line, at_us) OVER (PARTITION BY agent, load_id) < 0, -line, line) AS place -- some list the newest first
    FROM ingest.events JOIN changed_agents USING (agent)
    WHERE assembler = 'states' AND occurred_at BETWEEN since - INTERVAL 50 HOUR AND until + INTERVAL 1 HOUR
),

-- Of the states of one instant, the one that lasted counts, or else the last. A later export may have seen its end.
states AS (
    FROM nearby QUALIFY row_number() OVER (PARTITION BY agent, at_us ORDER BY end_us DESC NULLS LAST, load_id DESC, place DESC) = 1
),

spans AS (
    SELECT
        *,
        max(end_us) OVER (PARTITION BY agent, state ORDER BY at_us) AS covered_us,
        lead(at_us) OVER (PARTITION BY agent ORDER BY at_us) AS next_us
    FROM states
),

steps AS (
    SELECT agent, state, at_us, file, line, load_id FROM spans
    UNION ALL
    -- Durations are rounded, so a gap of a few seconds is no log-out.
    SELECT agent, 'offline', covered_us, file, line, load_id FROM spans
    WHERE state <> 'offline' AND end_us IS NOT NULL AND coalesce(next_us > covered_us + 10e6, true)
),

changes AS (
    SELECT *, if(at_us - lag(at_us) OVER own <= 25 * 3600e6, lag(state) OVER own, NULL) AS previous
    FROM steps WINDOW own AS (PARTITION BY agent ORDER BY at_us)
)

SELECT
    agent, make_timestamptz(at_us) AS occurred_at, state, file, line, load_id,
    unnest(CASE
        WHEN state = 'offline' THEN ['logout']
        WHEN previous = 'ready' THEN ['pause']
        WHEN previous = 'paused' THEN ['unpause']
        WHEN state = 'ready' THEN ['login']
        ELSE ['login', 'pause']
    END) AS event
FROM changes JOIN changed_agents USING (agent)
WHERE state IS DISTINCT FROM previous AND make_timestamptz(at_us) BETWEEN since AND until;

-- Only what differs is replaced, so that no more days are refreshed than need be.
CREATE OR REPLACE TEMP TABLE outdated_events AS
SELECT agent_events.rowid AS row_no, occurred_at
FROM agent_events JOIN changed_agents USING (agent)
ANTI JOIN state_changes USING (agent, occurred_at, event, state, load_id, line)
WHERE state IS NOT NULL AND occurred_at BETWEEN since AND until;

DELETE FROM agent_events WHERE rowid IN (SELECT row_no FROM outdated_events);

CREATE OR REPLACE TEMP TABLE new_events AS
FROM state_changes ANTI JOIN agent_events USING (agent, occurred_at, event, state);

INSERT INTO agent_events BY NAME FROM new_events ORDER BY occurred_at, agent, event;

INSERT INTO touched
SELECT epoch_us(occurred_at) // 900000000 FROM outdated_events UNION SELECT epoch_us(occurred_at) // 900000000 FROM new_events
