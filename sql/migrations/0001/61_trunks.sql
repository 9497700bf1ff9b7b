CREATE TABLE history.menu_fit ( -- The voice menu in front of one queue, over the last four weeks.
    run_id INTEGER NOT NULL, -- The run.
    queue VARCHAR NOT NULL, -- The queue, or (all).
    calls BIGINT NOT NULL, -- Calls that entered the menu.
    menu_s DOUBLE, -- Their mean seconds in it.
    menu_se_s DOUBLE, -- Its standard error.
    to_agent DOUBLE, -- The share that went on to the queue.
    to_agent_se DOUBLE, -- Its standard error.
    reason VARCHAR -- Why a figure is missing, or a caveat.
);

CREATE TABLE history.trunk_plan ( -- The one row of trunks for the whole centre in the coming week.
    run_id INTEGER NOT NULL, -- The run.
    interval_start TIMESTAMPTZ, -- The interval with the most calls forecast.
    calls_per_hour DOUBLE, -- Its rate, with the calls that end in the menu.
    menu_s DOUBLE, -- The mean seconds in the menu that were used.
    to_agent DOUBLE, -- The share going on to an agent that was used.
    max_blocking DOUBLE NOT NULL, -- The share of calls that may find every trunk in use.
    trunks INTEGER, -- The trunks needed for that, with agents who just meet the targets.
    trunks_high INTEGER, -- The same if calls reach the top of the forecast's 90% band.
    observed_peak INTEGER, -- The most calls in progress at once in the log's last seven days.
    observed_peak_at TIMESTAMPTZ, -- When that was first reached.
    notes VARCHAR, -- What was assumed, in sentences.
    reason VARCHAR -- Why trunks is missing.
);
