"""A staged row's `fate`: NULL if it is to be stored, one of these, or the reason why it is rejected."""

FILTERED = ""
DUPLICATE = "="
MERGED = "+"

IS_REJECTED = "length(fate) > 1"
IS_LOADED = f"(fate IS NULL OR fate = '{DUPLICATE}' OR fate = '{MERGED}')"
