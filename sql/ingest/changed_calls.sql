-- A row is a call, or an agent with states, whose events the load $since or a later one brought or set aside.
CREATE OR REPLACE TEMP TABLE changed_calls AS
SELECT assembler, call_id, min(epoch_us(occurred_at)) AS first_us, max(epoch_us(occurred_at)) AS last_us
FROM (
    SELECT assembler, call_id, occurred_at FROM ingest.events WHERE load_id >= $since
    UNION ALL
    SELECT assembler, call_id, occurred_at FROM ingest.events_aside WHERE set_aside_by >= $since AND load_id < set_aside_by
    UNION ALL
    -- A call detail record stands only for a call that queue_log does not have.
    SELECT assembler, call_id, occurred_at FROM ingest.events
    WHERE assembler = 'asterisk_cdr' AND (
        call_id IN (SELECT call_id FROM ingest.events WHERE assembler = 'asterisk' AND load_id >= $since)
        OR contains(call_id, '/') AND epoch_us(occurred_at) // 86400000000 IN (
            SELECT epoch_us(occurred_at) // 86400000000 + unnest([-1, 0])
            FROM ingest.events WHERE assembler = 'asterisk' AND load_id >= $since
        )
    )
)
GROUP BY ALL
