CREATE TABLE history.plan_check ( -- One figure of one team's plan for one week, beside recent weeks.
    run_id INTEGER NOT NULL,
    team VARCHAR NOT NULL, -- The team, or (all) for the whole centre.
    weeks_ahead INTEGER NOT NULL, -- 1 for next week; 0 for the whole days before it.
    measure VARCHAR NOT NULL, -- calls, agent_hours, peak_agents or open_days; or forecast, which has only notes.
    planned DOUBLE, -- The plan's figure, over the weekdays that recent data covers.
    recent DOUBLE, -- The same for a recent week, made of the median of the last four of each weekday, without holidays.
    basis VARCHAR, -- What the recent figure counts: calls offered, agents on duty or, where those are unknown, agents needed.
    notes VARCHAR -- For a large difference, its cause or a warning.
);
