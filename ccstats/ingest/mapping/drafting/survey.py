"""Finds an unknown export's header, and collects its columns as a draft will read them."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import islice, pairwise
from typing import Any

from ccstats.errors import InputError

from ...source import values
from ...source.conventions import EITHER_MARK
from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import flatten
from ...source.repairs import RANGE_OF_DATES, Repair, cell_repair
from ...source.reshape import as_heading, date_places, dates_down, header_down, joined_header, with_headings
from .damage import find_headings, find_repairs
from .profile import Column, moment_in

_ROWS = 20_000


@dataclass(frozen=True)
class Profile:
    """What an unknown export looks like.

    Attributes:
        columns: Its columns.
        header_line: The line of the header. None if there is none, and the columns' names are made up.
        title: The lines above the header.
        file: What the [file] table must say.
        headings: The patterns of the lines that give further columns, by column.
        repairs: The repair that the cells of a column have had, by column.
    """

    columns: list[Column]
    header_line: int | None
    title: str = ""
    file: dict[str, Any] = field(default_factory=dict)
    headings: dict[str, str] = field(default_factory=dict)
    repairs: dict[str, Repair] = field(default_factory=dict)


def profile(export: Export) -> Profile:
    """Find an export's header, and collect the first cells of each column."""
    if export.shape == "json":
        records = [flatten(record.fields) for record in islice(export.records(), _ROWS)]
        names = export.field_names()
        return _repaired([Column(name, [record.get(name, "") for record in records]) for name in names], 0)
    first = export.header_candidates()
    width = Counter(len(row.cells) for row in export.first_rows()).most_common(1)[0][0]
    if width < 2:
        raise InputError(f"{export.name} is not a table: its lines have no columns. Export it as CSV.")
    rows = list(islice(export.rows(), _ROWS))
    top, file = _find_header(first)
    if top is None:
        names = [f"column {n + 1}" for n in range(width)]
        start = next(
            row for row in first if _filled(row.cells) >= 0.6 * max(_filled(each.cells) for each in first)
        )
        return Profile(_columns(rows, names, start.line - 1), None, file={"header": names})
    if file.get("dates_across"):
        rows = list(islice(dates_down((row for row in rows if row.line > top.line), top.cells), _ROWS))
        top = top._replace(cells=header_down(top.cells))
    columns = _columns(rows, top.cells, top.line)
    headings = {} if file or not columns[0].cells else find_headings(rows, top, columns)
    if headings:
        columns = _columns(list(with_headings(rows, headings, top.cells)), [*top.cells, *headings], top.line)
    title = " ".join(as_heading(row) for row in first if row.line < top.line)
    return replace(_repaired(columns, top.line), title=title, file=file, headings=headings)


def _find_header(first: list[Row]) -> tuple[Row | None, dict[str, Any]]:
    """The header among the first rows, if there is one, and what [file] must say of it."""
    fullest = max(_filled(row.cells) for row in first)
    top = next(row for row in first if _filled(row.cells) >= 0.6 * fullest)
    if date_places(top.cells):
        return top, {"dates_across": True}
    top = next((row for row in first if _filled(row.cells) >= 0.9 * fullest and _is_header(row.cells)), top)
    for upper, lower in pairwise(first):
        is_pair = top in (upper, lower) and all(_is_header(row.cells) for row in (upper, lower))
        if is_pair and 1 < _filled(upper.cells) < fullest and not any(map(_is_figure, lower.cells)):
            names = joined_header(upper.cells, lower.cells)
            if _distinct(names) >= fullest > _distinct(lower.cells):
                return lower._replace(cells=names), {"header_rows": 2}
    return top if _is_header(top.cells) else None, {}


def _distinct(names: list[str]) -> int:
    return len({name.strip() for name in names} - {""})


def _is_figure(cell: str) -> bool:
    return values.parse_duration(cell, "seconds", ".") is not None


def _columns(rows: list[Row], header: list[str], header_line: int) -> list[Column]:
    rows = [row for row in rows if row.line > header_line and _is_data(row.cells) and row.cells != header]
    data = [row.cells + [""] * len(header) for row in rows]
    names = {place: name.strip() for place, name in enumerate(header) if name.strip()}
    return _without_thousands([Column(name, [row[place] for row in data]) for place, name in names.items()])


def _without_thousands(columns: list[Column]) -> list[Column]:
    """Where the file has decimal commas, rewrite 1.234 and 1,234, which would be taken the English way."""
    numbers = [each for each in columns if each.shape == "number"]
    marks = {
        values.shown_decimal_mark(cell) for each in numbers for cell in each.counts if not cell.isdigit()
    }
    if marks - {None} != {","}:
        return columns

    def plain(cell: str) -> str:
        if not EITHER_MARK.fullmatch(cell.strip()):
            return cell
        return cell.replace(".", "").replace(",", ".")

    return [Column(each.name, list(map(plain, each.cells))) if each in numbers else each for each in columns]


def _repaired(columns: list[Column], header_line: int) -> Profile:
    repairs = find_repairs(columns) if columns and columns[0].cells else {}
    columns = [
        Column(each.name, list(map(cell_repair(repairs[each], each.cells), each.cells)))
        if each in repairs
        else each
        for each in columns
    ]
    return Profile(columns, header_line, repairs={each.name: repair for each, repair in repairs.items()})


def _filled(cells: Iterable[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


def _is_header(cells: list[str]) -> bool:
    has_times = any(moment_in(cell) or RANGE_OF_DATES.fullmatch(cell) for cell in cells)
    return not has_times and any(char.isalpha() for cell in cells for char in cell)


def _is_data(cells: list[str]) -> bool:
    return _filled(cells) > 1 and not re.match(r"(grand |sub)?total", cells[0].strip(), re.IGNORECASE)
