"""Finds the roles of columns from their values, in an export of calls whose headers are not understood."""

import statistics
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import permutations

from . import marks
from .agent_gaps import SLACK_S, gaps_after
from .amounts import Amount, span, spread
from .call_columns import CallColumns, could_be_duration
from .draft import is_label, is_time
from .profile import Column, Unclaimed

_MIN_CALLS = 30
_MAX_CANDIDATES = 4
_PLAUSIBLE_TALK_S = (30, 1200)
_MOST = 0.9
_MAX_OVERLAP_SHARE = 0.02
_BUSY_GAP_S = 90  # an agent who finds a caller waiting answers within this time of the last call


def roles_by_values(found: CallColumns) -> CallColumns | None:
    """The columns with the roles that their values show, or None unless the rows behave as calls do.

    Some rows have an agent and the others none. Those that have one also have a length, during which that
    agent takes no other, and the next often follows at once. Where several columns could have a role, none
    gets it, so that they are asked about.
    """
    if found.start is None or found.start.is_on_grid or found.wait or found.talk or found.answer:
        return None
    agents = [found.agent] if found.agent else list(filter(is_label, found.rest.columns))
    for agent in agents:
        answered = marks.filled(agent).rows
        if len(agent.counts) <= len(answered) / 5 and _MIN_CALLS <= len(answered) < len(agent.cells):
            rest = Unclaimed(each for each in found.rest.columns if each is not agent)
            trial = replace(found, agent=agent, rest=rest, is_by_values=True)
            if _assign(trial, sorted(answered), [row for row in found.rows if row not in answered]):
                return trial
    return None


def _assign(found: CallColumns, answered: list[int], lost: list[int]) -> bool:
    """Give out the roles that only one column fits. Returns whether agents take one call at a time."""

    def among(
        columns: Iterable[Column], has: Callable[[Column, int], object], *, if_lost: bool
    ) -> list[Column]:
        def share(column: Column, rows: list[int]) -> float:
            return statistics.mean(bool(has(column, row)) for row in spread(rows))

        if if_lost:
            return [each for each in columns if share(each, lost) > _MOST]
        return [each for each in columns if share(each, answered) > _MOST > 1 - _MOST > share(each, lost)]

    lengths = [each for each in found.rest.columns if could_be_duration(each) and len(each.counts) > 20]
    times = list(filter(is_time, found.rest.columns))[:_MAX_CANDIDATES]
    waits, talks = (among(lengths, Column.amount, if_lost=each) for each in (True, False))
    ends, answers = (among(times, Column.instant, if_lost=each) for each in (True, False))
    to_answer, to_end = ([span(found.start, each) for each in group] for group in (answers, ends))
    readings = []
    for unit_s in (1, 60, 0.001):
        before, after = (
            [_in_unit(each, unit_s) for each in group[:_MAX_CANDIDATES]] for group in (waits, talks)
        )
        readings += [
            *((wait, talk) for wait in before + to_answer for talk in after),
            *((wait, end.plus(taken=[wait])) for wait in before + to_answer for end in to_end),
            *((wait, total.plus(taken=[wait])) for wait, total in permutations(before, 2)),
        ]
    if not any(_fits(found, answered, *each) for each in readings):
        return False
    late = [end for end, length in zip(ends, to_end, strict=True) if length.share_above_zero(lost) > _MOST]
    roles = {"wait": waits, "talk": talks, "answer": answers, "end": late if answers else []}
    for role, columns in roles.items():
        if len(columns) == 1 and not getattr(found, role):
            setattr(found, role, columns[0])
            found.rest.columns.remove(columns[0])
    return True


def _in_unit(column: Column, unit_s: float) -> Amount:
    return Amount(column.name, column, lambda row: (column.amount(row) or 0) * unit_s)


def _fits(found: CallColumns, answered: list[int], wait: Amount, busy: Amount) -> bool:
    typical_s = statistics.median(busy.seconds(row) or 0 for row in spread(answered))
    if not _PLAUSIBLE_TALK_S[0] <= typical_s <= _PLAUSIBLE_TALK_S[1]:
        return False
    gaps = list(gaps_after(found, answered, [wait], [busy]).values())
    if len(gaps) < _MIN_CALLS:
        return False
    overlapping = statistics.mean(gap < -SLACK_S for gap in gaps)
    return overlapping <= _MAX_OVERLAP_SHARE and statistics.mean(gap < _BUSY_GAP_S for gap in gaps) > 0.1
