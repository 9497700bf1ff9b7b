-- A row is a call whose events the load $since, or a later one, brought or set aside.
CREATE OR REPLACE TEMP TABLE changed_calls AS
SELECT assembler, call_id FROM ingest.events WHERE load_id >= $since
UNION SELECT assembler, call_id FROM ingest.events_aside WHERE set_aside_by >= $since AND load_id < set_aside_by
