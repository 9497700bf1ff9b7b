CREATE TABLE history.agents_on_duty ( -- One team in one past interval in which anyone was on duty or a call came.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    agents DOUBLE NOT NULL, -- Mean agents on the phones: on a call, wrapping up or ready. Breaks are left out.
    occupancy DOUBLE, -- The share of their time spent on calls and wrap-up, logged or not.
    aht_s DOUBLE, -- Mean handle time with unlogged wrap-up, in seconds.
    unlogged_wrap_s DOUBLE, -- The part of it that the log omits.
    source VARCHAR NOT NULL -- events (log-ins or a roster), counts (an interval file), inferred (from who answered when) or mixed.
);

CREATE TABLE history.duty_fit ( -- How one team's agents on duty were found.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    source VARCHAR, -- events, counts or inferred, in the latest week; NULL if agents on duty are unknown.
    unlogged_wrap_s DOUBLE, -- Seconds after each call that the log omits, in the latest weeks. Plans add it to handle time.
    reason VARCHAR -- Why agents on duty are unknown.
);
