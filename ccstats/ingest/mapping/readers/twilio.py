"""Flattens TaskRouter events, as the REST API, Event Streams or a webhook delivers them."""

import json
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout
from .twilio_activities import Activities

COLUMNS = (
    "time",
    "event",
    "task",
    "reservation",
    "queue",
    "worker",
    "from",
    "channel",
    "direction",
    "taskType",
)

_LIST_KEY = "events"
_EVENT_TYPE = re.compile(r"(task|task-queue|reservation|worker|workflow)\.")
_HUNG_UP = re.compile(r"^$|h[au]ng.?up|abandon", re.IGNORECASE)
_SENT_ON = re.compile(r"\bttl\b|time.{0,2}out|call.?back|voice.?mail|transfer|redirect", re.IGNORECASE)


def recognises(export: Export) -> bool:
    """Whether the export holds TaskRouter events."""
    if export.shape != "json":
        return False
    events = [_flat(record.fields) for record in islice(export.records(_LIST_KEY), 50)]
    is_empty_page = not events and b'"events"' in export.head
    return is_empty_page or any(
        _EVENT_TYPE.match(cell_text(event.get("eventtype"))) and event.keys() & {"tasksid", "workersid"}
        for event in events
    )


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each event."""
    activities = Activities(layout)
    for line, fields, fault in export.records(_LIST_KEY):
        event = _flat(fields)
        time = _first(event, "eventdatems", "timestampms", "eventdate", "timestamp")
        if event.get("eventtype") == "worker.activity.update":
            for state in activities.states(event, cell_text(time)):
                yield Row(line, [state.get(name, "") for name in COLUMNS], fault)
            continue
        attributes = _object(event.get("taskattributes"))
        channel = event.get("taskchanneluniquename")
        if channel == "default" and "call_sid" in attributes:
            channel = "voice"
        is_call = channel in ("voice", None) and attributes.get("direction") != "outbound"
        is_call = is_call and attributes.get("taskType") not in ("callback", "voicemail")
        cells = (
            time,
            _event_type(event, layout) if is_call else event.get("eventtype"),
            event.get("tasksid"),
            _first(event, "reservationsid", "workersid"),
            _first(event, "taskqueuename", "taskqueuesid"),
            _first(event, "workername", "workersid"),
            attributes.get("from"),
            channel,
            attributes.get("direction"),
            attributes.get("taskType"),
        )
        yield Row(line, list(map(cell_text, cells)), fault)
    activities.warn_of_unlisted(export.name)


def _event_type(event: dict[str, Any], layout: Layout) -> Any:
    """A cancelled task's outcome, which only its free-text reason tells; any other event's own type."""
    if event.get("eventtype") != "task.canceled":
        return event.get("eventtype")
    reason = cell_text(_first(event, "taskcanceledreason", "reason"))
    if _SENT_ON.search(reason):
        return "diverted"
    return "abandoned" if _HUNG_UP.search(reason) else layout.setting("other_cancellations")


def _flat(fields: dict[str, Any]) -> dict[str, Any]:
    """The event's own fields and those of its envelopes, under names without case or underscores."""
    data = _object(fields.get("data"))
    parts = (
        fields,
        data,
        _object(data.get("payload") or fields.get("payload")),
        _object(fields.get("event_data")),
    )
    event = {key.replace("_", "").lower(): value for part in parts for key, value in part.items() if value}
    if event.get("resourcetype") in ("task", "reservation"):
        event.setdefault(f"{event['resourcetype']}sid", event.get("resourcesid"))
    return event


def _first(event: dict[str, Any], *names: str) -> Any:
    return next((event[name] for name in names if name in event), None)


def _object(value: Any) -> dict[str, Any]:
    """An object, which Twilio often writes as JSON inside a string."""
    if isinstance(value, str):
        try:
            value = json.loads(value)
        except (ValueError, RecursionError):
            return {}
    return value if isinstance(value, dict) else {}
