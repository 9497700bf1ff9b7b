-- Stays from Asterisk's events. Every ending states its own wait, so it makes a stay even if the entry is in a
-- file that was never loaded; an entry that nothing follows is unfinished.
WITH neighbours AS (
    SELECT
        call_id, queue, event, agent, talk_s, ring_s, file, line, load_id,
        if(event = 'dropped', NULL, wait_s) AS wait_s,
        epoch_us(occurred_at) AS at_us,
        lag(event) OVER visit AS event_before,
        lag(at_us) OVER visit AS before_us,
        lag(queue) OVER visit AS queue_before,
        lag(caller) OVER visit AS caller_before,
        caller,
        lead(event) OVER visit AS event_after,
        lead(at_us) OVER visit AS after_us,
        lead(talk_s) OVER visit AS talk_after_s
    FROM call_events
    -- Files may be loaded in any order, so the events of one second are ordered by what they say: one that
    -- reports a longer stay ends the stay before a re-entry.
    WINDOW visit AS (
        PARTITION BY hash(call_id, lower(queue))
        ORDER BY 8 * epoch_us(occurred_at)
            + CASE WHEN wait_s + coalesce(talk_s, 0) > 1 THEN 0 WHEN event = 'entered' THEN 2 ELSE 4 END
            + (event = 'ended')::INTEGER
    )
),

stays AS (
    SELECT
        *,
        CASE
            WHEN event = 'entered' THEN at_us
            WHEN event_before = 'entered' THEN before_us
            ELSE at_us - (1e6 * (coalesce(wait_s, 0) + coalesce(talk_s, 0)))::BIGINT
        END AS arrived_us
    FROM neighbours
    WHERE CASE event
        WHEN 'entered' THEN event_after IS NULL OR (event_after = 'entered' AND after_us > at_us)
        WHEN 'ended' THEN coalesce(event_before, '') NOT IN ('answered', 'ended')
        ELSE true
    END
)

SELECT
    call_id,
    -- Asterisk ignores the case of a queue's name, and an answer may spell it otherwise than the entry.
    coalesce(if(event_before = 'entered', queue_before, queue), 'main') AS queue,
    make_timestamptz(arrived_us) AS arrived_at,
    CASE event WHEN 'entered' THEN 'unknown' WHEN 'ended' THEN 'answered' WHEN 'dropped' THEN 'diverted' ELSE event END AS outcome,
    coalesce(wait_s, if(event_before = 'entered' AND event NOT IN ('entered', 'ended'), (at_us - before_us) / 1e6, NULL))
        AS wait_s,
    if(event = 'answered' AND event_after = 'ended', least(coalesce(talk_after_s, (after_us - at_us) / 1e6), longest_s), talk_s)
        AS talk_s,
    if(ring_s > stays.wait_s, stays.wait_s, ring_s) AS ring_s,
    if(event IN ('answered', 'ended'), agent, NULL) AS agent,
    if(event = 'entered', caller, caller_before) AS caller,
    file,
    line,
    load_id
FROM stays LEFT JOIN cut_talks ON call_key = hash(call_id) AND answered_us = at_us
