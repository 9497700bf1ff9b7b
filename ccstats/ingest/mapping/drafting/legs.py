"""Finds the id of a call, and drafts how the rows that share one are merged."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from ...source.values import is_empty
from ..schema import MAX_LEG_PAUSE_S
from . import vocabulary as words
from .amounts import span
from .call_columns import CallColumns
from .draft import MappingDraft, is_label
from .outcomes import Outcomes
from .profile import DURATIONS, Column

_MAX_GAP_S = 4 * 3600  # ids get reused, and the loader merges no rows that lie further apart
_MIN_TIED = 5
_MIN_TIED_SHARE = 0.03
_LEGS_OR_CALLS = {
    "one-call": "parts of one call, such as attempts to ring agents",
    "separate": "calls of their own",
}
_Pair = tuple[int, int]


def draft_call_id(draft: MappingDraft, found: CallColumns, outcomes: Outcomes) -> Any:
    """The value of `call_id`. Adds [legs] and a setting if a call may have several rows in one stay."""
    call_id = _find_id(found)
    if call_id is None or len(call_id.counts) == len(call_id.filled):
        _tie_by_caller(draft, found, outcomes)
    if call_id is None or "legs" in draft.tables:
        return call_id
    is_numbered = found.rest.take(is_label, words.LEG, unless="customer|client|market") is not None
    queue = found.queue.cells if found.queue else [""] * len(call_id.cells)
    pairs = _successive_rows(call_id, found)
    # Rows in two queues are two stays, unless the first would count a caller as lost who went on.
    crossing = [
        (first, second)
        for first, second in pairs
        if queue[first] != queue[second] and outcomes.by_row.get(first) in ("abandoned", None)
    ]
    legs = [(first, second) for first, second in pairs if queue[first] == queue[second]] + crossing
    if not legs and not is_numbered:
        return call_id
    are_attempts = all(outcomes.by_row.get(first) != "answered" for first, _ in legs)
    wait, is_clear = _how_waits_add(found, legs)
    setting = draft.ask(
        "rows_of_a_call",
        f"What are several rows with the same {call_id.name}" + ("?" if crossing else " in one queue?"),
        _LEGS_OR_CALLS,
        "one-call" if are_attempts and is_clear and not crossing else None,
    )
    draft.tables["legs"] = {"by": ["call_id"] if crossing else ["call_id", "queue"], "wait": wait}
    return {"column": call_id, "when": {setting: "one-call"}}


def _tie_by_caller(draft: MappingDraft, found: CallColumns, outcomes: Outcomes) -> None:
    """Where no id ties them, the rows for each agent who was rung share the caller or the second."""
    start, caller = found.start, found.caller
    if start is None or (caller and len(caller.counts) < 0.05 * len(caller.filled)):
        return  # a switchboard's number stands for many callers
    times = {row: time for row in found.rows if (time := start.instant(row)) is not None}
    has_seconds = any(time % 60 for time in times.values())
    if not (caller or (has_seconds and found.agent)):
        return
    groups = defaultdict(list)
    for row in sorted(times, key=times.__getitem__):
        who = caller.cells[row].strip() if caller else ""
        key = (who if caller and who in caller.counts else times[row], found.date and found.date.cells[row])
        groups[*key, found.queue and found.queue.cells[row]].append(row)
    column = found.wait or found.ring
    wait = column.amount if column else span(start, found.answer, found.left, found.end).seconds
    pairs = [
        (first, second)
        for rows in groups.values()
        for first, second in pairwise(rows)
        if times[second] <= times[first] + (wait(first) or 0) + MAX_LEG_PAUSE_S
    ]
    lost = [[row for row in pair if outcomes.by_row.get(row) != "answered"] for pair in pairs]
    # A call that rang an agent in vain names that agent, and a caller is answered only once.
    rung = [
        rows for rows in lost if rows and (caller or (found.agent and found.agent.cells[rows[0]].strip()))
    ]
    if len(rung) < max(_MIN_TIED, _MIN_TIED_SHARE * len(times), 0.8 * len(pairs)):
        return
    are_at_once = all(times[first] == times[second] for first, second in pairs)
    setting = draft.ask(
        "rows_of_a_call",
        f"What are several rows with the same {caller.name if caller else start.name}"
        + (" that overlap or follow within seconds?" if caller else "?"),
        _LEGS_OR_CALLS,
        "one-call" if caller and has_seconds and are_at_once else None,
    )
    draft.tables["legs"] = {
        "by": ["caller", "queue"],
        "wait": "max" if are_at_once else "elapsed",
        "when": {setting: "one-call"},
    }


def _find_id(found: CallColumns) -> Column | None:
    """The column that the rows of a call share, which need not be the first that is called an id."""
    candidates = [
        column
        for column in found.rest.columns
        if is_label(column)
        and len(column.counts) > max(1, 0.2 * len(column.filled))
        and not column.is_named(words.NOT_CALL_ID)
        and (column.is_named(r"\w*id\b|ref") or not column.is_named(f"{DURATIONS}|{words.LENGTH_OF_TIME}"))
    ]
    named = [each for pattern in words.CALL_ID for each in candidates if each.is_named(pattern)]
    shared = (each for each in (*named, *candidates) if _ties_rows(each, found, is_named=each in named))
    unique = (each for each in named if each.is_named(words.CALL_ID[0]) or _is_unique_id(each))
    call_id = next(shared, None) or next(unique, None)
    if call_id:
        found.rest.columns.remove(call_id)
    return call_id


def _is_unique_id(column: Column) -> bool:
    are_row_numbers = column.filled == [str(number + 1) for number in range(len(column.filled))]
    return len(column.counts) > 0.9 * len(column.cells) and not are_row_numbers


def _ties_rows(column: Column, found: CallColumns, *, is_named: bool) -> bool:
    """Whether a value repeats only in rows that follow each other within minutes."""
    repeats = len(column.filled) - len(column.counts)
    if repeats < (1 if is_named else 5) or len(column.filled) < 0.9 * len(column.cells):
        return False
    close = [pair for pair in _successive_rows(column, found) if _gap_s(found, *pair) < 1800]
    kept = [column.cells[row] for row in found.rows]
    return bool(close) and len(close) >= 0.9 * (len(kept) - len(set(kept)))


def _gap_s(found: CallColumns, first: int, second: int) -> float:
    """The seconds between two rows' arrivals."""
    start, date = found.start, found.date
    if start is None or (date and date.cells[first] != date.cells[second]):
        return float("inf")
    return abs((start.instant(second) or 0) - (start.instant(first) or 0))


