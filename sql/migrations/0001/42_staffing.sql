CREATE TABLE history.staffing ( -- The agents that one team needs in one interval of the coming week.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    calls DOUBLE NOT NULL, -- Forecast calls, with as many redials as in the past.
    first_attempts DOUBLE, -- Those of them that are not redials.
    aht_s DOUBLE, -- Forecast handle time with unlogged wrap-up, in seconds.
    agents INTEGER, -- Agents on the phones that meet the targets, on average over what the forecast leaves open.
    rostered INTEGER, -- Agents to roster so that this many remain after shrinkage.
    confident_agents INTEGER, -- Agents on the phones that meet the day's targets with the chosen confidence.
    confident_rostered INTEGER, -- The same after shrinkage.
    erlang_c_agents INTEGER, -- Erlang C's answer for the same calls and handle time. With the six changes it adds up to agents.
    patience_change INTEGER, -- Agents added, or saved if negative, because callers hang up.
    peakedness_change INTEGER, -- Agents added because arrivals come in bursts.
    redial_change INTEGER, -- Agents added or saved by counting only the redials that this service would cause.
    calibration_change INTEGER, -- Agents added or saved by the backtest's calibration.
    carry_over_change INTEGER, -- Agents added or saved by work that runs over between intervals, and by targets set by the day.
    uncertainty_change INTEGER, -- Agents added because volume and handle time are not known exactly, and rates change within an interval.
    predicted_sl1 DOUBLE, -- The service level to expect.
    predicted_sl7 DOUBLE, -- The abandonment share to expect.
    predicted_asa_s DOUBLE, -- The speed of answer to expect, in seconds.
    predicted_occupancy DOUBLE, -- The occupancy to expect.
    reason VARCHAR -- Why there is no plan.
);

CREATE TABLE history.staffing_daily ( -- One team's plan for one day.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    day DATE NOT NULL, -- The day.
    calls DOUBLE NOT NULL, -- Forecast calls.
    agent_hours DOUBLE, -- Hours on the phones.
    rostered_hours DOUBLE, -- Hours to roster, after shrinkage.
    erlang_c_hours DOUBLE, -- Hours on the phones by Erlang C.
    peak_agents INTEGER, -- The most agents on the phones at once.
    predicted_sl1 DOUBLE, -- The service level to expect.
    predicted_sl7 DOUBLE, -- The abandonment share to expect.
    chance DOUBLE, -- The chance that the day as a whole meets the targets; NULL for a sum of teams.
    confidence DOUBLE, -- The chosen confidence.
    confident_hours DOUBLE -- Hours on the phones that meet the day's targets with that confidence.
);

CREATE TABLE history.staffing_basis ( -- What one team's plan rests on.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    model VARCHAR, -- calibrated, measured, erlang_a or erlang_c.
    targets VARCHAR NOT NULL, -- The targets, as in sl1=0.8, sl7=0.05.
    shrinkage DOUBLE NOT NULL, -- The share of rostered time that is not spent on the phones.
    peakedness DOUBLE, -- The peakedness planned with, before calibration.
    redial_probability DOUBLE, -- The chance that a caller who hung up rings again.
    unlogged_wrap_s DOUBLE, -- Seconds added to each call's logged handle time.
    notes VARCHAR, -- Sentences for the reader: each fallback taken, and why whole agents overshoot the target.
    reason VARCHAR -- Why there is no plan.
);
