"""Finds out which known format an export is in, and opens it as a table.

A format is a file in mapping/built_in/. It may name a module in mapping/readers/ that flattens a nested or
binary export, and a query in sql/ingest/assemblers/ that makes calls of events.
"""

import importlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, takewhile
from typing import Protocol, cast

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_value

from ..mapping import readers
from ..mapping.headers import find_columns, missing_columns
from ..mapping.layout import Layout
from ..mapping.schema import Mapping
from ..source import limits
from ..source.delimited import Dialect, Row
from ..source.encoding import has_one_row_per_line
from ..source.export import Export, empty_message
from ..source.json_records import flatten
from ..source.repairs import repaired
from ..source.reshape import as_heading, date_places, dates_down, header_down, joined_header, with_headings
from ..source.table import Table, direct_table, memory_table, written_table
from ..source.values import parse_moment, word_key
from .cells import register_functions
from .expressions import Compiler
from .mapped_table import MappedTable


class Reader(Protocol):
    """What a module in mapping/readers/ provides."""

    COLUMNS: Sequence[str]

    def recognises(self, export: Export) -> bool: ...

    def rows(self, export: Export, layout: Layout) -> Iterator[Row]: ...


class UnknownLayout(InputError):
    """No mapping fits the export. `nearest` says which almost does, and what it lacks."""

    def __init__(self, message: str, nearest: str | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class NoRows(InputError):
    """The export has nothing to load. `is_routine` is true for a closed day or a newly rotated log."""

    def __init__(self, message: str, *, is_routine: bool = False) -> None:
        super().__init__(message)
        self.is_routine = is_routine


@dataclass(frozen=True)
class Match:
    """A layout that fits an export.

    Attributes:
        layout: The layout.
        header: The names of the export's columns.
        header_line: The line that holds them, or 0 if no line does.
        titles: The first cell of each line above the header.
    """

    layout: Layout
    header: list[str]
    header_line: int = 0
    titles: tuple[str, ...] = ()


def _reader(mapping: Mapping) -> Reader:
    name = f"{readers.__name__}.{mapping.reader}"
    try:
        return cast(Reader, importlib.import_module(name))
    except ModuleNotFoundError as error:
        raise InputError(
            f"The mapping {mapping.name} names no known reader. Remove its reader key."
        ) from error


def _dialect(export: Export, mapping: Mapping) -> Dialect:
    if export.is_converted:
        return Dialect(",")
    return Dialect(mapping.file.delimiter or export.delimiter, mapping.file.quoted)


def _candidates(export: Export, layout: Layout) -> Iterator[Match]:
    """Each header that the export may have, if it is of this layout."""
    mapping = layout.mapping
    if mapping.reader:
        if (reader := _reader(mapping)).recognises(export):
            yield Match(layout, list(reader.COLUMNS))
    elif export.shape == "json" and not mapping.file.header:
        yield Match(layout, export.field_names(mapping.file.records))
    elif export.shape == "delimited" and mapping.file.header:
        rows = export.header_candidates(_dialect(export, mapping))
        above = _titles_above_data(rows)
        rows = rows[len(above) :]
        if (
            mapping.file.ragged
            or sum(len(row.cells) == len(mapping.file.header) for row in rows) > len(rows) / 2
        ):
            yield Match(layout, mapping.file.header, titles=above)
    elif export.shape == "delimited":
        titles: tuple[str, ...] = ()
        names = {word_key(name) for name in chain(mapping.columns, *mapping.aliases.values())}
        headings = _headings_found(export, mapping)
        upper: list[str] = []
        for row in export.header_candidates(_dialect(export, mapping)):
            header = joined_header(upper, row.cells) if mapping.file.header_rows == 2 else row.cells
            if mapping.file.dates_across:
                header = header_down(header) if date_places(header) else []
            if not names.isdisjoint(map(word_key, header)):
                yield Match(layout, [*header, *headings], row.line, titles)
            upper = row.cells
            titles += tuple(cell for cell in row.cells if cell.strip())[:1]


def _headings_found(export: Export, mapping: Mapping) -> dict[str, str]:
    """Those of the mapping's headings that the export's first rows have."""
    rows = export.first_rows(_dialect(export, mapping))
    return {
        name: pattern
        for name, pattern in mapping.headings.items()
        if any(re.fullmatch(pattern, as_heading(row)) for row in rows)
    }


def _titles_above_data(rows: list[Row]) -> tuple[str, ...]:
    """The lines of plain words at the top of a file that has no header."""

    def is_title(row: Row) -> bool:
        return not "".join(row.cells[1:]).strip() and any(map(str.isalpha, row.cells[0]))

    return tuple(row.cells[0] for row in takewhile(is_title, rows[:-1]))


def detect(
    connection: DuckDBPyConnection, export: Export, layouts: Sequence[Layout], *, named: bool
) -> Match:
    """Choose the layout that explains most of an export's columns; of two that tie, the earlier.

    Args:
        connection: Any connection, on which the mappings' [detect] tests are run.
        export: The export.
        layouts: The layouts to try. The user's own are preferred.
        named: Whether the user named the one layout, which then needs only its columns.

    Returns:
        The best match. If there is none, UnknownLayout or NoRows is raised.
    """
    register_functions(connection)
    if export.shape == "delimited" and not export.first_rows():
        raise NoRows(empty_message(export.name))
    fitting, near = [], []
    for layout in layouts:
        for match in _candidates(export, layout):
            if not missing_columns(layout.mapping, match.header):
                fitting.append(match)
                break
            near.append(match)
    fitting.sort(key=_preference, reverse=True)
    best = next((match for match in fitting if named or _passes_detection(connection, export, match)), None)
    if best is None:
        raise _no_fit_error(export, near, layouts[0] if named else None)
    if len(best.header) > limits.COLUMNS:
        raise InputError(
            f"{export.name} has more than the limit of {limits.COLUMNS:,} columns. Export fewer."
        )
    return best


def _preference(match: Match) -> tuple[bool, bool, int]:
    return match.layout.is_users, match.layout.mapping.file.header is None, _columns_found(match)


def _columns_found(match: Match) -> int:
    return len(find_columns(match.layout.mapping, match.header))


def _passes_detection(connection: DuckDBPyConnection, export: Export, match: Match) -> bool:
    mapping = match.layout.mapping
    if set(map(word_key, mapping.detect.unless)) & set(map(word_key, match.header)):
        return False
    if not mapping.detect.when:
        # Without a header or a test, any file of that width would pass.
        is_own = match.layout.is_users or match.layout.is_draft
        return not mapping.file.header or (is_own and _starts_with_times(export, match))
    data = (row for row in _rows(export, match) if row.cells[0] not in match.titles)
    table = memory_table(match.header, data)
    if not table.sample:
        return bool(match.header_line)  # a closed day's export has only its header to go by
    compiler = Compiler(MappedTable(connection, export.name, table, match.layout), "UTC")
    passes = compiler.condition(mapping.detect.when) or "false"
    return bool(one_value(connection, compiler.select(f"avg({passes}::INTEGER) > 0.5", table.rows)))


def _starts_with_times(export: Export, match: Match) -> bool:
    """Whether the first rows of a file without a header have a time where the mapping expects one."""
    mapping = match.layout.mapping
    choice = mapping.parts()[0].fields[mapping.time_field][0]
    places = find_columns(mapping, match.header).get(choice.date or choice.column or "")
    rows = islice((row for row in _rows(export, match) if row.cells[0] not in match.titles), 3)
    cells = [row.cells[places[0]] for row in rows if places and len(row.cells) == len(match.header)]
    return bool(cells) and all(
        any(parse_moment(cell, order, choice.format) for order in ("day-first", "month-first"))
        for cell in cells
    )


def _no_fit_error(export: Export, near: list[Match], named: Layout | None) -> InputError:
    """The error for an export that no layout fits, which names the nearest one's missing columns."""
    inspect = f"Run `{export.inspect_command}` to draft a mapping for it."
    if export.shape == "json" and next(export.records(), None) is None:
        return NoRows(f"{export.name} holds no records. Export it again, or remove it.", is_routine=True)
    if export.shape == "binary":
        return UnknownLayout(
            f"{export.name} is not text, nor a binary layout that ccstats knows. Export it as CSV."
        )

    def missing(match: Match) -> list[str]:
        return missing_columns(match.layout.mapping, match.header)

    nearest = max(near, key=lambda match: _columns_found(match) - 2 * len(missing(match)), default=None)
    problem = f"not the {named.name} format" if named else "unknown layout"
    if nearest and named:
        problem += f", since it has no column {', '.join(missing(nearest))}"
    elif nearest and _columns_found(nearest) >= 2 * len(missing(nearest)):
        close = (
            f"nearest to the {nearest.layout.name} format, but it has no column {', '.join(missing(nearest))}"
        )
        # Most exports share some headers with our own layouts, and a draft of one loses nothing by that.
        is_ours = nearest.layout.name in ("calls", "intervals", "roster", "agent-states")
        return UnknownLayout(f"{export.name}: {problem}, {close}. {inspect}", None if is_ours else close)
    return UnknownLayout(f"{export.name}: {problem}. {inspect}")


def _rows(export: Export, match: Match) -> Iterator[Row]:
    mapping, rows = match.layout.mapping, _rows_as_written(export, match)
    places = find_columns(mapping, match.header)
    repairs = {places[name][0]: repair for name, repair in mapping.repairs.items() if name in places}
    return repaired(rows, repairs, match.header) if repairs else rows


def _rows_as_written(export: Export, match: Match) -> Iterator[Row]:
    mapping = match.layout.mapping
    if mapping.reader:
        yield from _reader(mapping).rows(export, match.layout)
    elif export.shape == "json":
        for line, fields, fault in export.records(mapping.file.records):
            flat = flatten(fields)
            yield Row(line, [flat.get(name, "") for name in match.header], fault)
    else:
        rows = export.rows(_dialect(export, mapping))
        if match.header_line and mapping.file.dates_across:
            header = next(row for row in rows if row.line == match.header_line)
            rows = dates_down(rows, header.cells)
        if match.header_line and (headings := _headings_found(export, mapping)):
            rows = with_headings(rows, headings, match.header[: -len(headings)])
        yield from (row for row in rows if row.line > match.header_line)


def open_table(export: Export, match: Match, *, row_by_row: bool = False) -> Table:
    """The export's rows. Unless `row_by_row`, DuckDB itself reads a file that looks clean, and may fail."""
    mapping, header = match.layout.mapping, match.header
    if mapping.reader or export.shape == "json":
        if not mapping.reader:
            # A field that only some records have may be in none of the first.
            header = header + [name for name in mapping.columns if name not in find_columns(mapping, header)]
        return written_table(export.scratch.new_file(), header, _rows(export, replace(match, header=header)))
    dialect, text = _dialect(export, mapping), export.text
    first = [row for row in export.first_rows(dialect) if row.line > match.header_line]
    if (
        has_one_row_per_line(text.path, export.name)
        and not (row_by_row or mapping.repairs or mapping.headings or mapping.file.dates_across)
        and _look_clean(first, len(header), dialect, ragged=mapping.file.ragged)
    ):
        table = direct_table(text.path, dialect, header, first, ragged=mapping.file.ragged)
    else:
        rows = _rows(export, match)
        table = written_table(export.scratch.new_file(), header, rows, ragged=mapping.file.ragged)
    return replace(table, semicolons=dialect.delimiter == ";")


def _look_clean(rows: list[Row], width: int, dialect: Dialect, *, ragged: bool) -> bool:
    if ragged and dialect.quoted:
        return False  # DuckDB cannot pad quoted rows in parallel
    return bool(rows) and all(len(row.cells) == width or (ragged and len(row.cells) < width) for row in rows)
