"""Stage 2: says which columns of an export mean what, for known formats and by drafting for new ones."""
