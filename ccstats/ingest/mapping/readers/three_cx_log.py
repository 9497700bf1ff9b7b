"""Makes stays of the call log of 3CX version 20, which has a timed row for each leg, the newest first.

A queue's leg has the whole wait under Talking, with the ringing of the agent who answered.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ...source.values import parse_moment, word_key
from ..layout import Layout, NeedsSetting
from .three_cx_legs import STATUSES, Cells, Directory, seconds, stay

COLUMNS = ("Call Time", "Call ID", "queue", "outcome", "wait", "menu", "ring", "talk", "agent", "caller")

_HEADER = ("calltime", "callid", "from", "to", "direction", "status", "ringing", "talking")
_DIRECTIONS = ("inbound", "inboundqueue", "outbound", "internal")
_ROUNDING_S = 3  # a leg's start, ringing and length are each cut to whole seconds


@dataclass(frozen=True)
class _Step:
    line: int
    cells: Cells
    start_s: float
    fault: str

    @property
    def is_queue(self) -> bool:
        return word_key(self.cells["direction"]) == "inboundqueue"


def recognises(export: Export) -> bool:
    """Whether the export is a call log."""
    return export.shape == "delimited" and _header(export) is not None


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each stay in a queue, and for each call that had none."""
    calls = _calls(export)
    directory = Directory(([step.cells for step in call] for call in calls), layout)
    for call in calls:
        fault = next((step.fault for step in call if step.fault), "")
        stays: list[tuple[_Step, dict[str, object]]] = [(call[0], {"outcome": "ignore"})]
        try:
            stays = stays if fault else list(_stays(call, directory)) or stays
        except NeedsSetting:
            raise
        except ValueError:
            fault = "Ringing or Talking is not a duration"
        for step, fields in stays:
            caller = re.sub(r".*\((.*)\)", r"\1", step.cells["from"])
            fields |= {"Call Time": step.cells["calltime"], "Call ID": step.cells["callid"], "caller": caller}
            yield Row(step.line, [cell_text(fields.get(name)) for name in COLUMNS], fault)


def _header(export: Export) -> Row | None:
    return next(
        (row for row in export.header_candidates() if set(map(word_key, row.cells)) >= {*_HEADER}), None
    )


def _calls(export: Export) -> list[list[_Step]]:
    """Each call's legs, the earliest first."""
    header = _header(export)
    if header is None:
        return []
    places = {name: list(map(word_key, header.cells)).index(name) for name in _HEADER}
    calls: dict[str, list[_Step]] = defaultdict(list)
    for row in export.rows():
        cells = {name: "".join(row.cells[place : place + 1]).strip() for name, place in places.items()}
        if row.line <= header.line or word_key(cells["callid"]) in ("", "callid"):
            continue  # titles, totals and repeated headers
        cells["destination"] = cells.pop("to")
        calls[cells["callid"]].append(_step(row, cells))
    return [_in_order(steps) for steps in calls.values()]


def _step(row: Row, cells: Cells) -> _Step:
    moment = parse_moment(cells["calltime"], "day-first") or parse_moment(cells["calltime"], "month-first")
    fault = row.fault or ("" if moment else "Call Time is not a date and time")
    if word_key(cells["status"]) not in STATUSES or word_key(cells["direction"]) not in _DIRECTIONS:
        fault = fault or "its Status or Direction is not known; export the report in English"
    clock = moment.clock if moment else datetime.min
    return _Step(row.line, cells, clock.hour * 3600 + clock.minute * 60 + clock.second, fault)


def _in_order(steps: list[_Step]) -> list[_Step]:
    """Only times of day are compared, since the order of day and month is not known here."""
    starts_s = [step.start_s for step in steps]
    if max(starts_s) - min(starts_s) > 43200:  # past midnight
        steps = [_Step(each.line, each.cells, (each.start_s + 43200) % 86400, each.fault) for each in steps]
    return sorted(steps, key=lambda step: (step.start_s, not step.is_queue, -step.line))


def _stays(call: list[_Step], directory: Directory) -> Iterator[tuple[_Step, dict[str, object]]]:
    queues = [index for index, step in enumerate(call) if step.is_queue]
    for index in queues:
        step = call[index]
        yield step, {"queue": step.cells["destination"], **_in_queue(step, call[index + 1 :], directory)}
    if not queues and word_key(call[0].cells["direction"]) == "inbound":
        yield call[0], {"queue": "direct", **stay(directory.route([step.cells for step in call]), 0)}


def _in_queue(queue: _Step, later: list[_Step], directory: Directory) -> dict[str, object]:
    """How a stay ended: by what the call reached at the moment when it left the queue."""
    wait_s = seconds(queue.cells["ringing"]) + seconds(queue.cells["talking"])
    is_connected = word_key(queue.cells["status"]) in ("waiting", "answered")
    went_on = False
    for step in later:
        leg = directory.leg(step.cells)
        is_at_end = abs(step.start_s + leg.ring_s - queue.start_s - wait_s) <= _ROUNDING_S
        is_agent = leg.kind in ("person", "system") and leg.answered and not step.is_queue
        rang_after = not is_at_end and abs(step.start_s - queue.start_s - wait_s) <= _ROUNDING_S
        if is_connected and is_agent and (is_at_end or rang_after):
            wait_s += leg.ring_s if rang_after else 0
            talk = {"ring": min(leg.ring_s, wait_s), "talk": leg.talk_s, "agent": leg.destination}
            return {"outcome": "answered", "wait": wait_s, **talk}
        # An agent's phone may still have been ringing when the caller hung up.
        was_ringing = leg.kind == "person" and not (leg.answered or step.is_queue) and is_at_end
        went_on |= step.start_s >= queue.start_s + wait_s - _ROUNDING_S and not was_ringing
    if went_on:
        return {"outcome": "diverted", "wait": wait_s} if wait_s else {"outcome": "menu"}  # closed
    # A report that is filtered to the queue lacks the agents' legs.
    return {"outcome": "unknown" if is_connected else "abandoned", "wait": wait_s}
