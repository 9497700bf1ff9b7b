"""Prints a calculator's answer, for people or as JSON."""

import dataclasses
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from ...terminal import printable, show_result


def show(answer: Mapping[str, Any], as_json: bool, summary: str = "") -> None:
    """Print `answer`, which may nest. `summary` is a sentence or two that people see first."""
    plain = _plain(answer)
    if as_json:
        show_result(json.dumps(plain, indent=2, allow_nan=False))
    else:
        show_result(printable("\n".join([*([summary, ""] if summary else []), *_lines(plain, "")])))


def _plain(value: Any) -> Any:
    """JSON has no infinity or NaN: a figure that does not exist is null."""
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _lines(table: dict[str, Any], indent: str) -> Iterator[str]:
    width = max(map(len, table), default=0)
    for key, value in table.items():
        if isinstance(value, dict):
            yield f"{indent}{key}"
            yield from _lines(value, indent + "  ")
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield f"{indent}{key}"
            yield from _columns(value, indent + "  ")
        else:
            yield f"{indent}{key:<{width}}  {_text(value)}"


def _columns(rows: list[dict[str, Any]], indent: str) -> Iterator[str]:
    cells = [list(rows[0]), *([_text(row.get(name)) for name in rows[0]] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield indent + "  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True))


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_text, value)) or "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}"
    return "-" if value is None else str(value)
