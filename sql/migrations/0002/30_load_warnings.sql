CREATE TABLE load_warnings ( -- One reason to doubt how a loaded export was read.
    load_id INTEGER NOT NULL, -- The load.
    file VARCHAR NOT NULL, -- The export.
    format VARCHAR NOT NULL, -- Its layout.
    code VARCHAR NOT NULL, -- Its kind, which stays the same when the wording changes, such as agent_overlap.
    text VARCHAR NOT NULL -- The words for a reader.
);
