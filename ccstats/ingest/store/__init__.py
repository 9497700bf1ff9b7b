"""Stage 4: merges parsed rows into the warehouse, takes loads back and erases callers."""
