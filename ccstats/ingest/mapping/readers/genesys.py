"""Flattens Genesys Cloud conversation details into one row for each stay in a queue.

Durations come from the segments' times. Metrics, where there are any, only tell how a stay ended.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import islice, pairwise
from typing import Any

from ...source.delimited import Row
from ...source.export import Export
from ...source.json_records import cell_text
from ..layout import Layout

COLUMNS = (
    "conversationId", "mediaType", "direction", "queue", "entered", "outcome", "wait", "menu",
    "userId", "talk", "hold", "wrapup", "ani", "updated", "alert",
)  # fmt: skip

_LIST_KEY = "conversations"
_HANDOVER_S = 10  # how long after the queue lets go an agent's talk may start
_AGENT_SEGMENTS = {"talk": "interact", "hold": "hold", "wrapup": "wrapup"}

Json = dict[str, Any]


@dataclass(frozen=True)
class _Segment:
    kind: str
    start_s: float
    end_s: float | None
    fields: Json


@dataclass(frozen=True)
class _Session:
    participant: Json
    fields: Json
    segments: list[_Segment]

    @property
    def purpose(self) -> str:
        return cell_text(self.participant.get("purpose"))

    @property
    def start_s(self) -> float:
        return self.segments[0].start_s

    @property
    def end_s(self) -> float | None:
        return self.segments[-1].end_s

    @property
    def queue_id(self) -> Any:
        return next(filter(None, (segment.fields.get("queueId") for segment in self.segments)), None)

    @property
    def answered_s(self) -> float | None:
        return next((segment.start_s for segment in self.segments if segment.kind == "interact"), None)

    def ring_s(self, entered_s: float) -> float | None:
        """For how long the alert that was answered rang, after the call entered the queue."""
        for before, segment in pairwise(self.segments):
            if segment.kind == "interact":
                is_alert = before.kind == "alert"
                return segment.start_s - max(before.start_s, entered_s) if is_alert else None
        return None

    def seconds(self, kind: str) -> float | None:
        """The time in segments of one kind; None while one of them is open."""
        total = 0.0
        for segment in self.segments:
            if segment.kind == kind:
                if segment.end_s is None:
                    return None
                total += segment.end_s - segment.start_s
        return total


def recognises(export: Export) -> bool:
    """Whether the export holds conversation details."""
    return export.shape == "json" and any(
        {"conversationId", "participants"} <= record.fields.keys() or _is_empty_page(record.fields)
        for record in islice(export.records(_LIST_KEY), 5)
    )


def rows(export: Export, layout: Layout) -> Iterator[Row]:
    """A row of `COLUMNS` for each stay in a queue, or one for a conversation that entered none."""
    for line, conversation, fault in export.records(_LIST_KEY):
        if _is_empty_page(conversation):
            continue
        stays: list[Json] = [{}]
        try:
            stays = stays if fault else _stays(conversation)
        except KeyError as error:
            fault = f"the conversation lacks {error.args[0]}"
        except (AttributeError, TypeError, ValueError, OverflowError):
            fault = "a participant, session or segment time of the conversation cannot be read"
        for stay in stays:
            yield Row(line, [_cell(stay.get(name)) for name in COLUMNS], fault)


def _is_empty_page(fields: Json) -> bool:
    """Whether this is the response for a period without calls, which has no list of them."""
    return fields.keys() == {"totalHits"}


def _cell(value: Any) -> str:
    return cell_text(round(value, 3) if isinstance(value, float) else value)


def _stays(conversation: Json) -> list[Json]:
    sessions = sorted(_sessions(conversation), key=lambda session: session.start_s)
    if not sessions:
        raise KeyError("segments")
    customer = next((each for each in sessions if each.purpose in ("customer", "external")), sessions[0])
    latest_s = max(segment.end_s or segment.start_s for each in sessions for segment in each.segments)
    shared = {
        "conversationId": conversation["conversationId"],
        "mediaType": customer.fields.get("mediaType"),
        "direction": conversation.get("originatingDirection") or customer.fields.get("direction"),
        "ani": customer.fields.get("ani"),
        "updated": _iso(latest_s),
    }
    agents = [each for each in sessions if each.purpose in ("agent", "user") and each.answered_s]
    stays = [shared | _stay(each, agents) for each in sessions if each.purpose == "acd"]
    if not stays:
        return [shared | _unqueued(customer, sessions)]
    first_entry_s = min(each.start_s for each in sessions if each.purpose == "acd")
    if not any(each.start_s < first_entry_s for each in agents):
        stays[0]["menu"] = first_entry_s - sessions[0].start_s
    return stays


def _sessions(conversation: Json) -> Iterator[_Session]:
    for participant in conversation["participants"]:
        for session in participant.get("sessions") or []:
            segments = sorted(map(_segment, session.get("segments") or []), key=lambda each: each.start_s)
            if segments:
                yield _Session(participant, session, segments)


def _segment(fields: Json) -> _Segment:
    end = fields.get("segmentEnd")
    return _Segment(
        fields.get("segmentType", ""), _epoch(fields["segmentStart"]), _epoch(end) if end else None, fields
    )


def _epoch(text: str) -> float:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _iso(epoch_s: float) -> str:
    return datetime.fromtimestamp(epoch_s, UTC).isoformat()


def _stay(queue: _Session, agents: list[_Session]) -> Json:
    stay = {name: queue.fields[name] for name in ("mediaType", "direction") if queue.fields.get(name)}
    stay |= {
        "queue": queue.participant.get("participantName") or queue.queue_id,
        "entered": _iso(queue.start_s),
    }
    if queue.end_s is None:
        return stay | {"outcome": "unknown"}
    stay["wait"] = queue.end_s - queue.start_s
    if outcome := _stated_outcome(queue):
        return stay | {"outcome": outcome}
    if agent := _answerer(queue, queue.end_s, agents):
        times = {name: agent.seconds(kind) for name, kind in _AGENT_SEGMENTS.items()}
        times["alert"] = agent.ring_s(queue.start_s)
        return stay | times | {"outcome": "answered", "userId": agent.participant.get("userId")}
    hung_up = queue.segments[-1].fields.get("disconnectType") in ("peer", "client", "endpoint")
    return stay | {"outcome": "abandoned" if hung_up else "diverted"}


def _stated_outcome(queue: _Session) -> str | None:
    names = {metric.get("name") for metric in queue.fields.get("metrics") or []}
    if "tFlowOut" in names or queue.fields.get("flowOutType"):
        return "diverted"
    return "abandoned" if "tAbandon" in names else None


def _answerer(queue: _Session, left_s: float, agents: list[_Session]) -> _Session | None:
    """The agent of this queue who started to talk as the stay ended."""
    gaps = [
        (abs(agent.answered_s - left_s), place)
        for place, agent in enumerate(agents)
        if agent.answered_s
        and queue.start_s <= agent.answered_s <= left_s + _HANDOVER_S
        and agent.queue_id in (queue.queue_id, None)
        and agent.fields.get("mediaType") == queue.fields.get("mediaType")
    ]
    return agents[min(gaps)[1]] if gaps else None


def _unqueued(customer: _Session, sessions: list[_Session]) -> Json:
    """The row of a call that entered no queue: `menu` if it ended there, and otherwise ignored."""
    purposes = {session.purpose for session in sessions}
    in_menu = "ivr" in purposes and not purposes & {"agent", "user"}
    if not in_menu or customer.end_s is None:
        return {"entered": _iso(customer.start_s), "outcome": "ignore"}
    return {"entered": _iso(customer.start_s), "outcome": "menu", "menu": customer.end_s - customer.start_s}
