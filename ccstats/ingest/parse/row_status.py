"""A staged row's `status`: NULL if it is to be stored, one of these, or the reason why it is rejected."""

FILTERED = ""
DUPLICATE = "="
MERGED = "+"

IS_REJECTED = "length(status) > 1"
IS_LOADED = f"(status IS NULL OR status = '{DUPLICATE}' OR status = '{MERGED}')"
