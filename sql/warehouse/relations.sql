-- One table or view of the main schema: its name, what a row of it is, and its columns with types and meanings.
WITH relations AS (
    SELECT table_oid, comment FROM duckdb_tables() UNION ALL SELECT view_oid, comment FROM duckdb_views()
)
SELECT table_name, relations.comment, list((column_name, data_type, columns.comment) ORDER BY column_index)
FROM duckdb_columns() AS columns JOIN relations USING (table_oid)
WHERE database_name = current_database() AND schema_name = 'main' AND NOT internal
GROUP BY ALL ORDER BY table_name
