"""Flattens Genesys Cloud user details into one row for each presence of each user."""

from bisect import bisect_right
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby, islice, pairwise
from typing import Any

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout

COLUMNS = ("userId", "startTime", "endTime", "systemPresence", "routingStatus")

_LIST_KEY = "userDetails"
# The presence that a routing status stands for, where an export has no presences. Off queue is no state of
# its own, since only the presences, which may be in another file, tell a break from a log-out.
_PRESENCES = {"IDLE": "ON_QUEUE", "INTERACTING": "ON_QUEUE", "OFF_QUEUE": ""}
_NOT_IDLE = ("INTERACTING", "NOT_RESPONDING", "COMMUNICATING")
_OPEN = datetime.max.replace(tzinfo=UTC)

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
        except (AttributeError, KeyError, TypeError, ValueError):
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
    yield from _overlaid(
        user["primaryPresence"], [each for each in statuses if each.get("routingStatus") in _NOT_IDLE]
    )


def _overlaid(presences: list[_Span], statuses: list[_Span]) -> Iterator[_Span]:
    """The presences, cut wherever a routing status says more."""
    timelines = [
        sorted(spans, key=lambda span: (_start(span), _end(span))) for spans in (presences, statuses)
    ]
    edges = sorted({edge for span in presences + statuses for edge in (_start(span), _end(span))})
    pieces = (
        (start, end, _state(*(_at(spans, start) for spans in timelines))) for start, end in pairwise(edges)
    )
    for state, group in groupby(pieces, key=lambda piece: piece[2]):
        if state:
            run = list(group)
            start, end = run[0][0], run[-1][1]
            yield state | {
                "startTime": start.isoformat(),
                "endTime": end.isoformat() if end < _OPEN else None,
            }


def _state(presence: _Span | None, status: _Span | None) -> _Span | None:
    """An agent who chooses a break during a call works on until the call's wrap-up ends."""
    if not (presence and status):
        return presence
    name = presence.get("systemPresence")
    is_on_call = status["routingStatus"] == "INTERACTING" and name != "OFFLINE"
    return status if is_on_call or name == "ON_QUEUE" else presence


def _at(spans: list[_Span], moment: datetime) -> _Span | None:
    place = bisect_right(spans, moment, key=_start)
    return spans[place - 1] if place and moment < _end(spans[place - 1]) else None


def _start(span: _Span) -> datetime:
    return _time(span["startTime"])


def _end(span: _Span) -> datetime:
    return _time(span["endTime"]) if span.get("endTime") else _OPEN


def _time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC)
