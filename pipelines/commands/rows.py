"""Prints the rows of a query as a table, as CSV or as JSON."""

import csv
import io
import itertools
import json
import logging
import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import Annotated, Any, Protocol

import typer

from ccstats.spreadsheets import spreadsheet_safe
from ccstats.text_table import text_table

from ..terminal import printable, show_result
from .json_values import json_value

log = logging.getLogger(__name__)

_BATCH_ROWS = 10_000


class RowFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    RowFormat, typer.Option("--format", case_sensitive=False, help="json is a list of objects.")
]


class Cursor(Protocol):
    """The result of a query, as in Python's database API."""

    @property
    def description(self) -> Any: ...

    def fetchmany(self, size: int) -> list[Any]: ...


def show_rows(rows: Cursor, row_format: RowFormat) -> None:
    """Print the result of a query, fetching it in batches."""
    names = _distinct([column[0] for column in rows.description])
    layout = {RowFormat.TABLE: _as_table, RowFormat.CSV: _as_csv, RowFormat.JSON: _as_json}[row_format]
    for text in layout(names, iter(lambda: rows.fetchmany(_BATCH_ROWS), [])):
        show_result(printable(text) if sys.stdout.isatty() else text)


def _distinct(names: list[str]) -> list[str]:
    """Add underscores to repeated column names, since a JSON object would keep only one of them."""
    distinct: list[str] = []
    for name in names:
        while name in distinct:
            name += "_"
        distinct.append(name)
    return distinct


def _as_table(names: list[str], batches: Iterator[list[Any]]) -> Iterator[str]:
    rows = next(batches, [])
    if names == ["explain_key", "explain_value"]:
        yield from (printable(plan) for _, plan in rows)
        return
    yield text_table(names, rows, write=_sql_text, underline=True)
    if next(batches, None):
        log.warning("The table stops at %d rows. Use --format csv or json for all of them.", _BATCH_ROWS)


def _sql_text(value: Any) -> str:
    """A stored value on one line. Unlike a calculator's figure, it keeps four decimals and shows NULL."""
    if isinstance(value, float):
        return f"{value:.4g}" if 0 < abs(value) < 0.001 else str(round(value, 4))
    return "NULL" if value is None else printable(str(_flat(value))).replace("\n", "\\n").replace("\t", "\\t")


def _flat(value: Any) -> Any:
    """A list, struct or map as JSON text, and any other value as it is."""
    return (
        json.dumps(json_value(value), ensure_ascii=False) if isinstance(value, list | tuple | dict) else value
    )


def _as_csv(names: list[str], batches: Iterator[list[Any]]) -> Iterator[str]:
    # Fetching first means that a query that fails at once prints nothing.
    first = next(batches, [])
    for batch in itertools.chain([[names, *first]], batches):
        yield "\n".join(map(_csv_line, batch))


def _csv_line(row: list[Any]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(
        spreadsheet_safe(cell) if isinstance(cell, str) else _flat(cell) for cell in row
    )
    return line.getvalue().removesuffix("\r\n")


def _as_json(names: list[str], batches: Iterator[list[Any]]) -> Iterator[str]:
    opening = "["
    for batch in batches:
        objects = (json_value(dict(zip(names, row, strict=True))) for row in batch)
        yield opening + ",\n ".join(map(json.dumps, objects))
        opening = ","
    yield "[]" if opening == "[" else "]"
