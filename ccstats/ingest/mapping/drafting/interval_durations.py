"""Drafts an interval's handle time, waits and staff. Each may be a mean or a total, in any unit."""

import re
import statistics
from dataclasses import dataclass
from typing import Any

from ...source.conventions import unit_in_header
from ...source.values import UNIT_SECONDS
from . import interval_words as words
from .draft import MappingDraft, is_amount
from .interval_counts import Counts, grows_with, is_whole
from .profile import Column, Computed, Unclaimed
from .units import DOUBTFUL_LENGTH, FINE_UNITS, spelt_out

_PLAUSIBLE_HANDLE_S = (20, 1200)  # a factor of 60, so that only one of seconds and minutes fits
_LONGEST_HANDLE_S = 3600
_USUAL_HANDLE_S = 300
_PLAUSIBLE_MEAN_S = (3, 900)  # of a wait or wrap-up: a phone rings for a moment even if an agent is free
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
        handled: The calls that a total handle time is spread over, if not just the answered ones.
    """

    is_total: bool | None = None
    unit: str | None = None
    mean_s: float = _USUAL_HANDLE_S
    handled: Column | None = None


def _is_duration(column: Column) -> bool:
    if not (is_amount(column) or column.shape == "clock") or column.shape == "empty":
        return False
    is_named = column.is_named(_DURATION) or column.is_named(
        rf"^(({words.SUM}) )?(talk|acw|wrap( up)?|wait|delay)$|({words.SUM}) h[ao]"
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
        fields["aht_s" if handle else "talk_s"], habit = _handle_time(draft, unclaimed, main, counts)
    if talk:
        hold = unclaimed.take(_is_duration, words.HOLD) or unclaimed.take(
            lambda each: each.shape == "number" and _is_no_count(each, counts.served, habit), "^hold$"
        )
        for name, column in {"hold_s": hold, "wrap_s": wrap}.items():
            fields[name] = column and _duration(draft, column, habit.handled or counts.served, habit)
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


def _is_no_count(hold: Column, served: Column, habit: _Habit) -> bool:
    """Whether a column called just Hold gives a time, and not the number of calls that were put on hold."""
    if habit.is_total:
        return _typical(hold, served) > 1
    return any(held > calls for held, calls in zip(hold.amounts, served.amounts, strict=True))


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


def _stated_unit(column: Column) -> str | None:
    """The unit of a column's `amounts`, if its cells or its header show it."""
    if column.shape != "number":
        return "seconds"
    is_from_a_sheet = 0 < _typical(column) < 0.05 and any(round(each, 3) != each for each in column.amounts)
    return unit_in_header(column.name) or ("days" if is_from_a_sheet else None)


def _named_total(column: Column) -> bool | None:
    return False if column.is_named(words.MEAN) else True if column.is_named(words.SUM) else None


def _with_outbound(
    draft: MappingDraft, unclaimed: Unclaimed, column: Column, counts: Counts
) -> Column | None:
    """The answered and the outbound calls, if the agents' time in `column` may be that of both."""
    calls = counts.served
    outbound = [each for each in unclaimed.columns if each.is_named(words.OUTBOUND)]
    if column.is_named(rf"in\b|acd|{words.OFFERED[1]}") or any(map(_is_duration, outbound)):
        return None
    made = next((each for each in outbound if is_whole(each) and not each.is_named(words.SHARE)), None)
    if made is None or not any(made.amounts):
        return None
    # A report that adds the two kinds of call up may well do so with their time. A queue's report does not.
    sums = [
        [a + b for a, b in zip(inbound.amounts, made.amounts, strict=True)]
        for inbound in filter(None, (calls, counts.offered))
    ]
    both = [each for each in unclaimed.columns if each.amounts in sums]
    default = "yes" if any(each.is_named("handled") for each in both) else None if both else "no"
    setting = draft.ask(
        "time_has_outbound",
        f"Does {column.name} include the time of the calls in {made.name}?",
        {"yes": "it is spread over those too", "no": "it is of calls that came in"},
        default,
    )
    return Computed(calls.name, calls.cells, {"add": [calls, {"column": made, "when": {setting: "yes"}}]})


def _handle_time(
    draft: MappingDraft, unclaimed: Unclaimed, column: Column, counts: Counts
) -> tuple[Any, _Habit]:
    """Read the handle or talk time in whichever way makes calls last as long as calls do."""
    calls = counts.served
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
    could_be_fine = not stated and high <= means[plausible[0][0], "seconds"] < DOUBTFUL_LENGTH[1]
    if could_be_fine:
        unit = _ask_unit(draft, column, None, FINE_UNITS)
    elif not stated and units != ["seconds"]:
        unit = _ask_unit(draft, column, units[0] if len(units) == 1 else None)
    shared = None if stated or units == ["seconds"] else unit if units == ["milliseconds"] else units[0]
    habit = _Habit(
        is_total if _named_total(column) is None else None,
        unit if could_be_fine else shared,
        means[plausible[0]] or _USUAL_HANDLE_S,
        None if is_total is False else _with_outbound(draft, unclaimed, column, counts),
    )
    return _value(draft, column, habit.handled or calls, is_total, unit), habit


def _ask_unit(draft: MappingDraft, column: Column, likely: str | None, further: tuple[str, ...] = ()) -> str:
    units = {
        unit: f"{column.filled[0]} is in {spelt_out(unit)}"
        for unit in ("seconds", "minutes", "hours", "milliseconds", *further)
    }
    return draft.ask(f"unit of {column.name}", f"In which unit is {column.name}?", units, likely)


def _duration(draft: MappingDraft, column: Column, calls: Column, habit: _Habit) -> Any:
    """A wait, hold or wrap-up. Their size says little, so they follow the handle time or are asked about."""
    is_total, unit = _named_total(column), _stated_unit(column)
    if is_total is None:
        is_total = _as_usual(column, calls, habit, UNIT_SECONDS[unit or "seconds"])
    if unit is None and habit.unit:
        # A report in milliseconds has all in them, but one with talk in minutes may have waits in seconds.
        unit = habit.unit if habit.unit.startswith("$") else _ask_unit(draft, column, None)
    elif unit is None and _typical(column, None if is_total is False else calls) > _LONGEST_HANDLE_S:
        unit = _ask_unit(draft, column, "milliseconds")
    elif unit is None and is_total is False and _could_be_minutes(column):
        unit = _ask_unit(draft, column, None)
    return _value(draft, column, calls, is_total, unit)


def _as_usual(column: Column, calls: Column, habit: _Habit, unit_s: float) -> bool | None:
    """Whether a column is a total, going by the handle time; None if its own values speak against that."""
    if habit.is_total is None or habit.unit:
        return habit.is_total
    low, high = _PLAUSIBLE_MEAN_S
    usual_s, other_s = (
        _typical(column, calls if each else None) * unit_s for each in (habit.is_total, not habit.is_total)
    )
    grows = grows_with(column, calls)
    # Waits grow with the calls even as means, so only a long one is suspect for that.
    is_odd = grows is False if habit.is_total else grows and usual_s > habit.mean_s
    is_odd = is_odd or (not low <= usual_s <= high and grows is not habit.is_total)
    return None if is_odd and low <= other_s <= high else habit.is_total


def _could_be_minutes(mean: Column) -> bool:
    return 0 < _typical(mean) < _PLAUSIBLE_MEAN_S[0] and any(each % 1 for each in mean.amounts)


def _value(
    draft: MappingDraft, column: Column, calls: Column, is_total: bool | None, unit: str | None
) -> Any:
    mean: dict[str, Any] = {"column": column, "unit": unit if column.shape == "number" else None}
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
