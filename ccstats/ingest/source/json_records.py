"""Reads JSON in any framing: an array, an array under a key, JSON Lines, or objects run together."""

import json
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from ccstats.errors import InputError

from . import limits

_DECODER = json.JSONDecoder(strict=False)
_USUAL_KEYS = ("calls", "data", "records", "results", "rows", "items", "value")
_MAX_LIST_ITEMS = 10
_SEPARATORS = re.compile(r"[\s,\x1e]*")


class Record(NamedTuple):
    """One JSON object, with its line in JSON Lines and otherwise its place in the file."""

    line: int
    fields: dict[str, Any]
    fault: str = ""


def looks_like_json(text: str) -> bool:
    """Whether the text starts as a JSON object or an array of them does."""
    return re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}])', text) is not None


def read_records(path: Path, name: str, key: str | None = None) -> Iterator[Record]:
    """The file's records. `key` names their list within a wrapping object, if that is not obvious."""
    with path.open(encoding="utf-8", errors="replace") as stream:
        try:
            values = _line_values(stream, name) if is_json_lines(stream) else _values(stream, name)
            first = list(islice(values, 2))
            number = 0
            for line, value in chain(first, values):
                inner = _unwrapped(value, key, is_alone=len(first) == 1)
                for item in [value] if inner is None else inner:
                    number += 1
                    yield _record(line if line and inner is None else number, item, name)
        except RecursionError:
            raise _too_deep(name) from None


def _record(line: int, value: Any, name: str) -> Record:
    if isinstance(value, json.JSONDecodeError):
        return Record(line, {}, f"not valid JSON: {value.msg.removesuffix(' at')} at column {value.colno}")
    if not isinstance(value, dict):
        return Record(line, {}, "not a JSON object")
    level: list[Any] = [value]
    for _ in range(limits.JSON_DEPTH):
        children = (child for node in level for child in (node.values() if isinstance(node, dict) else node))
        if not (level := [child for child in children if isinstance(child, dict | list)]):
            return Record(line, value)
    raise _too_deep(name)


def _too_deep(name: str) -> InputError:
    return InputError(
        f"{name}: the JSON is nested deeper than the limit of {limits.JSON_DEPTH} levels. "
        "Check that the file is an export of calls."
    )


def _too_large(name: str) -> InputError:
    return InputError(
        f"{name}: one JSON value is larger than the limit of {limits.JSON_DOCUMENT_BYTES // limits.MIB} MiB. "
        "Export JSON Lines or a plain array of records, which may be of any size."
    )


def _unwrapped(value: Any, key: str | None, *, is_alone: bool) -> list[Any] | None:
    """The records inside an object such as {"count": 2, "calls": [...]}, or None if it is a record itself."""
    if not isinstance(value, dict):
        return None
    for name in [key] if key else [name for name in value if name.lower() in _USUAL_KEYS]:
        if isinstance(value.get(name), list):
            return list(value[name])
    if key or not is_alone:
        return None
    lists = [item for item in value.values() if isinstance(item, list) and item and isinstance(item[0], dict)]
    if len(lists) == 1 and (len(value) <= len(lists[0][0]) or len(lists[0]) > _MAX_LIST_ITEMS):
        return lists[0]
    return _unwrapped(next(iter(value.values())), None, is_alone=True) if len(value) == 1 else None


def is_json_lines(stream: TextIO) -> bool:
    """Whether the stream has one JSON object on each line. It is left at its start."""
    lines = [line for line in stream.read(2 * limits.LINE_BYTES).split("\n") if line.strip()][:2]
    stream.seek(0)
    if len(lines) < 2 or not lines[0].lstrip().startswith("{") or lines[0].rstrip().endswith("["):
        return False
    return any(line.startswith("{") and isinstance(_parsed(line), dict) for line in lines)


def _parsed(line: str) -> Any:
    try:
        return _DECODER.decode(line.rstrip().removesuffix(","))
    except ValueError as error:
        return error if isinstance(error, json.JSONDecodeError) else None


def _line_values(stream: TextIO, name: str) -> Iterator[tuple[int | None, Any]]:
    for number, line in enumerate(iter(lambda: stream.readline(limits.JSON_DOCUMENT_BYTES + 1), ""), start=1):
        if len(line) > limits.JSON_DOCUMENT_BYTES:
            raise _too_large(name)
        if line.strip():
            yield number, _parsed(line)


def _values(stream: TextIO, name: str) -> Iterator[tuple[int | None, Any]]:
    """Top-level values, and the items of top-level arrays, holding only one at a time."""
    buffer, position, lines_before, in_array = "", 0, 0, False
    while True:
        position = _SEPARATORS.match(buffer, position).end()  # type: ignore[union-attr]
        if buffer.startswith("]" if in_array else "[", position):
            position, in_array = position + 1, not in_array
            continue
        try:
            value, position = _DECODER.raw_decode(buffer, position)
        except ValueError as error:
            pending = len(buffer) - position
            if pending > limits.JSON_DOCUMENT_BYTES:
                raise _too_large(name) from None
            more = stream.read(min(max(3 * pending, limits.MIB), limits.JSON_DOCUMENT_BYTES + 1 - pending))
            if not more and not pending and not in_array:
                return
            if not more:
                line = lines_before + getattr(error, "lineno", 1)
                raise InputError(
                    f"{name}, line {line}: the JSON is damaged or cut short. Export it again."
                ) from None
            lines_before += buffer.count("\n", 0, position)
            buffer, position = buffer[position:] + more, 0
        else:
            yield None, value


def flatten(fields: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """Nested fields under dotted names: Queue.Name, and legs.0.agent for the first item of a list."""
    flat: dict[str, str] = {}
    for key, value in fields.items():
        if isinstance(value, list):
            value = {str(index): item for index, item in enumerate(value[:_MAX_LIST_ITEMS])}
        if isinstance(value, dict):
            flat.update(flatten(value, f"{prefix}{key}."))
        else:
            flat[prefix + key] = cell_text(value)
    return flat


def cell_text(value: Any) -> str:
    """A value as the text of a cell: None is empty, and 5.0 is 5."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value).replace("\0", "").replace("\r", " ")
