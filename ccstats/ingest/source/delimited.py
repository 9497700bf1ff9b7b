"""Splits delimited text into rows, forgivingly and with their line numbers."""

import csv
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from . import limits
from .encoding import line_too_long

_DELIMITERS = "\t;,|"
_MAX_QUOTED_FIELD_LINES = 50

csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))


class Row(NamedTuple):
    """The cells of one line or record. With a `fault`, the row is rejected for that reason."""

    line: int
    cells: list[str]
    fault: str = ""


@dataclass(frozen=True)
class Dialect:
    """How cells are written: what separates them, and whether double quotes may enclose them."""

    delimiter: str
    quoted: bool = True


def _lines(path: Path, name: str) -> Iterator[tuple[int, str]]:
    with path.open(encoding="utf-8", errors="replace", newline="\n") as stream:
        for number, line in enumerate(iter(lambda: stream.readline(limits.LINE_BYTES + 1), ""), start=1):
            if len(line) > limits.LINE_BYTES:
                raise line_too_long(name, number)
            yield number, line.rstrip("\r\n\x1a").replace("\0", "").replace("\r", " ").lstrip("\ufeff")


def sniff_delimiter(path: Path, name: str) -> str:
    """The mark that splits most lines into the same number of cells; of two, the one that makes more."""
    lines = list(islice((line for _, line in _lines(path, name) if line.strip()), 200))

    def score(delimiter: str) -> tuple[int, int]:
        widths = Counter(len(_split(line, delimiter, strict=False) or []) for line in lines)
        split_lines = sum(count for width, count in widths.items() if width > 1)
        usual = max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))
        return 4 * split_lines + usual[0], usual[1]

    best = max(_DELIMITERS, key=score)
    return best if score(best)[0] else ","


def read_rows(path: Path, name: str, dialect: Dialect) -> Iterator[Row]:
    """Every row that is not a blank line. A stray quote costs its own row, never the rows after it."""
    source = _lines(path, name)
    ahead: deque[tuple[int, str]] = deque()
    while item := (ahead.popleft() if ahead else next(source, None)):
        number, line = item
        if not line.strip():
            continue
        if not dialect.quoted or '"' not in line:
            yield Row(number, line.split(dialect.delimiter))
        elif cells := _split(line, dialect.delimiter):
            yield Row(number, cells)
        elif line.count('"') % 2 == 0:
            yield Row(number, _split(line, dialect.delimiter, strict=False) or [line])
        else:
            ahead.extend(islice(source, _MAX_QUOTED_FIELD_LINES - len(ahead)))
            yield _spanning_row(number, line, ahead, dialect.delimiter)


def _spanning_row(number: int, line: str, ahead: deque[tuple[int, str]], delimiter: str) -> Row:
    """The row whose quoted cell runs on into the lines `ahead`, or a faulty row if the quote never closes."""
    text = line
    for taken, (_, following) in enumerate(ahead, start=1):
        text += "\n" + following
        if '"' in following and (cells := _split(text, delimiter)):
            for _ in range(taken):
                ahead.popleft()
            return Row(number, cells)
    return Row(number, line.split(delimiter), "a quote is opened and never closed")


def _split(line: str, delimiter: str, *, strict: bool = True) -> list[str] | None:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=delimiter != " ", strict=strict))
    except csv.Error:
        return None
