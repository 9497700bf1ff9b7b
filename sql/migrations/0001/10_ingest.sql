CREATE TABLE calls ( -- One stay in one queue.
    call_id VARCHAR USING COMPRESSION uncompressed, -- The export's id for the call, if it has one.
    queue VARCHAR NOT NULL, -- The queue.
    arrived_at TIMESTAMPTZ NOT NULL, -- Queue entry, after any voice menu.
    outcome VARCHAR NOT NULL, -- answered, abandoned, diverted, menu, blocked or unknown.
    wait_s DOUBLE, -- Seconds in the queue; NULL if the export has no waits.
    talk_s DOUBLE, -- Seconds of talk, without hold.
    hold_s DOUBLE, -- Seconds on hold after the answer.
    wrap_s DOUBLE, -- Seconds of after-call work.
    menu_s DOUBLE, -- Seconds in the voice menu before queue entry, or before leaving it.
    priority INTEGER, -- The export's priority class; higher is served sooner.
    agent VARCHAR, -- Who answered.
    caller VARCHAR USING COMPRESSION uncompressed, -- A keyed hash of the caller's number; NULL if withheld.
    file VARCHAR NOT NULL, -- The export that the row came from.
    line BIGINT NOT NULL, -- Its line or record there, from 1.
    updated_at TIMESTAMPTZ, -- When the ACD last changed the record, if the export says.
    load_id INTEGER -- The load that brought it.
);

CREATE TABLE interval_counts ( -- One queue in one interval, from an export that has counts instead of calls.
    queue VARCHAR NOT NULL, -- The queue.
    interval_start TIMESTAMPTZ NOT NULL, -- The start of the interval.
    interval_minutes INTEGER NOT NULL, -- Its length.
    calls INTEGER NOT NULL, -- Calls offered.
    answered INTEGER, -- Calls answered.
    abandoned INTEGER, -- Calls that hung up in the queue.
    answered_in_tau INTEGER, -- Calls answered within tau_s, if the export counts them.
    aht_s DOUBLE, -- Mean handle time in seconds.
    agents DOUBLE, -- Mean agents on duty.
    file VARCHAR NOT NULL, -- The export that the row came from.
    line BIGINT NOT NULL, -- Its line there, from 1.
    tau_s DOUBLE, -- The wait that answered_in_tau counts up to, in seconds.
    answered_within MAP(DOUBLE, INTEGER), -- Calls answered within each wait, in seconds, that the export counts.
    load_id INTEGER -- The load that brought it.
);

CREATE TABLE agent_events ( -- An agent logging in or out, or pausing. A roster's shifts appear as log-ins and log-outs.
    agent VARCHAR NOT NULL, -- The agent, named as in calls.
    queue VARCHAR, -- The queue; NULL for all of the agent's queues.
    occurred_at TIMESTAMPTZ NOT NULL, -- When.
    event VARCHAR NOT NULL, -- login, logout, pause or unpause.
    file VARCHAR NOT NULL, -- The export that the row came from.
    line BIGINT NOT NULL, -- Its line there, from 1.
    shift_start TIMESTAMPTZ, -- The start of the roster's shift; NULL for a logged event.
    shift_end TIMESTAMPTZ, -- The end of that shift.
    load_id INTEGER -- The load that brought it.
);

CREATE TABLE rejects ( -- An input row that could not be read.
    file VARCHAR NOT NULL, -- The export.
    line BIGINT NOT NULL, -- The line or record, from 1.
    reason VARCHAR NOT NULL, -- What is wrong with it.
    load_id INTEGER -- The load that brought it.
);
