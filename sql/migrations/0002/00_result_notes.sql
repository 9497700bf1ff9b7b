CREATE TABLE history.result_notes ( -- One reason or caveat that comes with an estimate, backtest or plan.
    run_id INTEGER NOT NULL,
    table_name VARCHAR NOT NULL, -- The table that it is about.
    column_name VARCHAR NOT NULL, -- The column there that holds its text, such as reason or notes.
    team VARCHAR, -- The team that it is about, if any.
    queue VARCHAR, -- The queue that it is about, if any.
    position INTEGER NOT NULL, -- Its place among the notes of one cell, from 1.
    code VARCHAR NOT NULL, -- Its kind, which stays the same when the wording changes; uncoded if it has none.
    text VARCHAR NOT NULL, -- The words for a reader.
    is_flag BOOLEAN DEFAULT false -- Whether it matters enough for the opening of the report.
);

-- Every step writes notes, so the latest run is that of each note's own table.
CREATE OR REPLACE VIEW result_notes AS -- One reason or caveat that comes with an estimate, backtest or plan.
SELECT * EXCLUDE (run_id) FROM history.result_notes
SEMI JOIN (SELECT table_name, max(run_id) AS run_id FROM run_tables GROUP BY ALL) USING (table_name, run_id);

-- Format 1 kept a plan's notes as one text. Reports of its weeks need them one by one.
INSERT INTO history.result_notes BY NAME
WITH split AS (
    SELECT run_id, team, string_split(
        replace(regexp_replace(notes, '\. ([A-Z])', '.' || chr(31) || '\1', 'g'), chr(31) || 'To ', ' To '), chr(31)
    ) AS texts
    FROM history.staffing_basis WHERE notes <> ''
)
SELECT
    run_id, 'staffing_basis' AS table_name, 'notes' AS column_name, team, 'uncoded' AS code,
    generate_subscripts(texts, 1) AS position, unnest(texts) AS text
FROM split;
