"""Undoes what reports and spreadsheets do to the cells of a column."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Literal

from .delimited import Row
from .table import SAMPLE_ROWS

Repair = Literal["fill-down", "MM.SS", "MM:SS:00", "afternoon", "HHMMSS", "minus-one", "start-of-range"]

LAST_AFTERNOON_HOUR = 6
CLOCK_HOUR = re.compile(r"(?<![\d:])(\d\d?)(?=:\d\d)")
THREE_PARTS = re.compile(r"\s*(\d+:\d\d):(\d\d)\s*")
MINUTES_DOT_SECONDS = re.compile(r"\s*(\d*)(?:[.,]([0-5]\d?))?\s*")
RANGE_OF_DATES = re.compile(r"\s*(\d[\d./-]{7,9}[T ]\d\d?:\d\d.*?)(?:/| [-–] | to )\d[\d./-]{7,9}[T ].*")
PACKED_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)")
MINUS_ONE = re.compile(r"\s*-1([.,]0+)?\s*")


def _minutes_dot_seconds(cell: str) -> str:
    found = MINUTES_DOT_SECONDS.fullmatch(cell)
    if found and cell.strip():
        return f"{found[1] or 0}:{(found[2] or '').ljust(2, '0')}"
    return f"{cell} as MM.SS" if re.search(r"\d", cell) and ":" not in cell else cell  # so it is rejected


def _unpacked(cell: str) -> str:
    found = PACKED_TIME.fullmatch(cell.strip().zfill(6))
    return ":".join(found.groups()) if found and cell.strip() else cell


def _afternoon(cell: str) -> str:
    def later(hour: re.Match[str]) -> str:
        return str(int(hour[0]) + 12) if 1 <= int(hour[0]) <= LAST_AFTERNOON_HOUR else hour[0]

    return CLOCK_HOUR.sub(later, cell)


def _first_group(pattern: re.Pattern[str]) -> Callable[[str], str]:
    return lambda cell: found[1] if (found := pattern.fullmatch(cell)) else cell


def _filling_down() -> Callable[[str], str]:
    above = ""

    def filled(cell: str) -> str:
        nonlocal above
        above = cell if cell.strip() else above
        return above

    return filled


def lacks_half_of_day(cells: Sequence[str]) -> bool:
    """Whether times could be those of a twelve-hour clock without AM and PM."""
    hours = {int(hour) for cell in cells for hour in CLOCK_HOUR.findall(cell)}
    return hours <= set(range(1, 13)) and not any(re.search(r"(?i)\d ?[ap]\.?m|\dz$", cell) for cell in cells)


def end_in_zeros(cells: Sequence[str]) -> bool:
    """Whether every H:MM:SS has 00 for its seconds."""
    return all(found[2] == "00" for found in map(THREE_PARTS.fullmatch, cells) if found)


def cell_repair(repair: Repair, first_cells: Sequence[str]) -> Callable[[str], str]:
    """The function for a column's cells, in order. It leaves alone a file without the damage."""
    if repair == "fill-down":
        return _filling_down()
    if repair == "MM.SS":
        return _minutes_dot_seconds
    if repair == "HHMMSS":
        return _unpacked
    if repair == "minus-one":
        return lambda cell: "" if MINUS_ONE.fullmatch(cell) else cell
    if repair == "start-of-range":
        return _first_group(RANGE_OF_DATES)
    if repair == "afternoon":
        return _afternoon if lacks_half_of_day(first_cells) else str
    return _first_group(THREE_PARTS) if end_in_zeros(first_cells) else str


def repaired(rows: Iterable[Row], repairs: dict[int, Repair], header: list[str]) -> Iterator[Row]:
    """The rows with the columns at these places repaired. Notes and repeated headers stay as they are."""

    def is_data(row: Row) -> bool:
        return len(row.cells) > max(repairs) and row.cells != header and sum(map(bool, row.cells)) > 1

    rows = iter(rows)
    first = list(islice(rows, SAMPLE_ROWS))
    functions = {
        place: cell_repair(repair, [row.cells[place] for row in first if is_data(row)])
        for place, repair in repairs.items()
    }
    for row in chain(first, rows):
        cells = list(row.cells)
        for place, function in functions.items() if is_data(row) else ():
            cells[place] = function(cells[place])
        yield row._replace(cells=cells)
