"""How each kind of value is written: in a sentence or HTML cell, in a workbook cell and on a chart."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import pandas as pd

MISSING = "–"


@dataclass(frozen=True)
class Unit:
    """A kind of value. Call it to write one: `SHARE(0.8123)` is "81.2%", and a missing value is a dash.

    Attributes:
        write: Writes a value that is not missing.
        cell_format: Excel's number format.
        tick_format: Plotly's format for the ticks of an axis.
        suffix: What a workbook heading and a chart's ticks add, since their numbers are bare.
        is_number: False for text, dates and times.
    """

    write: Callable[[Any], str]
    cell_format: str = "General"
    tick_format: str = ",~r"
    suffix: str = ""
    is_number: bool = True

    def __call__(self, value: Any) -> str:
        return MISSING if pd.isna(value) else self.write(value)


def rounded(value: float, places: int) -> Decimal:
    """Round to `places` decimals. Halves go up as in a spreadsheet, so that page and workbook agree."""
    return Decimal(f"{value:.11f}").scaleb(places).to_integral_value(ROUND_HALF_UP).scaleb(-places)


def _fixed(value: float, places: int = 0) -> str:
    if abs(value) == float("inf"):
        return "no limit"
    number = rounded(value, places)
    return f"{number:,.{places}f}".replace("-", "−") if number else f"{0:.{places}f}"


def _rough_duration(seconds: float) -> str:
    if seconds < 119.5:
        return f"{_fixed(seconds)} s"
    return f"{_fixed(seconds / 60)} minutes" if seconds < 7200 else f"{_fixed(seconds / 3600, 1)} hours"


def _day(day: date) -> str:
    return f"{day:%a} {day.day} {day:%b}"


TEXT = Unit(str, is_number=False)
YES_NO = Unit(lambda value: "yes" if value else "no", is_number=False)
COUNT = Unit(_fixed, "#,##0")
DECIMAL = Unit(lambda value: _fixed(value, 1), "#,##0.0")
RATIO = Unit(lambda value: _fixed(value, 2), "#,##0.00")
SHARE = Unit(lambda value: f"{_fixed(100 * value, 1)}%", "0.0%", ".1~%")
PERCENT = Unit(lambda value: f"{_fixed(100 * value)}%", "0%", ".1~%")
POINTS = Unit(lambda value: f"{_fixed(100 * value, 1)} points", "0.0%", ".1~%")
SECONDS = Unit(lambda value: f"{_fixed(value)} s", "#,##0", suffix=" s")
DURATION = Unit(_rough_duration, "#,##0", suffix=" s")
DAY = Unit(_day, "ddd d mmm yyyy", "%a<br>%-d %b", is_number=False)
DATE = Unit(lambda day: f"{day.day} {day:%b %Y}", "d mmm yyyy", "%-d %b", is_number=False)
CLOCK = Unit(lambda moment: f"{moment:%H:%M}", "hh:mm", "%H:%M", is_number=False)
MOMENT = Unit(lambda at: f"{_day(at)} {at:%H:%M}", "ddd d mmm yyyy hh:mm", "%a %-d<br>%H:%M", is_number=False)


def counted(number: float, noun: str) -> str:
    """Such as "1 call" or "1,200 calls"."""
    return f"{COUNT(number)} {noun}{'' if COUNT(number) == '1' else 's'}"


def listed(items: Sequence[str], limit: int = 5) -> str:
    """Such as "a, b and c", or "a, b and 7 more"."""
    if len(items) > limit:
        items = [*items[: limit - 1], f"{len(items) - limit + 1} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def quoted(names: Iterable[object], limit: int = 5) -> str:
    """Like `listed`, with each name in quotation marks."""
    return listed([f"“{name}”" for name in names], limit)


def sentences(*parts: str) -> str:
    """Join sentences, skipping empty ones."""
    return " ".join(filter(None, parts))


def span(first: date, last: date) -> str:
    """Such as "21 to 27 June 1999"."""
    end = f"{last.day} {last:%B %Y}"
    if (first.year, first.month) == (last.year, last.month):
        return end if first.day == last.day else f"{first.day} to {end}"
    return f"{first.day} {first:%B}{'' if first.year == last.year else f' {first.year}'} to {end}"
