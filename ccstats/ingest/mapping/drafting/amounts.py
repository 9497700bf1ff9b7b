"""Lengths of time in an export, and the arithmetic that shows what each one covers."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from .profile import Column

ROUNDING_S = 2.01
_DAY_S = 86400
_ROWS = 400
_MIN_AGREEMENT = 0.9
CHANCE_EXCESSES = 6  # if so many are expected by chance, finding none has a chance of 1 in 400


@dataclass(frozen=True, eq=False)
class Amount:
    """A length of time: its `name` for questions, its `value` in a mapping, and the `seconds` of a row."""

    name: str
    value: Any
    seconds: Callable[[int], float | None]

    def plus(self, added: Sequence["Amount"] = (), taken: Sequence["Amount"] = ()) -> "Amount":
        """This amount with others added and taken away. Empty ones among those count as 0."""
        if not added and not taken:
            return self

        def seconds(row: int) -> float | None:
            base = self.seconds(row)
            return None if base is None else base + _sum(added, row) - _sum(taken, row)

        value: Any = {"column": self.value} if isinstance(self.value, Column) else self.value
        if not isinstance(value, dict) or value.keys() & {"add", "subtract"}:
            value = {"add": [value]}
        terms = {
            "add": [*value.get("add", []), *(each.value for each in added)] or None,
            "subtract": [each.value for each in taken] or None,
        }
        return Amount(self.name, value | terms, seconds)

    def only(self, when: Any, *, is_likely: bool = True) -> "Amount":
        """This amount where a condition holds. In the sample it is empty unless that `is_likely`."""
        value: Any = {"column": self.value} if isinstance(self.value, Column) else self.value
        if not isinstance(value, dict) or "when" in value:
            value = {"add": [value]}
        return Amount(self.name, value | {"when": when}, self.seconds if is_likely else lambda _: None)

    def share_above_zero(self, rows: Sequence[int]) -> float:
        """The share of the rows in which it is above 0; 0 if there are none."""
        rows = spread(rows)
        return sum((self.seconds(row) or 0) > 0 for row in rows) / max(1, len(rows))


def first_of(*amounts: Amount | None) -> Amount | None:
    """In each row, the first of the amounts that is not empty."""
    given = [each for each in amounts if each]
    if len(given) < 2:
        return next(iter(given), None)

    def seconds(row: int) -> float | None:
        return next((found for each in given if (found := each.seconds(row)) is not None), None)

    choices = [each.value if isinstance(each.value, list) else [each.value] for each in given]
    return Amount(given[0].name, [value for values in choices for value in values], seconds)


def time_of(column: Column) -> Any:
    """A column of times as a mapping's value, in which 0 and the like are empty."""
    return {"column": column, "blank": column.no_times} if column.no_times else column


def span(start: Column | None, *ends: Column | None) -> Amount:
    """The time from `start` to the first of `ends` that a row has."""
    given = [end for end in ends if end]

    def seconds(row: int) -> float | None:
        first = start.instant(row) if start else None
        last = next((time for end in given if (time := end.instant(row)) is not None), None)
        if first is None or last is None:
            return None
        return (last - first + _DAY_S / 2) % _DAY_S - _DAY_S / 2  # either may lack its date

    name = f"the time from {start.name} to {given[0].name}" if start and given else ""
    return Amount(name, {"from": start and time_of(start), "to": list(map(time_of, given))}, seconds)


def spread(rows: Sequence[int], most: int = _ROWS) -> Sequence[int]:
    """At `most` so many of the rows, from all over the sample."""
    return rows[:: len(rows) // most + 1]


def _sum(amounts: Sequence[Amount], row: int) -> float:
    return sum(each.seconds(row) or 0 for each in amounts)


def agreement(whole: Amount, parts: Sequence[Amount], rows: Sequence[int]) -> float:
    """The share of the rows that have `whole` in which the parts add up to it."""
    gaps = [total - _sum(parts, row) for row in spread(rows) if (total := whole.seconds(row)) is not None]
    return sum(abs(gap) <= ROUNDING_S for gap in gaps) / max(1, len(gaps))


def adds_up(whole: Amount, parts: Sequence[Amount], rows: Sequence[int]) -> bool:
    """Whether the parts add up to the whole in nearly all rows."""
    return agreement(whole, parts, rows) >= _MIN_AGREEMENT


def terms_of(
    whole: Amount | None, sure: Sequence[Amount | None], maybe: Sequence[Amount | None], rows: Sequence[int]
) -> dict[Amount, bool]:
    """Which of `maybe` must be added to `sure` to give `whole`, as far as the rows decide."""
    known, options = [each for each in sure if each], [each for each in maybe if each]
    if whole is None or len(known) < len(sure):
        return {}
    fits = {
        picks: agreement(
            whole, known + [each for each, is_in in zip(options, picks, strict=True) if is_in], rows
        )
        for picks in product((False, True), repeat=len(options))
    }
    best = [picks for picks, fit in fits.items() if fit == max(fits.values()) and fit >= _MIN_AGREEMENT]
    return {each: best[0][at] for at, each in enumerate(options) if len({picks[at] for picks in best}) == 1}


def covers(whole: Amount, part: Amount, rows: Sequence[int]) -> bool | None:
    """Whether one amount includes another, judged by their sizes alone.

    False if the part is at times the larger, True if it never is although by chance it often would be, and
    otherwise None.
    """
    evidence = evidence_of_cover(whole, part, rows)
    return None if evidence is not None and evidence < CHANCE_EXCESSES else evidence is not None


def evidence_of_cover(whole: Amount, part: Amount, rows: Sequence[int]) -> float | None:
    """How often a part that never fills the whole would do so by chance. None if it does exceed it."""
    pairs = [(whole.seconds(row), part.seconds(row)) for row in spread(rows, 4 * _ROWS)]
    sizes = [(large, small) for large, small in pairs if large is not None and small]
    excesses = sum(small > large + ROUNDING_S for large, small in sizes)
    if excesses > 0.01 * len(sizes):
        return None
    # Beside a hold that it includes, a talk leaves about as much as the shortest talk without one.
    room = min((large for large, small in pairs if large and not small), default=0) / 2
    if not room or any(large - small < room for large, small in sizes):
        room = -ROUNDING_S
    parts = sorted(small for _, small in sizes)
    by_chance = sum(len(parts) - bisect_right(parts, large - room) for large, _ in sizes)
    return by_chance / max(1, len(sizes)) / (1 + excesses)
