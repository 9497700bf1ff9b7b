CREATE SCHEMA history;
CREATE SCHEMA internal;

CREATE TABLE schema_versions ( -- A migration that has been applied.
    version INTEGER NOT NULL -- Its number.
);

CREATE TABLE workspace_settings ( -- The one row of settings that the workspace remembers.
    timezone VARCHAR, -- The zone of days and weeks, and of times without an offset.
    timezone_inferred BOOLEAN NOT NULL, -- The zone was inferred from the exports' offsets; a zone given later replaces it.
    interval_minutes INTEGER NOT NULL, -- The length of an interval.
    preferred_interval_minutes INTEGER, -- The length asked for, if any; coarser interval files overrule it.
    week_start VARCHAR NOT NULL, -- The first day of a week, such as monday.
    tau_s DOUBLE NOT NULL, -- The wait that service levels count up to, in seconds.
    short_s DOUBLE NOT NULL -- The longest wait of a short abandon, in seconds.
);
INSERT INTO workspace_settings VALUES (NULL, false, 30, NULL, 'monday', 20, 5);

CREATE TABLE runs ( -- One run of estimate, backtest or plan.
    run_id INTEGER NOT NULL, -- Rises with each run; the key into the tables of the history schema.
    step VARCHAR NOT NULL, -- estimate, backtest or plan.
    started_at TIMESTAMPTZ NOT NULL, -- When the run began.
    data_until DATE, -- The last day with data at that time; for a plan, at the time of its estimates.
    interval_minutes INTEGER NOT NULL, -- The length of the intervals that its estimates were made for.
    tau_s DOUBLE NOT NULL, -- The wait that its service levels count up to.
    ccstats_version VARCHAR NOT NULL, -- The release that made it.
    settings JSON NOT NULL -- The configuration that it ran with.
);

CREATE TABLE run_tables ( -- A table that a run published.
    run_id INTEGER NOT NULL, -- The run.
    table_name VARCHAR NOT NULL -- The table, in the history schema.
);
