"""Flattens Genesys Cloud user details into one row for each presence of each user."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import islice
from typing import Any

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout

COLUMNS = ("userId", "startTime", "endTime", "systemPresence")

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
    silences = [each for each in statuses if each["systemPresence"] == "NOT_RESPONDING"]
    for presence in user["primaryPresence"]:
        yield presence
        if presence.get("systemPresence") == "ON_QUEUE":
            yield from _interruptions(presence, silences)


def _interruptions(presence: _Span, silences: list[_Span]) -> Iterator[_Span]:
    """An agent who misses a call stays on queue, but is sent no more until they respond."""
    for silence in silences:
        if _time(presence, "startTime") <= _time(silence, "startTime") < _time(presence, "endTime"):
            if _time(silence, "endTime") < _time(presence, "endTime"):
                yield from (silence, presence | {"startTime": silence["endTime"]})
            else:
                yield silence | {"endTime": presence.get("endTime")}


def _time(span: _Span, key: str) -> datetime:
    return datetime.fromisoformat(span[key]) if span.get(key) else datetime.max.replace(tzinfo=UTC)
