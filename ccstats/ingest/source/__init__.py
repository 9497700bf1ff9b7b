"""Stage 1: finds and unpacks files, and reads their text as rows, records and values."""
