"""Drafts an interval's handle time, waits and staff. Each may be a mean or a total, in any unit."""

import re
import statistics
from collections import Counter
from dataclasses import dataclass
from typing import Any

from ...source.conventions import unit_in_header
from ...source.values import UNIT_SECONDS
from . import interval_words as words
from .draft import MappingDraft, is_amount
from .interval_counts import Counts, grows_with, is_whole
from .profile import Column, Unclaimed

_PLAUSIBLE_HANDLE_S = (20, 1200)  # a factor of 60, so that only one of seconds and minutes fits
_LONGEST_HANDLE_S = 3600
_USUAL_HANDLE_S = 300
_MIN_FRACTIONS = 20  # by chance, so many are all below .60 once in 27,000 columns
_PLAUSIBLE_OCCUPANCY = (0.03, 1.8)
_NOT_DURATION = (
    rf"{words.OTHER}|{words.SHARE}|{words.SERVICE_LEVEL}|count\b|number|holds|{words.SHORT}|within"
)
_DURATION = rf"{words.TIME}|{words.MEAN}|secs?\b|seconds|min|hours|hrs|ms\b|handling$"


@dataclass(frozen=True)
class _Habit:
    """How a report writes its handle time, which hints at how it writes other durations.

    Attributes:
        is_total: Whether a column that does not say is a total; None if that is not known.
        unit: The unit of numbers whose header names none: a unit, a $setting, or None for seconds.
        mean_s: The typical handle time.
    """

    is_total: bool | None = None
    unit: str | None = None
    mean_s: float = _USUAL_HANDLE_S


def _is_duration(column: Column) -> bool:
    if not (is_amount(column) or column.shape == "clock") or column.shape == "empty":
        return False
    is_named = column.is_named(_DURATION) or column.is_named(
        rf"^(({words.SUM}) )?(talk|acw|wrap( up)?)$|({words.SUM}) h[ao]"
    )
    return (column.shape != "number" or is_named) and not column.is_named(_NOT_DURATION)


def add_durations(draft: MappingDraft, unclaimed: Unclaimed, fields: dict[str, Any], counts: Counts) -> None:
    """Fill in the handle time or its parts, the mean waits, and the agents or their staffed time."""
    staffed = unclaimed.take(
        lambda each: (
            _is_duration(each)
            and (each.shape != "number" or each.is_named(f"{words.TIME}|hours|hrs|min|sec"))
        ),
        words.STAFFED,
        unless=f"{words.MEAN}|{words.PART_OF_STAFF}",
    )
    abandon_wait = unclaimed.take(_is_duration, *words.ABANDONED)
    wait = unclaimed.take(_is_duration, *words.WAIT, unless=f"{words.HOLD}|{words.HANDLE}")
    wrap = unclaimed.take(_is_duration, words.WRAP, unless=words.TALK)
    handle = unclaimed.take(_is_duration, words.HANDLE)
    talk = (
        None
        if handle
        else unclaimed.take(
            _is_duration, words.TALK, words.CALL_LENGTH, unless=f"interval|period|ring|^{words.HOLD}"
        )
    )
    habit = _Habit()
    if main := handle or talk:
        fields["aht_s" if handle else "talk_s"], habit = _handle_time(draft, main, counts.served)
    if talk:
        hold = unclaimed.take(_is_duration, words.HOLD)
        for name, column in {"hold_s": hold, "wrap_s": wrap}.items():
            fields[name] = column and _duration(draft, column, counts.served, habit)
        if hold:
            _ask_whose_hold(draft, unclaimed, fields, hold, counts.served)
        if hold and not (wait or wrap):
            _ask_what_hold_is(draft, fields, hold)
        else:
            names = " plus ".join(each.name for each in (talk, hold, wrap) if each)
            draft.doubts.append(f"the handle time is taken to be {names}.")
    if abandon_wait and counts.abandoned:
        fields["abandon_wait_s"] = _duration(draft, abandon_wait, counts.abandoned, habit)
    if wait:
        is_of_answered = wait.is_named(f"{words.WAIT[0]}|{words.ANY_ANSWERED}")
        calls = counts.served if is_of_answered or abandon_wait else counts.offered or counts.served
        fields["asa_s"] = _duration(draft, wait, calls, habit)
        if not is_of_answered:
            draft.doubts.append(
                f"{wait.name} gives the speed of answer, though it may include callers who hung up."
            )
    fields["agents"] = unclaimed.take(
        lambda each: each.shape == "number",
        *words.AGENTS,
        unless=f"{words.OTHER}|{words.SHARE}|{words.TIME}|{words.PART_OF_STAFF}|hours|{words.ANY_ANSWERED}",
    )
    if staffed:
        fields["staffed_s"] = _staffed_time(draft, staffed, counts.served, habit)
        if fields["staffed_s"]:
            fields["agents"] = None  # a head count includes those who were there for a minute


