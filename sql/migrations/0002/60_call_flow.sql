CREATE TABLE history.call_flow_fit ( -- One queue or team: the part of its waits that is not queueing, in the latest 8 weeks.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- queue or team.
    name VARCHAR NOT NULL, -- The queue or team, or (all).
    calls BIGINT NOT NULL, -- The team's calls that found an agent free, whose waits show the ringing and the greeting.
    ring_s DOUBLE, -- Mean seconds of ringing, which holds an agent. It is part of duty_fit.unlogged_wrap_s.
    ring_se_s DOUBLE, -- Its standard error, with the doubt in telling it from a greeting.
    ring_quantiles_s DOUBLE[], -- Evenly spaced quantiles of the ringing, from the least to the most; empty without any.
    ring_source VARCHAR, -- logged (calls.ring_s) or inferred (from the waits).
    greeting_s DOUBLE, -- Seconds that every call waits before an agent may take it. It holds no agent.
    greeting_se_s DOUBLE, -- Its standard error.
    rounding_s DOUBLE, -- 0.5 where waits are logged in whole seconds, so that 20.4 s counts as within 20; otherwise 0.
    reason VARCHAR, -- Why the greeting or the ringing is unknown.
    exits_reason VARCHAR -- Why diverted calls gave no rows in queue_exits.
);

CREATE TABLE history.queue_exits ( -- One queue or team, and one wait at which calls leave it without hanging up.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- queue or team.
    name VARCHAR NOT NULL, -- The queue or team, or (all).
    kind VARCHAR NOT NULL, -- time_out (all leave), overflow (on joining the queue), offer (some leave at a set wait) or gradual (a step of those who leave at any time).
    after_s DOUBLE NOT NULL, -- Seconds since queue entry.
    share DOUBLE NOT NULL, -- The share of the calls still waiting that leave then.
    share_se DOUBLE NOT NULL, -- Its standard error.
    calls BIGINT NOT NULL -- The diverted calls behind it, in the latest 8 weeks.
);

CREATE TABLE history.redial_delays ( -- One queue or team, and one exponential phase of the delay before a redial, as plans assume it.
    run_id INTEGER NOT NULL, -- The run.
    scope VARCHAR NOT NULL, -- queue or team.
    name VARCHAR NOT NULL, -- The queue or team, or (all).
    share DOUBLE NOT NULL, -- The share of the redials in this phase.
    mean_s DOUBLE NOT NULL -- Their mean delay in seconds.
);

COMMENT ON COLUMN history.retrial_fit.method IS 'caller_ids; arrival_times, where ids are missing; or counts, for an export with interval counts only.';
COMMENT ON COLUMN retrial_fit.method IS 'caller_ids; arrival_times, where ids are missing; or counts, for an export with interval counts only.';
COMMENT ON COLUMN duty_fit.unlogged_wrap_s IS 'Seconds of wrap-up and ringing for each call that handle times omit, in the latest weeks. Plans add it to handle time.';
COMMENT ON COLUMN history.duty_fit.unlogged_wrap_s IS 'Seconds of wrap-up and ringing for each call that handle times omit, in the latest weeks. Plans add it to handle time.';

ALTER TABLE history.model_choice ADD COLUMN odds_factor DOUBLE DEFAULT 1;
COMMENT ON COLUMN history.model_choice.odds_factor IS 'The calibration of the odds that an answered call was answered in time; 1 is none.';

CREATE OR REPLACE VIEW model_choice AS -- The model that one team's past weeks favour, and so what ccstats means in one week.
SELECT * EXCLUDE (run_id) FROM history.model_choice
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'model_choice');

ALTER TABLE history.duty_fit ADD COLUMN unlogged_wrap_se_s DOUBLE;
COMMENT ON COLUMN history.duty_fit.unlogged_wrap_se_s IS 'The standard error of unlogged_wrap_s.';
ALTER TABLE history.duty_fit ADD COLUMN wrap_reason VARCHAR;
COMMENT ON COLUMN history.duty_fit.wrap_reason IS 'Why wrap-up could not be measured, in which case unlogged_wrap_s is the ringing alone.';

CREATE OR REPLACE VIEW duty_fit AS -- How one team's agents on duty were found.
SELECT * EXCLUDE (run_id) FROM history.duty_fit
WHERE run_id = (SELECT max(run_id) FROM run_tables WHERE table_name = 'duty_fit');
