ALTER TABLE history.forecast ADD COLUMN redial_day_cv DOUBLE;
COMMENT ON COLUMN history.forecast.redial_day_cv IS 'The part of day_cv that comes from redials, which plans leave out. Squares add up.';
ALTER TABLE history.forecast ADD COLUMN redial_interval_cv DOUBLE;
COMMENT ON COLUMN history.forecast.redial_interval_cv IS 'The same for interval_cv.';

CREATE OR REPLACE VIEW forecast AS -- One queue in one future interval in which it is open. Queues add up to their team and to (all).
SELECT * EXCLUDE (run_id) FROM history.forecast
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'forecast');

ALTER TABLE history.team_forecast ADD COLUMN redial_day_cv DOUBLE;
COMMENT ON COLUMN history.team_forecast.redial_day_cv IS 'The part of day_cv that comes from redials, which plans leave out. Squares add up.';
ALTER TABLE history.team_forecast ADD COLUMN redial_interval_cv DOUBLE;
COMMENT ON COLUMN history.team_forecast.redial_interval_cv IS 'The same for interval_cv.';

CREATE OR REPLACE VIEW team_forecast AS -- One team in one future interval in which it is open.
SELECT * EXCLUDE (run_id) FROM history.team_forecast
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'team_forecast');

ALTER TABLE history.peakedness_days ADD COLUMN first_attempts DOUBLE;
COMMENT ON COLUMN history.peakedness_days.first_attempts IS 'timestamps less counts, without the bursts that redials made; NULL if there are few redials.';
COMMENT ON COLUMN history.planning_peakedness.within_z IS 'From bursts of first attempts within an interval. The forecast''s interval_cv carries the rest.';

CREATE OR REPLACE VIEW peakedness_days AS -- One team on one day: z - 1 is the sum of a method's variance over the sum of load.
SELECT * EXCLUDE (run_id) FROM history.peakedness_days
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'peakedness_days');
