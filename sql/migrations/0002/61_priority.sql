CREATE TABLE history.queue_priority ( -- One queue of a team that has several, and whether its calls go first.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    queue VARCHAR NOT NULL, -- The queue.
    level INTEGER, -- Calls of a higher level are answered first. The team's largest queue has level 0, and plans take NULL as 0.
    contests INTEGER NOT NULL, -- Times that an agent of both had its call and an older one of another queue to choose from.
    overtakes DOUBLE, -- The share of those in which its newer call went first: 0 in order of arrival, 1 above all others.
    overtakes_se DOUBLE, -- Its standard error.
    reason VARCHAR -- Why there is no level.
);

CREATE TABLE history.shift_queue_service ( -- What a team's shifts give, over the coming week, to one queue that has its own targets.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    queue VARCHAR NOT NULL, -- The queue.
    targets VARCHAR NOT NULL, -- Its targets, as in sl1=0.8, sl7=0.05.
    tau_s DOUBLE NOT NULL, -- The wait in seconds that its service level counts up to.
    calls DOUBLE NOT NULL, -- Calls to expect, with the redials that this service would cause.
    predicted_sl1 DOUBLE, -- The service level to expect.
    predicted_sl7 DOUBLE, -- The abandonment share to expect.
    predicted_asa_s DOUBLE, -- The speed of answer to expect, in seconds.
    meets_targets BOOLEAN NOT NULL -- Whether the week as a whole should meet its targets.
);
