"""Reads Avaya CMS External Call History: binary files of extended version 12, and their text dumps."""

import re
import struct
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count

from ccstats.errors import InputError

from ...source.delimited import Dialect, Row
from ...source.export import Export
from ..layout import Layout

# Each field that is needed: its offset in a record, its struct code, and its name in a dump.
_FIELDS = {
    "callid": (0, "I", "callid"),
    "acwtime": (4, "i", "acwtime"),
    "ansholdtime": (8, "i", "onholdtime"),
    "disptime": (16, "i", "disptime"),
    "segstart": (24, "I", "segstart"),
    "talktime": (32, "i", "talktime"),
    "queuetime": (44, "i", "queuetime"),
    "ringtime": (48, "i", "ringtime"),
    "dispsplit": (54, "h", "dispsplit"),
    "split1": (58, "h", "split1"),
    "disposition": (79, "B", "call_disp"),
    "segment": (82, "B", "segment"),
    "anslogin": (152, "10s", "ans_logid"),
    "calling_pty": (197, "13s", "calling_party"),
}
COLUMNS = tuple(_FIELDS)

_VERSION = 12
_HEADER = struct.Struct("<II")  # the version and the file's number
_RECORD_BYTES = 493
_SEGSTART = COLUMNS.index("segstart")
_DUMP_TITLE = re.compile(rb"record_size=\d+ version=\d+ file_number=\d+")


def recognises(export: Export) -> bool:
    """Whether the export is binary call history or a text dump of it."""
    if export.shape != "binary":
        return _DUMP_TITLE.search(export.head.replace(b"\0", b"")) is not None
    if export.size < _HEADER.size:
        return False
    version, _ = _HEADER.unpack_from(export.head)
    if export.size == _HEADER.size:
        return version == _VERSION
    return version < 256 and _holds_a_segment(export.head[_HEADER.size :])


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each call segment."""
    for row in _binary_rows(export) if export.shape == "binary" else _dump_rows(export):
        row.cells[_SEGSTART] = _clock(row.cells[_SEGSTART])
        yield row


def _holds_a_segment(record: bytes) -> bool:
    """Whether the bytes start as a record of any version does: durations, then two times close together."""
    if len(record) < 32:
        return False
    *durations, start, other = struct.unpack_from("<4x5i2I", record)
    return all(0 <= seconds < 1e6 for seconds in durations) and start > 6e8 and abs(other - start) < 1e6


def _binary_rows(export: Export) -> Iterator[Row]:
    version, _ = _HEADER.unpack_from(export.head)
    second = export.read_bytes(_HEADER.size + _RECORD_BYTES, _RECORD_BYTES)
    if version != _VERSION or (len(second) == _RECORD_BYTES and not _holds_a_segment(second)):
        raise InputError(
            f"{export.name} is Avaya call history of version {version}, but not in the {_RECORD_BYTES}-byte "
            f"records of extended version {_VERSION}. Have CMS send it as ASCII."
        )
    with export.path.open("rb") as stream:
        stream.seek(_HEADER.size)
        for number in count(1):
            record = stream.read(_RECORD_BYTES)
            if len(record) < _RECORD_BYTES:
                break
            yield Row(number, [_unpacked(record, offset, code) for offset, code, _ in _FIELDS.values()])
    if record:
        yield Row(number, [""] * len(COLUMNS), f"the record has {len(record)} of its {_RECORD_BYTES} bytes")


def _unpacked(record: bytes, offset: int, code: str) -> str:
    [value] = struct.unpack_from(f"<{code}", record, offset)
    return value.partition(b"\0")[0].decode("latin-1") if isinstance(value, bytes) else str(value)


def _dump_rows(export: Export) -> Iterator[Row]:
    line = 0
    fields: dict[str, str] = {}
    for row in export.rows(Dialect(":", quoted=False)):
        name, value = row.cells[0].strip(), ":".join(row.cells[1:]).strip()
        if name == "CALL RECORD":
            if line:
                yield _dump_row(line, fields)
            line, fields = row.line, {}
        fields[name] = value
    if line:
        yield _dump_row(line, fields)


def _dump_row(line: int, fields: dict[str, str]) -> Row:
    names = [name for _, _, name in _FIELDS.values()]
    missing = [name for name in names if name not in fields]
    return Row(
        line, [fields.get(name, "") for name in names], f"the record lacks {missing[0]}" if missing else ""
    )


def _clock(seconds: str) -> str:
    """Write epoch seconds as a clock time without an offset, since CMS does not name their zone."""
    if not re.fullmatch(r"[0-9]{1,10}", seconds):
        return seconds
    return f"{datetime.fromtimestamp(int(seconds), UTC):%Y-%m-%d %H:%M:%S}"
