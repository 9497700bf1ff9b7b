CREATE TABLE history.backtest ( -- One model's prediction for one team in one past interval, fitted on earlier weeks only.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    model VARCHAR NOT NULL, -- erlang_c, erlang_a or ccstats, the one that plans use.
    offered INTEGER NOT NULL, -- Calls offered.
    answered INTEGER, -- Calls answered: the weight of the speeds of answer.
    agents DOUBLE NOT NULL, -- Mean agents on duty; the same for every model.
    aht_s DOUBLE, -- Mean handle time with unlogged wrap-up, in seconds; the same for every model.
    observed_sl1 DOUBLE, -- The share of offered calls that were answered within tau_s.
    predicted_sl1 DOUBLE, -- The model's prediction of it.
    observed_sl7 DOUBLE, -- The share of offered calls that abandoned.
    predicted_sl7 DOUBLE, -- The model's prediction of it.
    observed_asa_s DOUBLE, -- The mean wait of answered calls, in seconds.
    predicted_asa_s DOUBLE, -- The model's prediction of it; NULL where the model says that the queue is unstable.
    scored BOOLEAN NOT NULL -- Whether the interval had enough calls to count in backtest_score.
);

CREATE TABLE history.backtest_score ( -- One model's errors for one team. Errors are call-weighted mean absolute errors.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    model VARCHAR NOT NULL, -- erlang_c, erlang_a or ccstats, the one that plans use.
    days INTEGER NOT NULL, -- Days scored.
    intervals INTEGER NOT NULL, -- Intervals scored.
    calls BIGINT NOT NULL, -- Calls offered in them.
    sl1_day_error DOUBLE, -- The error of a day's service level; 0.03 is 3 points.
    sl1_day_error_p90 DOUBLE, -- The error that nine days in ten stayed within.
    sl1_interval_error DOUBLE, -- The error of an interval's service level.
    sl1_bias DOUBLE, -- Predicted less observed service level over all days.
    sl7_day_error DOUBLE, -- The error of a day's abandonment share.
    sl7_day_error_p90 DOUBLE, -- The error that nine days in ten stayed within.
    sl7_interval_error DOUBLE, -- The error of an interval's abandonment share.
    sl7_bias DOUBLE, -- Predicted less observed abandonment over all days.
    asa_day_error_s DOUBLE, -- The error of a day's speed of answer, in seconds, over the intervals that the model calls stable.
    asa_day_error_p90_s DOUBLE, -- The error that nine days in ten stayed within.
    asa_interval_error_s DOUBLE, -- The error of an interval's speed of answer.
    asa_bias_s DOUBLE, -- Predicted less observed speed of answer over all days.
    unstable_share DOUBLE, -- The share of calls in intervals that the model calls unstable.
    reason VARCHAR -- Why the team could not be scored.
);

CREATE TABLE history.model_choice ( -- The model that one team's past weeks favour, and so what ccstats means in one week.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    week DATE NOT NULL, -- The first day of the week predicted. A team's last row is for plans.
    model VARCHAR NOT NULL, -- What scored best on the weeks before: calibrated, measured, erlang_a or erlang_c.
    mean_patience_s DOUBLE, -- The mean of the exponential patience that erlang_a assumes.
    load_factor DOUBLE NOT NULL, -- The calibration of handle time; 1 is none.
    variability_factor DOUBLE NOT NULL, -- The calibration of peakedness; 1 is none.
    slope_factor DOUBLE NOT NULL -- The calibration of how steeply service level answers to load; 1 is none.
);

CREATE TABLE history.staffing_review ( -- Needed against actual agents for one team in one past interval.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    offered INTEGER NOT NULL, -- Calls offered.
    agents DOUBLE, -- Mean agents on duty; NULL if unknown.
    needed INTEGER, -- The fewest agents that would have met the targets with the interval's real calls and handle time.
    occupancy DOUBLE -- The share of the time on duty that was spent on calls and wrap-up.
);
