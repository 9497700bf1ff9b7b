ALTER TABLE history.shift_summary ADD COLUMN notes VARCHAR;
COMMENT ON COLUMN history.shift_summary.notes IS 'What to know about the shifts, such as that some run past closing time.';

CREATE OR REPLACE VIEW shift_summary AS -- One team's shifts for the coming week, as a whole.
SELECT * EXCLUDE (run_id) FROM history.shift_summary
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'shift_summary');
