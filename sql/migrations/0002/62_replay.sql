CREATE TABLE history.plan_replay ( -- One team on one past day: the plan made from earlier weeks only, simulated with the calls that came.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    day DATE NOT NULL, -- The day.
    week DATE NOT NULL, -- The first day of its week, before which the plan's data ends.
    calls INTEGER NOT NULL, -- Calls offered.
    forecast_calls DOUBLE NOT NULL, -- The calls that the plan expected.
    planned_hours DOUBLE NOT NULL, -- The plan's agent hours on the phones, before shrinkage and shifts.
    actual_hours DOUBLE, -- The hours that agents really were on the phones, from agents_on_duty; NULL if unknown.
    predicted_sl1 DOUBLE, -- The service level that the plan promised.
    chance DOUBLE, -- The chance of meeting the targets that the plan would have quoted; NULL for a sum of teams.
    model_chance DOUBLE, -- The same before its correction by earlier replayed weeks.
    replayed_sl1 DOUBLE, -- The simulated service level of the plan's agents with the calls that came.
    replayed_sl7 DOUBLE, -- The share of those calls that hung up.
    met BOOLEAN, -- Whether the replayed day met the targets; NULL for a sum of teams, or a target for sl5.
    observed_sl1 DOUBLE, -- The service level that callers really had.
    actual_replayed_sl1 DOUBLE, -- The simulated service level of the agents who really worked. Its gap from observed_sl1 is the simulation's error.
    erlang_c_hours DOUBLE, -- The agent hours of Erlang C on the mean calls of the last four like weekdays.
    erlang_c_sl1 DOUBLE, -- The simulated service level of those agents with the calls that came.
    fingerprint VARCHAR -- A hash of the data and settings behind the row. A week is replayed again when it changes.
);

CREATE TABLE history.replay_fit ( -- What one team's replayed weeks mean for its next plan.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team.
    targets VARCHAR NOT NULL, -- The targets that the replayed plans were made for, such as sl1=0.8.
    days INTEGER NOT NULL, -- Its days in plan_replay.
    chance_shift DOUBLE NOT NULL, -- Standard deviations added to the next plan's chances; below 0, replayed plans met their targets less often than the model said.
    reason VARCHAR -- Why no week could be replayed.
);
