"""From export files to canonical rows."""
