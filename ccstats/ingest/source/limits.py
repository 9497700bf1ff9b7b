"""How large an export may be. Each limit is far above what real exports reach."""

MIB = 1 << 20

LINE_BYTES = 1 * MIB
JSON_DOCUMENT_BYTES = 128 * MIB
JSON_DEPTH = 64
COLUMNS = 4096
SHEET_CELLS = 50_000_000
ARCHIVE_MEMBERS = 10_000

# Logs shrink about tenfold when packed. Small files may do better, so they are let through.
UNPACKED_RATIO = 200
UNPACKED_FLOOR_BYTES = 64 * MIB
UNPACKED_BYTES = 64 * 1024 * MIB


def unpacked_limit(packed_bytes: int) -> int:
    """The most bytes that a file of this packed size may unpack to."""
    return min(max(UNPACKED_RATIO * packed_bytes, UNPACKED_FLOOR_BYTES), UNPACKED_BYTES)
