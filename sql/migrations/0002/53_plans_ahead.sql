CREATE TABLE history.staffing_ahead ( -- The agents that one team needs in one interval, from the data's end through the last week forecast.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    calls DOUBLE NOT NULL, -- Forecast calls, with as many redials as in the past.
    first_attempts DOUBLE, -- Those of them that are not redials.
    aht_s DOUBLE, -- Forecast handle time with unlogged wrap-up, in seconds.
    agents INTEGER, -- Agents on the phones that meet the targets, on average over what the forecast leaves open.
    rostered INTEGER, -- Whole people to roster so that the agents remain after shrinkage, on average over the day.
    confident_agents INTEGER, -- Agents on the phones that meet the day's targets with the chosen confidence.
    confident_rostered INTEGER, -- The same after shrinkage.
    erlang_c_agents INTEGER, -- Erlang C's answer for the same calls and handle time. With the changes it adds up to agents.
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
    reason VARCHAR, -- Why there is no plan.
    rostered_fractional DOUBLE, -- agents / (1 - shrinkage), not rounded: for adding up across teams or sites.
    queue_targets_change INTEGER, -- Agents added or saved because queues have targets of their own.
    weeks_ahead INTEGER NOT NULL -- 1 for next week, as in staffing; 0 for the days before it.
);

CREATE TABLE history.shift_plan_ahead ( -- One shift that one team should staff, from the data's end through the last week forecast.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    day DATE NOT NULL, -- The day on which the shift starts.
    shift VARCHAR NOT NULL, -- The name of its shift type.
    starts_at TIMESTAMPTZ NOT NULL, -- Its start.
    ends_at TIMESTAMPTZ NOT NULL, -- Its end.
    breaks VARCHAR NOT NULL, -- Its breaks in local time, as in 12:00-12:30; empty if it has none.
    agents INTEGER NOT NULL, -- People to roster on it, before shrinkage.
    paid_hours DOUBLE NOT NULL, -- The paid hours of all of them.
    cost DOUBLE NOT NULL, -- Their wages.
    weeks_ahead INTEGER NOT NULL, -- 1 for next week, as in shift_plan; 0 for the days before it.
    notes VARCHAR -- Where the week's shifts first fall short, if they do. For next week, see shift_shortfalls.
);
