"""Drafts the mapping of a report with counts for each interval, long or wide."""

import re
from itertools import pairwise
from string import digits
from typing import Any

from ...source import values
from . import vocabulary as words
from .draft import MappingDraft, is_amount, is_label, take_start, time_value
from .profile import Column, Unclaimed

_OFFERED = (
    r"offered|presented|received|angebot|nco\b|volume",
    r"calls\b|contacts|anrufe|appels|llamadas|incoming|inbound|count\b|t$|total$",
)
_ANSWERED = r"answered|handled|angenommen|ans\b|acd calls|nch\b"
_ABANDONED = r"aban|abn|abd|ab\b|lost|missed|aufgelegt"
_NOT_COUNT = r"pct|percent|rate|avg|average|mean|time|max|within|short|sl\b|level|forecast"
_ROLE_WORDS = re.compile(rf"({'|'.join(_OFFERED)}|{_ANSWERED}|{_ABANDONED}|aht|agents)\w*|\d+s?")


def _is_count(column: Column) -> bool:
    return column.shape == "number" and not column.is_named(_NOT_COUNT)


def draft_intervals(columns: list[Column]) -> MappingDraft | None:
    """Draft the mapping of a report of counts; None unless the export has a time and numbers of calls."""
    draft, unclaimed = MappingDraft({"kind": "intervals"}), Unclaimed(columns)
    start, date = take_start(unclaimed)
    hour = unclaimed.take(_is_count, r"hour$|hour of|stunde|hr$")
    across = [
        each for each in unclaimed.columns if ":" in each.name and values.parse_clock(each.name) is not None
    ]
    if not (start or date) or _lists_calls(columns, start):
        return None
    if start:
        draft.fields["interval_start"] = time_value(start, date)
    elif not across:
        draft.fields["interval_start"] = {"date": date, "column": hour, "unit": "hours"} if hour else date
        if not hour:
            draft.doubts.append(
                "no column seems to hold the time of day, so each row is taken as a whole day."
            )
    draft.fields["queue"] = unclaimed.take(
        lambda each: is_label(each) and not _is_figure(each), *words.QUEUE, unless="time|level|pct"
    )
    if across:
        draft.series = [
            {"fields": {"interval_start": {"date": date, "value": each.name}, "calls": each}}
            for each in across
        ]
    elif not _add_figures(draft, unclaimed, start or date):
        return None
    _note_breakdown(draft, unclaimed)
    return draft


def _lists_calls(columns: list[Column], start: Column | None) -> bool:
    """Whether the export has a row for each call instead of counts."""
    signs = f"{words.CALL_ID[0]}|outcome|dispo|caller|anrufer|appelant|ani$"
    if start and not start.is_on_grid:
        signs += f"|status|result|duration|{words.WAIT[0]}|{words.TALK[0]}"
    # A report may be broken down by outcome, but then its waits are averages or totals.
    has_outcomes = any(
        {"answered", "abandoned"} <= set(map(words.outcome_of, _commonest_words(each))) for each in columns
    )
    has_waits = any(
        each.is_named(words.WAIT[0]) and not each.is_named("avg|average|mean|max|total") for each in columns
    )
    return (has_outcomes and has_waits) or any(each.is_named(signs) for each in columns)


def _commonest_words(column: Column) -> list[str]:
    return [word for word, _ in column.counts.most_common(10)]


def _is_figure(column: Column) -> bool:
    return column.shape == "number" and len(column.words) > 1 and not column.is_named(r"id\b|no\b|number")


