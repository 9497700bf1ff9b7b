ALTER TABLE ingest.events ADD COLUMN duration_s DOUBLE;
ALTER TABLE ingest.events_aside ADD COLUMN duration_s DOUBLE;
ALTER TABLE agent_events ADD COLUMN state VARCHAR;
ALTER TABLE ingest.agent_events_aside ADD COLUMN state VARCHAR;
COMMENT ON COLUMN agent_events.state IS 'For an event found from an export of states, the new state: ready, paused or offline.';
