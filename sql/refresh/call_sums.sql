-- Sums the calls from the variable starts_at to ends_at by queue and interval.

CREATE OR REPLACE TEMP VIEW stays AS
SELECT queue, slots.interval_start, slots.day, slots.week, outcome, wait_s, talk_s, hold_s, wrap_s, caller
FROM internal.named_calls
JOIN new_slots AS slots ON slot = internal.slot_of(arrived_at, getvariable('interval_minutes'))
WHERE arrived_at >= getvariable('starts_at') AND arrived_at < getvariable('ends_at');

CREATE OR REPLACE TEMP TABLE call_sums AS
WITH identified_calls AS (
    -- Sorting by a number is several times faster than by text; 64 bits make a clash negligible.
    SELECT queue, arrived_at, hash(caller) AS caller_key, CASE WHEN call_id IS NOT NULL THEN hash(call_id) END AS call_key
    FROM internal.named_calls
    WHERE caller IS NOT NULL AND outcome IN ('answered', 'abandoned', 'diverted')
        AND arrived_at >= getvariable('starts_at') - INTERVAL 24 HOUR AND arrived_at < getvariable('ends_at')
),
repeats AS (
    -- An empty OVER keeps its input's order, and takes half the time of a window for each caller.
    -- Half of call_key is enough to break ties, and keeps the sort key within DuckDB's quick 24 bytes.
    SELECT queue, arrived_at
    FROM (FROM identified_calls ORDER BY caller_key, arrived_at, (call_key >> 32)::UINTEGER)
    QUALIFY caller_key = lag(caller_key) OVER ()
        AND epoch_us(arrived_at) - epoch_us(lag(arrived_at) OVER ()) <= 24 * 3600e6
        -- A call that moves on to a second queue is still the same call.
        AND (call_key = lag(call_key) OVER ()) IS NOT TRUE
),
repeat_sums AS (
    SELECT queue, interval_start, count(*) AS repeats
    FROM repeats JOIN new_slots ON slot = internal.slot_of(arrived_at, getvariable('interval_minutes'))
    GROUP BY ALL
),
flagged AS (
    SELECT
        *,
        outcome = 'answered' AS is_answered,
        outcome = 'abandoned' AS is_abandoned,
        outcome = 'diverted' AS is_diverted,
        is_answered OR is_abandoned OR is_diverted AS is_offered,
        CASE WHEN is_offered THEN wait_s END AS wait,
        CASE WHEN is_answered THEN wait_s END AS answered_wait,
        CASE WHEN is_abandoned THEN wait_s END AS abandoned_wait,
        CASE WHEN is_diverted THEN wait_s END AS diverted_wait,
        CASE WHEN is_answered THEN talk_s END AS talk
    FROM stays
),
sums AS (
    SELECT
        queue, interval_start,
        count(CASE WHEN is_answered THEN true END) AS answered,
        count(CASE WHEN is_abandoned THEN true END) AS abandoned,
        count(CASE WHEN is_diverted THEN true END) AS diverted,
        count(CASE WHEN outcome = 'menu' THEN true END) AS left_in_menu,
        count(CASE WHEN outcome = 'blocked' THEN true END) AS blocked,
        answered + abandoned + diverted AS offered,
        count(*) - offered - left_in_menu - blocked AS unknown,
        count(wait) AS waits,
        count(answered_wait) AS answered_waits,
        answered - answered_waits AS answered_untimed,
        abandoned - count(abandoned_wait) AS abandoned_untimed,
        diverted - (waits - answered_waits - count(abandoned_wait)) AS diverted_untimed,
        -- Without any wait these four are unknown, not zero.
        CASE WHEN waits > 0 THEN count(CASE WHEN answered_wait <= getvariable('tau_s') THEN true END) END AS answered_in_tau,
        CASE WHEN waits > 0 THEN count(CASE WHEN abandoned_wait <= getvariable('short_s') THEN true END) END AS short_abandons,
        CASE WHEN waits > 0 THEN count(CASE WHEN abandoned_wait <= getvariable('tau_s') THEN true END) END AS abandoned_in_tau,
        CASE WHEN waits > 0 THEN count(CASE WHEN diverted_wait <= getvariable('tau_s') THEN true END) END AS diverted_in_tau,
        sum(wait) AS wait_s,
        sum(answered_wait) AS answered_wait_s,
        max(wait) AS max_wait_s,
        count(talk) AS talks,
        sum(talk) AS talk_s,
        sum(CASE WHEN talk IS NOT NULL THEN flagged.hold_s END) AS hold_s,
        sum(CASE WHEN talk IS NOT NULL THEN flagged.wrap_s END) AS wrap_s,
        count(CASE WHEN is_offered AND caller IS NOT NULL THEN true END) AS identified
    FROM flagged
    GROUP BY queue, interval_start
)
SELECT
    sums.*,
    talks AS handled,
    internal.handle_time(talk_s, hold_s, wrap_s) AS handle_s,
    CASE WHEN identified > 0 THEN coalesce(repeats, 0) END AS repeat_calls,
    1 AS from_calls,
    0 AS from_counts
FROM sums LEFT JOIN repeat_sums USING (queue, interval_start);
