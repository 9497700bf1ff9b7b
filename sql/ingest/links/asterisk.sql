-- What only an agent's other calls can show: whose ending is logged under another id, and which talk ended unlogged.
-- It looks at the days around the changed events, and adds to changed_calls each call that they bear on.
SET VARIABLE first_day = (SELECT min(first_us) // 86400000000 FROM changed_calls WHERE assembler = 'asterisk');
SET VARIABLE last_day = (SELECT max(last_us) // 86400000000 FROM changed_calls WHERE assembler = 'asterisk');

CREATE OR REPLACE TEMP VIEW agent_steps AS
SELECT
    rowid AS event_no, hash(call_id) AS call_key, hash(agent) AS agent_key, hash(lower(queue)) AS queue_key,
    event = 'answered' AS is_answer, epoch_us(occurred_at) AS at_us, wait_s, talk_s
FROM ingest.events
WHERE assembler = 'asterisk' AND event IN ('answered', 'ended') AND agent IS NOT NULL
    AND occurred_at >= make_timestamptz((getvariable('first_day') - 3) * 86400000000)
    AND occurred_at < make_timestamptz((getvariable('last_day') + 4) * 86400000000);

-- A row is one agent's part in a call, as its id has it: an answer, an ending, or both.
CREATE OR REPLACE TEMP TABLE talks AS
SELECT
    call_key, agent_key, queue_key, min(event_no) AS event_no, min(wait_s) AS wait_s,
    min(at_us) FILTER (is_answer) AS answered_us, min(at_us) FILTER (NOT is_answer) AS ended_us, min(talk_s) AS talk_s
FROM agent_steps GROUP BY call_key, agent_key, queue_key;

-- The id changes when a Local channel is optimised away. The ending still states when the talk began, and the wait.
CREATE OR REPLACE TEMP TABLE moved_endings AS
WITH endings AS (
    SELECT *, ended_us - (1e6 * coalesce(talk_s - 2, 0))::BIGINT AS answered_by_us FROM talks WHERE answered_us IS NULL
),
paired AS (
    SELECT
        endings.event_no, answers.event_no AS answer_no, answers.call_key, answers.agent_key, answers.queue_key,
        endings.ended_us, endings.talk_s
    FROM endings ASOF JOIN (FROM talks WHERE answered_us IS NOT NULL) AS answers
        ON endings.agent_key = answers.agent_key AND endings.queue_key = answers.queue_key
        AND answered_by_us >= answers.answered_us
    WHERE if(
        endings.talk_s IS NULL,
        answers.ended_us IS NULL AND answered_by_us - answers.answered_us < 4 * 3600e6,
        answered_by_us - answers.answered_us <= 10e6 AND coalesce(abs(endings.wait_s - answers.wait_s) <= 5, true)
    )
)
SELECT paired.*, answer.call_id FROM paired JOIN ingest.events AS answer ON answer.rowid = answer_no;

-- After a transfer that Asterisk did not see, the talk runs on to the caller's hang-up, past the agent's next answer.
-- A member with most of a day's calls overlapping is a line that several people answer, and is left as logged.
CREATE OR REPLACE TEMP TABLE cut_talks AS
WITH moved AS (
    SELECT call_key, agent_key, queue_key, min(ended_us) AS moved_us FROM moved_endings GROUP BY ALL
),
answers AS (
    SELECT
        call_key, agent_key, answered_us, least(ended_us, moved_us) AS until_us,
        lead(answered_us) OVER (PARTITION BY agent_key ORDER BY answered_us, call_key) AS next_us
    FROM talks LEFT JOIN moved USING (call_key, agent_key, queue_key) WHERE answered_us IS NOT NULL
),
days AS (
    SELECT
        count(*) AS answers,
        list({'call_key': call_key, 'answered_us': answered_us, 'longest_s': (next_us - answered_us) / 1e6})
            FILTER (until_us > next_us + 2e6) AS overlapping
    FROM answers GROUP BY agent_key, answered_us // 86400000000
)
SELECT unnest(overlapping, recursive := true) FROM days WHERE 2 * len(overlapping) <= answers;

-- Any other call is stored just as its own events have it, and needs no second look.
INSERT INTO changed_calls BY NAME
WITH nearby AS (
    FROM talks
    WHERE coalesce(answered_us, ended_us) // 86400000000 BETWEEN getvariable('first_day') - 1 AND getvariable('last_day') + 1
        AND call_key NOT IN (SELECT hash(call_id) FROM changed_calls WHERE assembler = 'asterisk')
),
stored AS (
    SELECT hash(call_id) AS call_key, talk_s FROM calls
    WHERE arrived_at >= make_timestamptz((getvariable('first_day') - 2) * 86400000000)
        AND arrived_at < make_timestamptz((getvariable('last_day') + 2) * 86400000000)
),
affected AS (
    SELECT event_no FROM nearby ANTI JOIN stored USING (call_key, talk_s)
    UNION ALL
    SELECT event_no FROM nearby
    WHERE answered_us IS NULL OR call_key IN (SELECT call_key FROM cut_talks UNION ALL SELECT call_key FROM moved_endings)
)
SELECT DISTINCT assembler, call_id FROM ingest.events WHERE rowid IN (FROM affected);

DROP TABLE talks;

CREATE OR REPLACE TEMP VIEW linked_events AS
SELECT * FROM ingest.events WHERE rowid NOT IN (SELECT event_no FROM moved_endings)
UNION ALL BY NAME
SELECT events.* REPLACE (moved_endings.call_id AS call_id) FROM ingest.events JOIN moved_endings ON events.rowid = event_no
