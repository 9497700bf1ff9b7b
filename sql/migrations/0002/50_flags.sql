ALTER TABLE history.result_notes ADD COLUMN is_flag BOOLEAN DEFAULT false;
COMMENT ON COLUMN history.result_notes.is_flag IS 'Whether it matters enough for the opening of the report.';

CREATE OR REPLACE VIEW result_notes AS -- One reason or caveat that comes with an estimate, backtest or plan.
SELECT * EXCLUDE (run_id) FROM history.result_notes
SEMI JOIN (SELECT table_name, max(run_id) AS run_id FROM run_tables GROUP BY ALL) USING (table_name, run_id);
