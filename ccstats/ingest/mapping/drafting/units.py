"""Finds the unit of durations that are plain numbers: from their names, the file's times, or their size."""

import statistics
from typing import Any

from ...source.conventions import unit_in_header
from ...source.values import UNIT_SECONDS
from . import vocabulary as words
from .amounts import Amount, span, spread, terms_of
from .call_columns import CallColumns
from .draft import MappingDraft
from .profile import Column

_UNITS = ("seconds", "milliseconds", "minutes")
FINE_UNITS = ("tenths", "hundredths")
# A call of this typical size is over 15 minutes in seconds and under one in milliseconds, but usual between.
DOUBTFUL_LENGTH = (900, 60_000)
_LENGTHS = ("talk", "handle", "total")
# The range, in seconds, of the median of a role's values above 0. The first roles show a unit best.
_PLAUSIBLE_S = {
    "talk": (15, 3600), "handle": (15, 3600), "total": (15, 3600), "wait": (2, 1800),
    "until_abandon": (2, 1800), "hold": (2, 1200), "wrap": (2, 1200), "menu": (2, 600), "ring": (1, 300),
}  # fmt: skip


class Units:
    """Turns columns into amounts. Columns that name no unit share one, as far as that is plausible."""

    def __init__(self, draft: MappingDraft, found: CallColumns) -> None:
        self.draft, self.found = draft, found
        self._shared: tuple[str | None, str] | None = None
        self._may_be_fine = False
        self.by_role: dict[str, Amount] = {}
        for role in _PLAUSIBLE_S:
            if column := getattr(found, role):
                self.by_role[role] = self.amount(column, role)

    def amount(self, column: Column, role: str) -> Amount:
        """The amount of a column that has, or may have, this role."""
        if column.shape in ("clock", "duration"):
            if column.is_named("h+ mm$"):
                self.draft.top["clock_durations"] = "HH:MM"
            return _scaled(column, None, "seconds")
        if named := _named_unit(column):
            return _scaled(column, None if unit_in_header(column.name) else named, named)
        sizes = [size for size in map(column.amount, spread(self.found.rows)) if size and size > 0]
        if sizes and max(sizes) < 1 and statistics.median(sizes) < 0.05:
            return _scaled(column, "days", "days")
        low, high = _PLAUSIBLE_S[role]
        plausible = [
            unit
            for unit in _UNITS
            if not sizes or low <= statistics.median(sizes) * UNIT_SECONDS[unit] <= high
        ]
        if self._shared and (
            self._may_be_fine or self._shared[1] in plausible or _is_small(sizes, self._shared[1])
        ):
            return _scaled(column, *self._shared)
        unit = self._proven(column)
        if unit is None and role in _LENGTHS and _could_be_fine(sizes):
            unit = self._ask(column, sizes, (*_UNITS, *FINE_UNITS), None), next(iter(plausible), "hundredths")
            self._may_be_fine = self._shared is None
        unit = unit or self._likely(column, sizes, plausible)
        if sizes:
            self._may_be_fine |= self._shared is None and unit[1] in FINE_UNITS
            self._shared = self._shared or unit
        return _scaled(column, *unit)

    def _proven(self, column: Column) -> tuple[str | None, str] | None:
        """The unit in which the column, alone or with other durations, gives the time between two others."""
        found = self.found
        rows = [row for row in spread(found.rows) if column.amount(row)][:60]
        others = [
            each for each in (found.wait, found.talk, found.hold, found.menu) if each and each != column
        ]
        for unit in (*_UNITS, *FINE_UNITS) if rows else ():
            parts = [_scaled(each, None, _unit_beside(each, unit)) for each in others]
            for start, end in (
                (found.answer, found.end),
                (found.start, found.end),
                (found.start, found.answer),
            ):
                own = _scaled(column, None, unit)
                if start and end and terms_of(span(start, end), [], [own, *parts], rows).get(own):
                    return (None if unit == "seconds" else unit), unit
        return None

    def _likely(self, column: Column, sizes: list[float], plausible: list[str]) -> tuple[str | None, str]:
        are_whole = all(size == round(size) for size in sizes)
        is_longer_than_minutes = bool(sizes) and max(sizes) > 20
        if "seconds" in plausible and (
            not sizes
            or "minutes" not in plausible
            or (are_whole and (is_longer_than_minutes or len(sizes) < 10))
        ):
            return None, "seconds"  # the usual unit, which `duration_unit` overrides
        is_clear = plausible == ["milliseconds"] or (plausible == ["minutes"] and not are_whole)
        setting = self._ask(column, sizes, _UNITS, plausible[0] if is_clear else None)
        return setting, next(iter(plausible), "seconds")

    def _ask(self, column: Column, sizes: list[float], units: tuple[str, ...], default: str | None) -> str:
        typical = f"{statistics.median(sizes):,.6g}"
        return self.draft.ask(
            "unit" if self._shared is None else f"unit {column.name}",
            f"In what unit is {column.name}, which is typically {typical}?",
            {unit: f"{typical} {spelt_out(unit)}" for unit in units},
            default,
        )


def spelt_out(unit: str) -> str:
    """A unit as a question names it."""
    return f"{unit} of a second" if unit in FINE_UNITS else unit


def _could_be_fine(sizes: list[float]) -> bool:
    """Whether calls' lengths could be counted in tenths or hundredths of a second."""
    low, high = DOUBTFUL_LENGTH
    return (
        bool(sizes) and low < statistics.median(sizes) < high and all(each == round(each) for each in sizes)
    )


def _is_small(sizes: list[float], unit: str) -> bool:
    """Whether these are a few whole seconds, too short for their role but in no other unit either."""
    return unit == "seconds" and all(size == round(size) and size < 60 for size in sizes)


def _named_unit(column: Column) -> str | None:
    named = (
        unit for unit, pattern in words.UNITS.items() if len(column.words) > 1 and column.is_named(pattern)
    )
    return unit_in_header(column.name) or next(named, None)


def _unit_beside(column: Column, unit: str) -> str:
    return (_named_unit(column) or unit) if column.shape == "number" else "seconds"


def _scaled(column: Column, written: str | None, unit: str) -> Amount:
    """A column's amount, taken to be in `unit`. The mapping says `written`, or leaves it to the loader."""

    def seconds(row: int) -> float | None:
        size = column.amount(row)
        return None if size is None else size * UNIT_SECONDS[unit]

    value: Any = {"column": column, "unit": written} if written else column
    return Amount(column.name, value, seconds)
