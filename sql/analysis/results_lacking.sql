-- A result that a query's text names and that no run has published. Every step adds to result_notes.
SELECT table_name FROM duckdb_tables()
WHERE schema_name = 'history' AND regexp_matches($sql, '\b' || table_name || '\b', 'i')
    AND table_name NOT IN (SELECT table_name FROM run_tables)
