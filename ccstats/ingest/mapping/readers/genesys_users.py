"""Flattens Genesys Cloud user details into one row for each presence of each user."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout

COLUMNS = ("userId", "startTime", "endTime", "systemPresence", "routingStatus")

_LIST_KEY = "userDetails"
# The presence that a routing status stands for, where an export has no presences.
_PRESENCES = {"IDLE": "ON_QUEUE", "INTERACTING": "ON_QUEUE", "OFF_QUEUE": "OFFLINE"}

_Span = dict[str, Any]


def recognises(export: Export) -> bool:
    """Whether the export holds user details."""
    return export.shape == "json" and any(
        "userId" in record.fields and record.fields.keys() & {"primaryPresence", "routingStatus"}
        for record in islice(export.records(_LIST_KEY), 5)
    )


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each presence, or an empty one for a user who has none."""
    for line, user, fault in export.records(_LIST_KEY):
        try:
            presences = list(_presences(user))
        except (AttributeError, TypeError, ValueError):
            presences, fault = [], "primaryPresence or routingStatus is not a list of timed states"
        for presence in presences or [{}]:
            fields = presence | {"userId": user.get("userId")}
            yield Row(line, [cell_text(fields.get(name)) for name in COLUMNS], fault)


def _presences(user: dict[str, Any]) -> Iterator[_Span]:
    statuses = [
        each | {"systemPresence": _PRESENCES.get(each.get("routingStatus"), each.get("routingStatus"))}
        for each in user.get("routingStatus") or []
    ]
    if not user.get("primaryPresence"):
        yield from statuses
        return
    not_idle = [each for each in statuses if each.get("routingStatus") in ("INTERACTING", "NOT_RESPONDING")]
    by_start = {_time(each, "startTime"): each for each in not_idle}
    starts = sorted(by_start)
    for presence in user["primaryPresence"]:
        yield presence
        if presence.get("systemPresence") == "ON_QUEUE":
            first, last = (bisect_left(starts, _time(presence, key)) for key in ("startTime", "endTime"))
            yield from _interruptions(presence, {start: by_start[start] for start in starts[first:last]})


def _interruptions(presence: _Span, statuses: dict[datetime, _Span]) -> Iterator[_Span]:
    """Calls and missed calls, by their start, each followed by the rest of the time on queue."""
    for status in statuses.values():
        end = _time(status, "endTime")
        if end >= _time(presence, "endTime"):
            yield status | {"endTime": presence.get("endTime")}
            continue
        yield status
        if end not in statuses:
            yield presence | {"startTime": status["endTime"]}


def _time(span: _Span, key: str) -> datetime:
    return datetime.fromisoformat(span[key]) if span.get(key) else datetime.max.replace(tzinfo=UTC)
