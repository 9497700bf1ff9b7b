"""Small tables for people: as plain text for a terminal, and as HTML for a notebook."""

import re
from collections.abc import Callable, Iterable, Sequence
from html import escape
from numbers import Number
from typing import Any

MISSING = "-"
_WRITTEN_NUMBER = re.compile(r"[-+]?\d[\d,]*(\.\d+)?%?")


def cell_text(value: Any) -> str:
    """Write a value for people: about four digits of a float, yes or no, and a dash for nothing."""
    if isinstance(value, list):
        return " ".join(map(cell_text, value)) or MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1000 else f"{value:.1f}"
    return MISSING if value is None else str(value)


def text_table(
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    write: Callable[[Any], str] = cell_text,
    underline: bool = False,
) -> str:
    """Lay out rows in columns, with numbers aligned to the right and text to the left.

    Args:
        header: The name of each column.
        rows: One value for each column. Text such as "1,200.5" or "85%" is aligned as a number.
        write: Turns a value into the text of its cell.
        underline: Whether to draw dashes under the header.

    Returns:
        The lines of the table, with no newline at the end.
    """
    columns = []
    for name, *values in zip(header, *rows, strict=True):
        cells = [write(value) for value in (name, *values)]
        width = max(map(len, cells))
        if underline:
            cells.insert(1, "-" * width)
        align = str.rjust if all(map(_is_number_or_missing, values)) else str.ljust
        columns.append([align(cell, width) for cell in cells])
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


def html_table(
    header: Sequence[str], rows: Sequence[Sequence[Any]], *, title: str, notes: Sequence[str] = ()
) -> str:
    """The same table under a title, with a paragraph for each note. All text stays text."""

    def line(tag: str, values: Sequence[Any]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell_text(value))}</{tag}>" for value in values) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    table = f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>" if rows else ""
    return f"<p><b>{escape(title)}</b></p>{table}" + "".join(f"<p>{escape(note)}</p>" for note in notes)


def _is_number_or_missing(value: Any) -> bool:
    if isinstance(value, str):
        return value in ("", MISSING) or bool(_WRITTEN_NUMBER.fullmatch(value))
    return value is None or isinstance(value, Number)
