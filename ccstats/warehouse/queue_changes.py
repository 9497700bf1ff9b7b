"""Notices the queues that started or stopped, and which queues took over their calls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import insert, run_script

# The calls that successors gain may differ from those that were lost by up to this factor.
_MAX_VOLUME_FACTOR = 2.0
# Queues that stop within this many days of each other may be parts of one reorganisation.
_SAME_CHANGE_DAYS = 7


@dataclass(frozen=True)
class _Shift:
    """A queue that fell silent, and one whose calls rose then. `loss` and `gain` are calls a day."""

    old_queue: str
    last_day: date
    loss: float
    new_queue: str
    gain: float
    is_new: bool


def store_queue_changes(connection: DuckDBPyConnection) -> None:
    """Fill `queue_changes` from the temporary tables of refresh/queue_lives.sql."""
    rows = connection.execute("FROM queue_shifts ORDER BY last_day, old_queue, new_queue").fetchall()
    handovers = [
        handover
        for shifts in _by_occasion([_Shift(*row) for row in rows])
        for handover in _handovers(shifts, _shared_agents(connection, shifts))
    ]
    taken_over = {shift.old_queue for handover in handovers for shift in handover}
    born = {shift.new_queue for handover in handovers for shift in handover if shift.is_new}
    changes: list[tuple[str, str, date, str | None, float | None]] = []
    for handover in handovers:
        for shift in handover:
            gains = [other.gain for other in handover if other.old_queue == shift.old_queue]
            is_rename = len(handover) == 1 and shift.is_new
            change = "split" if len(gains) > 1 else "renamed" if is_rename else "merged"
            changes.append(
                (shift.old_queue, change, shift.last_day, shift.new_queue, shift.gain / sum(gains))
            )
    calls_per_day = {}
    lives = "SELECT queue, first_day, last_day, calls_per_day, has_started, has_stopped FROM queue_lives"
    for queue, first_day, last_day, calls, has_started, has_stopped in connection.execute(lives).fetchall():
        calls_per_day[queue] = calls
        if has_started or queue in born:
            changes.append((queue, "started", first_day, None, None))
        if has_stopped and queue not in taken_over:
            changes.append((queue, "stopped", last_day, None, None))
    connection.execute("DELETE FROM queue_changes")
    for queue, change, day, successor, share in sorted(changes, key=lambda row: (row[2], row[0])):
        row = {"change": change, "day": day, "successor": successor, "share": share}
        insert(connection, "queue_changes", queue=queue, calls_per_day=calls_per_day[queue], **row)


def _by_occasion(shifts: list[_Shift]) -> list[list[_Shift]]:
    occasions: list[list[_Shift]] = []
    for shift in shifts:
        if not occasions or (shift.last_day - occasions[-1][-1].last_day).days > _SAME_CHANGE_DAYS:
            occasions.append([])
        occasions[-1].append(shift)
    return occasions


def _shared_agents(connection: DuckDBPyConnection, shifts: list[_Shift]) -> dict[tuple[str, str], float]:
    """By pair of queues, the share of answers from the same agents. Read only if there is a choice."""
    if len(shifts) == 1:
        return {}
    queues = sorted({queue for shift in shifts for queue in (shift.old_queue, shift.new_queue)})
    rows = run_script(connection, "refresh/shared_agents", queues=queues, day=shifts[0].last_day)
    return {(one, other): share for one, other, share in rows.fetchall()}


def _handovers(shifts: list[_Shift], shared_agents: Mapping[tuple[str, str], float]) -> list[list[_Shift]]:
    """The groups of shifts in which about as many calls were gained as lost.

    The likeliest pairs are taken first. A further queue joins a group if the calls then add up better.
    """

    def likeness(shift: _Shift) -> float:
        names = SequenceMatcher(None, shift.old_queue.lower(), shift.new_queue.lower()).ratio()
        agents = shared_agents.get((shift.old_queue, shift.new_queue), 0)
        return names + 2 * agents + shift.is_new - _imbalance([shift])

    groups: list[list[_Shift]] = []
    for shift in sorted(shifts, key=likeness, reverse=True):
        related = [
            group
            for group in groups
            if any(shift.old_queue == each.old_queue or shift.new_queue == each.new_queue for each in group)
        ]
        if not related:
            groups.append([shift])
        elif len(related) == 1 and _imbalance([*related[0], shift]) < _imbalance(related[0]):
            related[0].append(shift)
    return [group for group in groups if _imbalance(group) <= math.log(_MAX_VOLUME_FACTOR)]


def _imbalance(shifts: list[_Shift]) -> float:
    """How far the calls gained are from those lost, as the size of a log ratio."""
    lost = {shift.old_queue: shift.loss for shift in shifts}
    gained = {shift.new_queue: shift.gain for shift in shifts}
    return abs(math.log(sum(gained.values()) / sum(lost.values())))
