-- Puts the interval counts from the variable starts_at to ends_at in the shape of call_sums.

CREATE OR REPLACE TEMP TABLE count_sums AS
WITH exported AS (
    SELECT interval_counts.*, day, slots.interval_start AS containing_interval
    FROM internal.named_counts AS interval_counts
    JOIN new_slots AS slots
        ON slot = internal.slot_of(interval_counts.interval_start, getvariable('interval_minutes'))
),
coarse AS (
    FROM exported WHERE interval_minutes > (SELECT min(interval_minutes) FROM exported)
),
counted_once AS (
    -- Where reports of two interval lengths overlap, the longer interval holds the shorter one's calls.
    SELECT
        *,
        coalesce(
            answered_within[getvariable('tau_s')],
            CASE WHEN tau_s IS NULL OR tau_s = getvariable('tau_s') THEN answered_in_tau END
        ) AS in_tau,
        coalesce(answered, calls - abandoned, calls)::BIGINT AS answers,
        if(abandon_wait_s IS NULL, 0, coalesce(abandoned, 0)) AS timed_hang_ups
    FROM exported
    ANTI JOIN coarse
        ON coarse.queue = exported.queue AND coarse.day = exported.day
        AND coarse.interval_minutes > exported.interval_minutes
        AND epoch_us(exported.interval_start) - epoch_us(coarse.interval_start)
            BETWEEN 0 AND coarse.interval_minutes * 60e6 - 1
)
SELECT
    queue,
    containing_interval AS interval_start,
    calls::BIGINT AS offered,
    answered::BIGINT AS answered,
    abandoned::BIGINT AS abandoned,
    CASE WHEN answered + abandoned IS NOT NULL THEN greatest(offered - answered - abandoned, 0) END AS diverted,
    in_tau::BIGINT AS answered_in_tau,
    CASE WHEN in_tau IS NULL THEN coalesce(answered, offered) ELSE 0 END AS answered_untimed,
    coalesce(abandoned, offered) AS abandoned_untimed,
    coalesce(diverted, offered) AS diverted_untimed,
    CASE WHEN aht_s IS NOT NULL THEN answers END AS handled,
    aht_s * handled AS handle_s,
    CASE WHEN asa_s IS NOT NULL THEN answers END AS answered_waits,
    asa_s * answers AS answered_wait_s,
    -- Without either mean these are unknown, not zero.
    CASE WHEN coalesce(asa_s, abandon_wait_s) IS NOT NULL THEN coalesce(answered_waits, 0) + timed_hang_ups END AS waits,
    CASE WHEN waits IS NOT NULL THEN coalesce(answered_wait_s, 0) + coalesce(abandon_wait_s * timed_hang_ups, 0)
    END AS wait_s,
    0 AS from_calls,
    1 AS from_counts
FROM counted_once;
