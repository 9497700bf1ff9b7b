"""A staged row's `status`: NULL if it is to be stored, one of these, or the reason why it is rejected."""

# No mark is longer than one character, and every reason is.
FILTERED = ""  # left out on purpose
DUPLICATE = "="  # the same as another row of this export
MERGED = "+"  # combined into another row
NO_WAIT = "wait_s is empty"

IS_REJECTED = "length(status) > 1"
IS_LOADED = f"(status IS NULL OR status = '{DUPLICATE}' OR status = '{MERGED}')"