def _successive_rows(call_id: Column, found: CallColumns) -> list[_Pair]:
    calls: dict[str, list[int]] = {}
    for row in found.rows:
        if not is_empty(call_id.cells[row]):
            calls.setdefault(call_id.cells[row], []).append(row)
    start = found.start
    pairs = [
        pair
        for rows in calls.values()
        if len(rows) > 1 and start
        for pair in pairwise(sorted(rows, key=lambda row: start.instant(row) or 0))
    ]
    columns = [each for each in vars(found).values() if isinstance(each, Column)] + found.rest.columns
    return [
        (first, second)
        for first, second in pairs
        if _gap_s(found, first, second) < _MAX_GAP_S
        and any(each.cells[first] != each.cells[second] for each in columns)  # a copy is no leg
    ]


def _how_waits_add(found: CallColumns, legs: list[_Pair]) -> tuple[str, bool]:
    """The `wait` of [legs], and whether the rows show it."""
    if not legs or not found.start:
        return "sum", True
    if any(_gap_s(found, *pair) for pair in legs):
        # Each leg has its own start, and callers go on waiting between attempts. Minutes are too coarse.
        has_seconds = any((found.start.instant(row) or 0) % 60 for pair in legs for row in pair)
        return ("elapsed" if has_seconds else "sum"), True
    column = found.wait or found.ring
    wait = column.amount if column else span(found.start, found.answer, found.left, found.end).seconds
    never_falls = all((wait(first) or 0) <= (wait(second) or 0) for first, second in legs)
    return ("max", column is None or len(legs) >= 10) if never_falls else ("sum", len(legs) >= 10)
