"""Prints the rows of a query as a table, as CSV or as JSON."""

import csv
import io
import itertools
import json
import logging
import math
import sys
from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any

import typer
from duckdb import DuckDBPyConnection

from ccstats.spreadsheets import spreadsheet_safe

from ..terminal import printable, show_result

log = logging.getLogger(__name__)

_BATCH_ROWS = 10_000


class RowFormat(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[
    RowFormat, typer.Option("--format", case_sensitive=False, help="json is a list of objects.")
]


def show_rows(rows: DuckDBPyConnection, row_format: RowFormat) -> None:
    """Print the result of the query that the connection has just run."""
    names = _distinct([column[0] for column in rows.description])
    layout = {RowFormat.TABLE: _as_table, RowFormat.CSV: _as_csv, RowFormat.JSON: _as_json}[row_format]
    for text in layout(names, iter(lambda: rows.fetchmany(_BATCH_ROWS), [])):
        show_result(printable(text) if sys.stdout.isatty() else text)


def _distinct(names: list[str]) -> list[str]:
    """A JSON object would lose all but one of the columns that share a name."""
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
    columns = []
    for name, *values in zip(names, *rows, strict=True):
        cells = [_table_cell(value) for value in (name, *values)]
        width = max(map(len, cells))
        align = str.rjust if any(isinstance(value, int | float | Decimal) for value in values) else str.ljust
        columns.append([align(cell, width) for cell in (cells[0], "-" * width, *cells[1:])])
    yield "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))
    if next(batches, None):
        log.warning("The table stops at %d rows. Use --format csv or json for all of them.", _BATCH_ROWS)


def _table_cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if 0 < abs(value) < 0.001 else str(round(value, 4))
    return "NULL" if value is None else printable(str(value)).replace("\n", "\\n").replace("\t", "\\t")


def _as_csv(names: list[str], batches: Iterator[list[Any]]) -> Iterator[str]:
    # Fetching first means that a query that fails at once prints nothing.
    first = next(batches, [])
    for batch in itertools.chain([[names, *first]], batches):
        yield "\n".join(map(_csv_line, batch))


def _csv_line(row: list[Any]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(spreadsheet_safe(cell) if isinstance(cell, str) else cell for cell in row)
    return line.getvalue().removesuffix("\r\n")


def _as_json(names: list[str], batches: Iterator[list[Any]]) -> Iterator[str]:
    opening = "["
    for batch in batches:
        yield opening + ",\n ".join(json.dumps(_plain(dict(zip(names, row, strict=True)))) for row in batch)
        opening = ","
    yield "[]" if opening == "[" else "]"


def _plain(value: Any) -> Any:
    """The nearest thing that JSON has."""
    match value:
        case None | bool() | int() | str():
            return value
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case date() | time():
            return value.isoformat()
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
    return str(value)
