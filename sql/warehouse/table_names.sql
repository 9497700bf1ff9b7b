-- A table or view of the main schema.
SELECT name, comment AS a_row_is
FROM (
    SELECT database_name, schema_name, table_name AS name, comment FROM duckdb_tables()
    UNION ALL SELECT database_name, schema_name, view_name, comment FROM duckdb_views() WHERE NOT internal
)
WHERE database_name = current_database() AND schema_name = 'main'
ORDER BY name
