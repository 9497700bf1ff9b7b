"""Stage 3: detects an export's format and reads it into a temporary table. It stores nothing."""
