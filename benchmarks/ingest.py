"""Ingest against DuckDB's bare load of the same file, and one more day against that first load."""
