ALTER TABLE history.forecast_fit ADD COLUMN notes VARCHAR;
COMMENT ON COLUMN history.forecast_fit.notes IS 'What the forecast assumes of the holidays ahead, and of the spread of daily totals.';

CREATE OR REPLACE VIEW forecast_fit AS -- One queue: what its forecast rests on.
SELECT * EXCLUDE (run_id) FROM history.forecast_fit
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'forecast_fit');
