ALTER TABLE history.staffing ADD COLUMN rostered_fractional DOUBLE;
COMMENT ON COLUMN history.staffing.rostered_fractional IS 'agents / (1 - shrinkage), not rounded: for adding up across teams or sites.';
COMMENT ON COLUMN history.staffing.rostered IS 'Whole people to roster so that the agents remain after shrinkage, on average over the day.';
ALTER TABLE history.staffing ADD COLUMN queue_targets_change INTEGER;
COMMENT ON COLUMN history.staffing.queue_targets_change IS 'Agents added or saved because queues have targets of their own.';
COMMENT ON COLUMN history.staffing.erlang_c_agents IS 'Erlang C''s answer for the same calls and handle time. With the changes it adds up to agents.';

CREATE OR REPLACE VIEW staffing AS -- The agents that one team needs in one interval of the coming week.
SELECT * EXCLUDE (run_id) FROM history.staffing
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'staffing');
