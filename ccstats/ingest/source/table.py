"""An export as DuckDB sees it: numbered rows of text cells c0, c1, ... under a header."""

import csv
import glob
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from duckdb import DuckDBPyConnection

from ..sql_text import literal, literals
from . import limits
from .delimited import Dialect, Row

SAMPLE_ROWS = 1000
WRONG_WIDTH = "the row has"
_ANY_WIDTH = range(limits.LINE_BYTES)


@dataclass(frozen=True)
class Table:
    """An export's rows, ready for DuckDB to read.

    Attributes:
        header: The name of each column.
        sample: The first rows, from which the style of each column is learnt.
        source: SQL for the cells, with `line` and `fault` unless `first_line` is set.
        first_line: For a clean file that DuckDB reads directly, the line of its first row.
        semicolons: Whether semicolons separate the cells, which hints at decimal commas.
    """

    header: list[str]
    sample: list[list[str]]
    source: str
    first_line: int | None = None
    semicolons: bool = False

    @property
    def rows(self) -> str:
        """SQL for the cells and each row's `fault`. Use `materialise` to have line numbers."""
        if self.first_line is None:
            return self.source
        return f"(SELECT *, NULL::BIGINT AS line, NULL::VARCHAR AS fault FROM {self.source})"

    def materialise(self, connection: DuckDBPyConnection, name: str, query: str) -> str:
        """Store a row-for-row `query` over `rows` as a temporary table, and return the SQL of its line.

        Numbering rows as they are read would hold DuckDB to one thread; a stored row's id costs nothing.
        """
        numbered = self.first_line is None
        kept = query if numbered else f"SELECT * EXCLUDE (line) FROM ({query})"
        connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS {kept}")
        return "line" if numbered else f"rowid + {self.first_line}"


def _read_csv(path: Path, columns: dict[str, str], dialect: Dialect, options: str) -> str:
    types = ", ".join(f"'{name}': '{kind}'" for name, kind in columns.items())
    quote = literal('"' if dialect.quoted else "")
    pattern = glob.escape(str(path.absolute()))
    return (
        f"read_csv({literal(pattern)}, auto_detect = false, header = false, columns = {{{types}}}, "
        f"delim = {literal(dialect.delimiter)}, quote = {quote}, escape = {quote}, compression = 'none', "
        f"hive_partitioning = false, max_line_size = {4 * limits.LINE_BYTES}, {options})"
    )


def _cells(header: Sequence[str]) -> dict[str, str]:
    return {f"c{index}": "VARCHAR" for index in range(len(header))}


def direct_table(
    path: Path, dialect: Dialect, header: list[str], sample: list[Row], *, ragged: bool
) -> Table:
    """A table that DuckDB reads from the file itself. It fails on any row of the wrong width."""
    options = f"skip = {sample[0].line - 1}, strict_mode = true, null_padding = {ragged}"
    cells = [row.cells + [""] * (len(header) - len(row.cells)) for row in sample]
    return Table(header, cells, _read_csv(path, _cells(header), dialect, options), sample[0].line)


def written_table(path: Path, header: list[str], rows: Iterable[Row], *, ragged: bool = False) -> Table:
    """A table of any rows, by way of a clean file at `path`. If `ragged`, rows may be of any width."""
    rows = iter(rows)
    first = list(islice(rows, SAMPLE_ROWS))
    fitted = _fit_to_width(
        chain(first, rows), len(header), _ANY_WIDTH if ragged else _usual_widths(first, len(header))
    )
    sample: list[list[str]] = []
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        for line, cells, fault in fitted:
            writer.writerow((line, fault, *cells))
            if len(sample) < SAMPLE_ROWS and not fault:
                sample.append(cells)
    columns = {"line": "BIGINT", "fault": "VARCHAR", **_cells(header)}
    return Table(header, sample, _read_csv(path, columns, Dialect(","), "new_line = '\\n'"))


def memory_table(header: list[str], rows: Iterable[Row]) -> Table:
    """A table of the first few rows as SQL values, for a quick test that writes no file."""
    sample = [row.cells for row in _fit_to_width(islice(rows, 30), len(header), _ANY_WIDTH)]
    listed = ", ".join(f"({literals(cell[:200] for cell in cells)})" for cells in sample)
    return Table(header, sample, f"(VALUES {listed}) AS sample({', '.join(_cells(header))})", first_line=1)


def _usual_widths(rows: list[Row], width: int) -> range:
    """The numbers of cells that a sound row may have.

    Usually that is the header's width, since any other row has lost or gained a cell at an unknown place. But
    some programs stop each row at its last value, and some end each with delimiters.
    """
    short = [row for row in rows if width / 2 <= len(row.cells) < width]
    stops_early = len(short) >= max(2, len(rows) / 100) and all(row.cells[-1].strip() for row in rows)
    padded = [
        len(row.cells) for row in rows if len(row.cells) > width and not "".join(row.cells[width:]).strip()
    ]
    widest = max(padded) if len(padded) > len(rows) / 2 else width
    return range(width // 2 if stops_early else width, widest + 1)


def _fit_to_width(rows: Iterable[Row], width: int, widths: range) -> Iterator[Row]:
    """Pad or cut each row to `width`, and give a fault to one whose own width is not in `widths`."""
    for row in rows:
        line, cells, fault = row
        if len(cells) == width:
            yield row
            continue
        overflows = widths is not _ANY_WIDTH and "".join(cells[width:]).strip()
        if (len(cells) not in widths or overflows) and not fault:
            noun = "cells" if len(cells) > 1 else "cell"
            fault = f"{WRONG_WIDTH} {len(cells)} {noun} where {width} are expected"
        yield Row(line, (cells + [""] * width)[:width], fault)
