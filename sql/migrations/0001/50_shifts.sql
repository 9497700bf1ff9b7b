CREATE TABLE history.shift_plan ( -- One shift that one team should staff in the coming week.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    day DATE NOT NULL, -- The day on which the shift starts.
    shift VARCHAR NOT NULL, -- The name of its shift type.
    starts_at TIMESTAMPTZ NOT NULL, -- Its start.
    ends_at TIMESTAMPTZ NOT NULL, -- Its end.
    breaks VARCHAR NOT NULL, -- Its breaks in local time, as in 12:00-12:30; empty if it has none.
    agents INTEGER NOT NULL, -- People to roster on it, before shrinkage.
    paid_hours DOUBLE NOT NULL, -- The paid hours of all of them.
    cost DOUBLE NOT NULL -- Their wages.
);

CREATE TABLE history.shift_coverage ( -- What one team's shifts give in one open interval.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    calls DOUBLE NOT NULL, -- Forecast calls.
    needed INTEGER NOT NULL, -- People that the staffing plan asks to roster.
    on_duty DOUBLE NOT NULL, -- People on a shift and not on a break, on average over the interval.
    predicted_sl1 DOUBLE, -- The service level by the stochastic evaluator, with the backtest's calibration.
    predicted_sl7 DOUBLE -- The abandonment share by the same.
);

CREATE TABLE history.shift_summary ( -- One team's shifts for the coming week, as a whole.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    goal VARCHAR, -- interval, day or week for the least cost with targets met over that time; or profit.
    calls DOUBLE, -- Forecast calls.
    shifts INTEGER, -- Shifts to work, counting each person's.
    paid_hours DOUBLE, -- Their paid hours.
    needed_hours DOUBLE, -- The hours that the staffing plan asks to roster.
    cost DOUBLE, -- Their wages.
    assumed_wage DOUBLE, -- The hourly wage that was assumed; NULL if wages are configured.
    predicted_sl1 DOUBLE, -- The service level by the stochastic evaluator, with the backtest's calibration.
    predicted_sl7 DOUBLE, -- The abandonment share by the same.
    predicted_occupancy DOUBLE, -- The occupancy by the same.
    simulated_weeks INTEGER, -- Weeks simulated, each with its own forecast errors; NULL for a sum of teams.
    simulated_sl1 DOUBLE, -- The service level in those weeks.
    simulated_sl1_lower DOUBLE, -- The lower end of its 95% confidence interval. A single week varies more.
    simulated_sl1_upper DOUBLE, -- The upper end.
    simulated_sl7 DOUBLE, -- The abandonment share in those weeks.
    simulated_asa_s DOUBLE, -- The speed of answer in those weeks, in seconds.
    simulated_profit DOUBLE, -- Revenue less line costs and wages in those weeks; NULL without revenue_per_call.
    reason VARCHAR -- Why there are no shifts, or no figures for their service.
);

CREATE TABLE history.shift_shortfalls ( -- A stretch of time in which a team's shifts cannot give what was asked.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    starts_at TIMESTAMPTZ NOT NULL, -- The start of the stretch.
    ends_at TIMESTAMPTZ NOT NULL, -- Its end.
    agents INTEGER NOT NULL, -- The most people missing at once; 0 if only the service as a whole falls short.
    at_fault VARCHAR NOT NULL -- The limit that was reached.
);