def _ask_whose_hold(
    draft: MappingDraft, unclaimed: Unclaimed, fields: dict[str, Any], hold: Column, served: Column
) -> None:
    """A report that counts the calls put on hold may well average the hold over those alone."""
    if not hold.is_named(words.MEAN):
        return
    held = unclaimed.take(
        is_whole, words.HOLD, unless=f"{_DURATION}|{words.SHARE}|{words.OTHER}|{words.ANY_ABANDONED}"
    )
    if held:
        setting = draft.ask(
            "hold_is_per",
            f"Over which calls is {hold.name} the mean?",
            {"held": f"only those in {held.name}", "answered": f"all in {served.name}"},
        )
        mean = fields["hold_s"]
        fields["hold_s"] = [
            {"add": [mean], "per": {"add": [served], "per": held}, "when": {setting: "held"}},
            {"add": [mean], "when": {setting: "answered"}},
        ]


def _ask_what_hold_is(draft: MappingDraft, fields: dict[str, Any], hold: Column) -> None:
    """Simple switches, which report no other wait, call the wait in the queue "hold time"."""
    setting = draft.ask(
        "hold_is",
        f"Is {hold.name} the wait in the queue, or time on hold after an agent has answered?",
        {"wait": "the wait in the queue", "hold": "part of the handle time"},
    )
    value = fields["hold_s"]
    for name, choice in {"asa_s": "wait", "hold_s": "hold"}.items():
        fields[name] = {"add": [value], "when": {setting: choice}}


def _typical(column: Column, per: Column | None = None) -> float:
    """The median of a column's numbers above 0, or of their ratios to `per`."""
    divisors = per.amounts if per else [1.0] * len(column.amounts)
    ratios = [a / b for a, b in zip(column.amounts, divisors, strict=True) if a > 0 and b > 0]
    return statistics.median(ratios) if ratios else 0.0


def _is_minutes_dot_seconds(column: Column) -> bool:
    """Whether 3.45 means 3:45, as the header says or as values that skip from 3.59 to 4.00 show."""
    if column.shape != "number" or any(round(each % 1, 2) >= 0.6 for each in column.amounts):
        return False
    by_minute = Counter(int(each) for each in set(column.amounts) if each % 1)
    is_shown = by_minute.total() >= _MIN_FRACTIONS and any(
        min(size, by_minute[minute + 1]) >= 4 for minute, size in by_minute.items()
    )
    return is_shown or bool(re.search(r"(mm?|min)[.,](ss|sec)", column.name.lower()))


def _stated_unit(column: Column) -> str | None:
    """The unit of a column's `amounts`, if its cells or its header show it."""
    if column.shape != "number":
        return "seconds"
    if _is_minutes_dot_seconds(column):
        return "minutes"
    is_from_a_sheet = 0 < _typical(column) < 0.05 and any(round(each, 3) != each for each in column.amounts)
    return unit_in_header(column.name) or ("days" if is_from_a_sheet else None)


def _named_total(column: Column) -> bool | None:
    return False if column.is_named(words.MEAN) else True if column.is_named(words.SUM) else None


