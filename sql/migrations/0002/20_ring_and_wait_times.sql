ALTER TABLE calls ADD COLUMN ring_s DOUBLE;
ALTER TABLE ingest.calls_aside ADD COLUMN ring_s DOUBLE;
ALTER TABLE ingest.events ADD COLUMN ring_s DOUBLE;
ALTER TABLE ingest.events_aside ADD COLUMN ring_s DOUBLE;
COMMENT ON COLUMN calls.ring_s IS 'Seconds for which it rang at the agent who answered; they are part of wait_s.';

CREATE OR REPLACE VIEW dated_calls AS -- One stay in one queue, with the periods that it arrived in.
SELECT * EXCLUDE (slot, ring_s), ring_s
FROM (SELECT *, internal.slot_of(arrived_at, (SELECT interval_minutes FROM workspace_settings)) AS slot FROM calls)
JOIN internal.slots USING (slot);

ALTER TABLE interval_counts ADD COLUMN asa_s DOUBLE;
ALTER TABLE interval_counts ADD COLUMN abandon_wait_s DOUBLE;
ALTER TABLE ingest.interval_counts_aside ADD COLUMN asa_s DOUBLE;
ALTER TABLE ingest.interval_counts_aside ADD COLUMN abandon_wait_s DOUBLE;
COMMENT ON COLUMN interval_counts.asa_s IS 'The mean wait of the answered calls, in seconds.';
COMMENT ON COLUMN interval_counts.abandon_wait_s IS 'The mean wait of the abandoned calls, in seconds.';
