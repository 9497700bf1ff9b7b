CREATE TABLE loads ( -- One reading of one export. A load that is undone leaves this table.
    load_id INTEGER NOT NULL, -- Rises with each load; `ccstats undo` takes it.
    file VARCHAR NOT NULL, -- The export, as it was named.
    format VARCHAR NOT NULL, -- The layout that it was read as.
    loaded_at TIMESTAMPTZ NOT NULL, -- When.
    rows_read BIGINT NOT NULL, -- Rows below the header: rows_loaded + rows_filtered + rows_rejected.
    rows_loaded BIGINT NOT NULL, -- Rows that were understood, whether new or already known.
    rows_filtered BIGINT NOT NULL, -- Rows left out on purpose: totals, repeated headers and the mapping's filters.
    rows_rejected BIGINT NOT NULL, -- Rows that could not be read; they are in rejects.
    added BIGINT NOT NULL, -- Calls, intervals or events that the load put into the warehouse.
    replaced BIGINT NOT NULL, -- Those of earlier loads that it corrected or withdrew.
    duplicates BIGINT NOT NULL, -- Those that the warehouse already had.
    first_at TIMESTAMPTZ, -- The earliest time in it.
    last_at TIMESTAMPTZ -- The latest time in it.
);

CREATE TABLE load_lacks ( -- Something that a loaded export does not hold.
    load_id INTEGER NOT NULL, -- The load.
    file VARCHAR NOT NULL, -- The export.
    format VARCHAR NOT NULL, -- Its layout.
    lacks VARCHAR NOT NULL, -- waits, callers, agents, handle_times or outcomes.
    export_column VARCHAR -- The column to export to supply it; NULL if the layout has none.
);

CREATE SCHEMA ingest;
CREATE SEQUENCE ingest.load_ids;

CREATE TABLE ingest.sources ( -- How to recognise a load's file again.
    load_id INTEGER NOT NULL, -- The load.
    location VARCHAR NOT NULL, -- The file's absolute path.
    digest VARCHAR NOT NULL, -- SHA-256 of the bytes that were read.
    size BIGINT NOT NULL, -- Their number.
    recipe VARCHAR NOT NULL, -- A digest of the mapping and settings that they were read with.
    first_load_id INTEGER NOT NULL, -- The load that read the start of the file; an earlier one if the file grew.
    first_line BIGINT NOT NULL, -- The first line that this load took.
    last_line BIGINT NOT NULL, -- The last.
    withdraws INTEGER, -- The first load of a file whose lines, from first_line on, this load read anew.
    is_thinned BOOLEAN NOT NULL DEFAULT false, -- Whether its duplicates were dropped, since later versions hold them.
    assembler VARCHAR -- For a log of events, the query that makes calls of them.
);

CREATE TABLE ingest.events ( -- One event of a call, kept so that a call can be assembled from several files.
    assembler VARCHAR NOT NULL, -- The query that makes calls of these events.
    call_id VARCHAR NOT NULL, -- The call.
    occurred_at TIMESTAMPTZ NOT NULL, -- When.
    event VARCHAR NOT NULL, -- What happened, in the mapping's words.
    queue VARCHAR, -- The queue.
    agent VARCHAR, -- The agent.
    caller VARCHAR USING COMPRESSION uncompressed, -- The caller, stored as in calls.
    wait_s DOUBLE, -- The wait that the event reports, in seconds.
    talk_s DOUBLE, -- The talk time that it reports, in seconds.
    detail VARCHAR, -- Whatever else the assembler needs.
    file VARCHAR NOT NULL, -- The export.
    line BIGINT NOT NULL, -- The line or record there, from 1.
    load_id INTEGER NOT NULL -- The load that brought it.
);

CREATE TABLE ingest.caller_storage ( -- How callers are stored: one row, once there is a caller.
    key_check VARCHAR NOT NULL, -- Tells the right key from a wrong one, without revealing it.
    readable BOOLEAN NOT NULL, -- Whether callers are numbers instead of hashes.
    country_code VARCHAR -- The country code that numbers were normalised with.
);

CREATE TABLE ingest.erased_callers ( -- A caller who was erased, and is left out of every later load.
    mark VARCHAR NOT NULL -- A keyed hash that matches nothing else in the warehouse.
);

-- Duplicates and corrected rows, kept so that a load can be undone. set_aside_by is the load that did it.
CREATE TABLE ingest.calls_aside AS SELECT *, 0 AS set_aside_by FROM calls;
CREATE TABLE ingest.interval_counts_aside AS SELECT *, 0 AS set_aside_by FROM interval_counts;
CREATE TABLE ingest.agent_events_aside AS SELECT *, 0 AS set_aside_by FROM agent_events;
CREATE TABLE ingest.events_aside AS SELECT *, 0 AS set_aside_by FROM ingest.events;
CREATE TABLE ingest.rejects_aside AS SELECT *, 0 AS set_aside_by FROM rejects;
