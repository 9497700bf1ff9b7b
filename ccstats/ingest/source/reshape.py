"""Turns tables that are laid out for the eye into ones whose rows can each be read on their own."""

import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

from .delimited import Row
from .values import parse_moment

ACROSS = ("Date in header", "Value")
"""The columns that stand for a column for each date."""


def as_heading(row: Row) -> str:
    """The text that a heading's pattern must match: the row's cells, with single spaces."""
    return " ".join(" ".join(row.cells).split())


def with_headings(rows: Iterable[Row], headings: dict[str, str], header: list[str]) -> Iterator[Row]:
    """The rows with a further cell for each heading, such as "Queue: Sales", which holds until the next.

    Args:
        rows: All rows of the file.
        headings: By the name of its column, a pattern whose first group is a heading's value.
        header: The file's own columns.
    """
    latest, width = dict.fromkeys(headings, ""), len(header)
    for row in rows:
        text, cells = as_heading(row), row.cells
        found = {name: each[1] for name, line in headings.items() if (each := re.fullmatch(line, text))}
        if found and cells != header:
            latest |= found
            cells = [""] * (width + len(latest))
        elif len(cells) >= width:
            added = latest if cells == header else latest.values() if text else [""] * len(latest)
            cells = [*cells[:width], *added, *cells[width:]]
        yield row._replace(cells=cells)


def joined_header(upper: list[str], lower: list[str]) -> list[str]:
    """The names in a header of two rows, in which a cell of the upper spans the empty ones to its right."""
    names, group = [], ""
    for above, name in zip_longest(upper, lower, fillvalue=""):
        group = above.strip() or (group if name.strip() else "")
        names.append(f"{group} {name.strip()}".strip())
        group = group if name.strip() else ""
    return names


def _is_date(cell: str) -> bool:
    moment = parse_moment(cell, "day-first") or parse_moment(cell, "month-first")
    return bool(moment and not cell.strip().isdigit() and not (moment.clock.hour or moment.clock.minute))


def date_places(header: list[str]) -> list[int]:
    """The places of a header's dates, if it ends in several, or in those and a total."""
    places = [place for place, cell in enumerate(header) if _is_date(cell)]
    is_run = len(places) > 1 and places == list(range(places[0], places[-1] + 1))
    return places if is_run and places[0] > 0 and len(header) - places[-1] <= 2 else []


def header_down(header: list[str]) -> list[str]:
    """The columns of `dates_down`."""
    return [*(name.strip() or "Time" for name in header[: date_places(header)[0]]), *ACROSS]


def dates_down(rows: Iterable[Row], header: list[str]) -> Iterator[Row]:
    """A row for each filled cell of a table with a column for each date."""
    places = date_places(header)
    for row in rows:
        cells = row.cells + [""] * len(header)
        for place in places if row.cells != header else ():
            if cells[place].strip():
                yield row._replace(cells=[*cells[: places[0]], header[place], cells[place]])