def _add_figures(draft: MappingDraft, unclaimed: Unclaimed, time: Column | None) -> bool:
    """Add the counts, as fields or as a series for each queue. Returns whether any were found."""
    groups: dict[str, list[Column]] = {}
    for column in filter(is_amount, unclaimed.columns):
        label, _, role = re.sub(r"[_:/|-]+", " ", column.name).strip().rpartition(" ")
        if (
            label.strip()
            and _ROLE_WORDS.fullmatch(role.lower())
            and not column.is_named("pct|total |ttl|all ")
        ):
            groups.setdefault(label.strip(), []).append(column)
    wide = {}
    for label, members in groups.items():
        part = _figures(Unclaimed(members))
        is_role = label.lower() in ("calls", "contacts") or _ROLE_WORDS.match(label.lower().lstrip(digits))
        if part["fields"]["calls"] and not is_role:
            wide[label] = part
    if len(wide) < 2 and (long := _figures(unclaimed))["fields"]["calls"]:
        draft.fields.update(long.pop("fields"))
        draft.tables.update(long)
        return True
    if len(wide) < 2:
        counts = list(filter(_is_count, unclaimed.columns))
        on_grid = time and time.shape != "date" and time.is_on_grid
        if (
            not on_grid
            or len(counts) < len(unclaimed.columns)
            or any(each.is_named("wait|talk|dur") for each in counts)
        ):
            return False
        wide = {each.name: {"fields": {"calls": each}} for each in counts}
    for label, part in wide.items():
        draft.series.append(part | {"fields": {"queue": {"value": label}} | part["fields"]})
    return bool(wide)


def _figures(unclaimed: Unclaimed) -> dict[str, dict[str, Any]]:
    bands = _bands(unclaimed)
    abandoned, answered = unclaimed.take(_is_count, _ABANDONED), unclaimed.take(_is_count, _ANSWERED)
    calls: Any = unclaimed.take(_is_count, *_OFFERED, unless="out")
    if calls is None and answered and max(answered.amounts) > 1:
        calls = {"add": [answered, abandoned]} if abandoned else answered
    handle = unclaimed.take(is_amount, r"aht", r"(avg|average|mean).* handl", r"handl\w* (time|sec|dur)")
    is_total = handle and handle.is_named("total|sum") and (answered or calls)
    fields = {
        "calls": calls,
        "answered": answered,
        "abandoned": abandoned,
        "aht_s": {"column": handle, "per": answered or calls} if is_total else handle,
        "agents": unclaimed.take(
            lambda each: each.shape == "number", r"agents|staff|fte|headcount", unless="time|req"
        ),
    }
    if not bands:
        return {"fields": fields}
    rising = all(
        a <= b
        for low, high in pairwise(bands.values())
        for a, b in zip(low.amounts, high.amounts, strict=True)
    )
    if not rising and not answered:
        fields["answered"] = {"add": list(bands.values())}
    closed = {str(wait_s): column for wait_s, column in bands.items() if wait_s - 1 not in bands}
    return {"fields": fields, "answered_within" if rising else "answered_between": closed}


def _bands(unclaimed: Unclaimed) -> dict[int, Column]:
    """Columns such as `Answered within 20s`, or a run such as Sales_10, Sales_20, Sales_60."""
    bands = {}
    for column in unclaimed.columns:
        wait = re.search(r"(?<=\D)(\d+) ?(s|secs?|seconds)?\W*$", column.name)
        if (
            wait
            and column.shape == "number"
            and not column.is_named(f"pct|percent|rate|sl|service|{_ABANDONED}")
        ):
            bands[int(wait[1])] = column
    if len(bands) < 3 and not all(column.is_named(_ANSWERED) for column in bands.values()):
        return {}
    unclaimed.columns = [column for column in unclaimed.columns if column not in bands.values()]
    return dict(sorted(bands.items()))


def _note_breakdown(draft: MappingDraft, unclaimed: Unclaimed) -> None:
    """Deal with text columns that split an interval: filter on them, take them as the queue, or add up."""
    for column in unclaimed.columns:
        if column.shape != "text" or len(column.counts) < 2 or column.is_named("day|week|month"):
            continue
        if other := sorted(
            word for word in column.counts if words.has(word, f"{words.NOT_VOICE}|{words.NOT_INBOUND}")
        ):
            draft.top.setdefault("drop", []).append({column: other})
        elif draft.fields["queue"] is None and not draft.series:
            draft.fields["queue"] = column
        else:
            draft.top["sum_rows"] = True
            draft.doubts.append(f"rows that differ only in {column.name} are added up.")
