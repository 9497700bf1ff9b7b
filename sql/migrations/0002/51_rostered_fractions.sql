ALTER TABLE history.staffing ADD COLUMN rostered_fractional DOUBLE;
COMMENT ON COLUMN history.staffing.rostered_fractional IS 'agents / (1 - shrinkage), not rounded: for adding up across teams or sites.';
COMMENT ON COLUMN history.staffing.rostered IS 'Whole people to roster so that the agents remain after shrinkage, on average over the day.';

CREATE OR REPLACE VIEW staffing AS -- The agents that one team needs in one interval of the coming week.
SELECT * EXCLUDE (run_id) FROM history.staffing
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'staffing');
