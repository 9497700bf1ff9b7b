CREATE TABLE history.announcement_score ( -- How one rule for announcing the wait would have done for one team's delayed callers.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    by_priority BOOLEAN, -- Whether the rule takes the log's priorities as strict classes, or counts everyone waiting.
    quantile DOUBLE, -- The share of callers whose wait the announcement should cover.
    rule VARCHAR, -- average (one mean wait for everyone), fixed (one quantile for everyone), mean (for the queue met), erlang, normal or robust.
    coverage DOUBLE, -- The share who, had they stayed, would have been answered within the announced time.
    cost_s DOUBLE, -- Per caller: quantile times the seconds waited beyond the announcement, plus the rest times the seconds short of it.
    saving_on_mean DOUBLE, -- The share of the mean rule's cost that this rule saves.
    saving_se DOUBLE, -- Its standard error, from the differences between days; NULL with fewer than five.
    saving_on_average DOUBLE, -- The share of the average rule's cost that this rule saves.
    announced_s DOUBLE, -- The mean announcement.
    mean_wait_s DOUBLE, -- The mean wait of delayed callers, had they all stayed.
    calls BIGINT, -- Delayed calls scored.
    first_day DATE, -- The first day scored. Of a very large log, only the latest days are.
    starts_per_hour DOUBLE, -- The median rate of answers in the 15 minutes before a delayed call.
    overtaken_share DOUBLE, -- The share of delayed calls during whose wait a later call was answered; 0 if first come, first served.
    fallback_share DOUBLE, -- The share for whom the rate of answers was too low to use, and who are told the average.
    open_ended_share DOUBLE, -- The share whose wait outlasts nearly everyone's patience. It counts as not covered, and adds its least possible cost.
    reason VARCHAR -- Why the team could not be scored.
);

CREATE TABLE history.suggestions ( -- One change of operations that the data supports for one team.
    run_id INTEGER NOT NULL, -- The run that made the row.
    team VARCHAR NOT NULL, -- The team.
    kind VARCHAR NOT NULL, -- announce or blend. The other kind's columns are NULL.
    calls BIGINT NOT NULL, -- The calls that it rests on.
    rule VARCHAR, -- announce: the rule of announcement_score with the least cost, of those that keep their promise.
    by_priority BOOLEAN, -- announce: whether that rule counts only callers of the same priority or higher.
    coverage DOUBLE, -- announce: the share of delayed callers for whom it would have held.
    mean_coverage DOUBLE, -- announce: that share for the mean rule.
    starts_per_hour DOUBLE, -- announce: the usual rate of answers when callers wait.
    first_in_line_s DOUBLE, -- announce: what a top-priority caller with nobody ahead hears at that rate.
    fifth_in_line_s DOUBLE, -- announce: what one with four ahead hears.
    weekday VARCHAR, -- blend: the day of the week, such as Monday.
    hour INTEGER, -- blend: the hour of that day, from 0 to 23.
    weeks INTEGER, -- blend: the latest weeks, in each of which that hour beat the target.
    agents INTEGER, -- blend: the fewest agents on duty in it.
    threshold INTEGER, -- blend: an agent may start other work if at most this many would then be busy.
    freed_hours DOUBLE, -- blend: the agent-hours of other work done in that hour.
    observed_sl1 DOUBLE, -- blend: the hour's lowest service level in those weeks.
    predicted_sl1 DOUBLE -- blend: the service level with the other work, at the hour's highest volume.
);