def _handle_time(draft: MappingDraft, column: Column, calls: Column) -> tuple[Any, _Habit]:
    """Read the handle or talk time in whichever way makes calls last as long as calls do."""
    is_total, stated = _named_total(column), _stated_unit(column)
    if is_total is None:
        is_total = grows_with(column, calls)
    means = {
        (total, unit): _typical(column, calls if total else None) * UNIT_SECONDS[unit]
        for total in ((False, True) if is_total is None else (is_total,))
        for unit in ((stated,) if stated else ("seconds", "minutes", "milliseconds", "hours")[: 3 + total])
    }
    low, high = _PLAUSIBLE_HANDLE_S
    plausible = [key for key, mean_s in means.items() if low <= mean_s < high]
    plausible = plausible or [key for key, mean_s in means.items() if 1 <= mean_s <= _LONGEST_HANDLE_S]
    # Seconds need no evidence, unless they are implausible.
    plausible = [key for key in plausible if key[1] == "seconds"] or plausible or list(means)[:1]
    if len({total for total, _ in plausible}) == 1:
        is_total = plausible[0][0]
    units = list(dict.fromkeys(unit for _, unit in plausible))
    unit = stated
    if not stated and units != ["seconds"]:
        unit = _ask_unit(draft, column, units[0] if len(units) == 1 else None)
    habit = _Habit(
        is_total if _named_total(column) is None else None,
        None if stated or units == ["seconds"] else unit if units == ["milliseconds"] else units[0],
        means[plausible[0]] or _USUAL_HANDLE_S,
    )
    return _value(draft, column, calls, is_total, unit), habit


def _ask_unit(draft: MappingDraft, column: Column, likely: str | None) -> str:
    units = {
        unit: f"{column.filled[0]} is in {unit}" for unit in ("seconds", "minutes", "hours", "milliseconds")
    }
    return draft.ask(f"unit of {column.name}", f"In which unit is {column.name}?", units, likely)


def _duration(draft: MappingDraft, column: Column, calls: Column, habit: _Habit) -> Any:
    """A wait, hold or wrap-up. Their size says little, so they follow the handle time or are asked about."""
    is_total, unit = _named_total(column), _stated_unit(column)
    if is_total is None:
        is_total = habit.is_total
    if unit is None and habit.unit:
        # A report in milliseconds has all in them, but one with talk in minutes may have waits in seconds.
        unit = habit.unit if habit.unit.startswith("$") else _ask_unit(draft, column, None)
    elif unit is None and _typical(column, None if is_total is False else calls) > _LONGEST_HANDLE_S:
        unit = _ask_unit(draft, column, "milliseconds")
    return _value(draft, column, calls, is_total, unit)


def _value(
    draft: MappingDraft, column: Column, calls: Column, is_total: bool | None, unit: str | None
) -> Any:
    mean: dict[str, Any] = {"column": column, "unit": unit if column.shape == "number" else None}
    if _is_minutes_dot_seconds(column):
        # 3.45 is 345 hundredths, less 40 for each whole minute.
        hundredths = {"column": column, "unit": "seconds", "per": {"value": "0.01"}}
        excess = hundredths | {"extract": r"^\s*(\d+)", "per": {"value": "0.025"}}
        mean = {"add": [hundredths], "subtract": [excess]}
        draft.doubts.append(f"{column.name} is taken as minutes and seconds, so that 3.45 is 3:45.")
    total = mean | {"per": calls}
    if is_total is not None:
        return total if is_total else column if mean == {"column": column, "unit": None} else mean
    setting = draft.ask(
        f"{column.name} is",
        f"Is {column.name} the mean for a call, or the total of the interval?",
        {"mean": "the mean for a call", "total": f"the total, to be divided by {calls.name}"},
    )
    return [mean | {"when": {setting: "mean"}}, total | {"when": {setting: "total"}}]


def _staffed_time(draft: MappingDraft, column: Column, calls: Column, habit: _Habit) -> Any:
    """Staffed time, in the unit in which the agents are neither idle nor more than busy."""
    if column.shape == "clock" and re.fullmatch(r"\d+:\d\d", column.filled[0]):
        draft.doubts.append(f"{column.name} is not read, since {column.filled[0]} could be hours or minutes.")
        return None
    if column.shape != "number":
        return column
    if unit := unit_in_header(column.name):
        return {"column": column, "unit": unit}
    low, high = _PLAUSIBLE_OCCUPANCY
    per_call = _typical(column, calls)
    units = [
        unit
        for unit, seconds in UNIT_SECONDS.items()
        if per_call and low <= habit.mean_s / (per_call * seconds) < high
    ]
    if units[:1] == ["seconds"]:
        return column
    return {
        "column": column,
        "unit": _ask_unit(draft, column, units[0] if len(units) == 1 and units != ["days"] else None),
    }
