"""The shift options: every shift that could be rostered under the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ccstats.queueing.checks import checked
from ccstats.queueing.patience import Floats

from .rules import DAY_MINUTES, Flags, Integers, ShiftType, Timeline


class Shift(NamedTuple):
    """One shift that could be rostered. Times are numbers of periods, and may lie outside the timeline.

    Attributes:
        kind: The rule that made it.
        day: The day on which it starts, counted from 0.
        start: Its first period.
        end: The period after its last.
        breaks: The `start` and `end` of each break.
        paid_hours: For one agent.
        cost: The wages of one agent.
        group: The group of agents that works it.
    """

    kind: ShiftType
    day: int
    start: int
    end: int
    breaks: tuple[tuple[int, int], ...]
    paid_hours: float
    cost: float
    group: int = 0


@dataclass(frozen=True, eq=False)
class Limit:
    """At most `most` agents on the shifts that `members` marks. `name` is the setting that says so."""

    name: str
    members: Flags
    most: int


@dataclass(frozen=True, eq=False)
class Blocks:
    """Runs of periods that the same shifts cover, and that so have the same agents in every schedule.

    Attributes:
        first_period: By block.
        of_period: By period, the number of its block.
    """

    first_period: Integers
    of_period: Integers

    def largest(self, by_period: Integers) -> Integers:
        """Return each block's maximum of the values `by_period`."""
        return np.maximum.reduceat(by_period, self.first_period)


@dataclass(frozen=True, eq=False)
class ShiftMenu:
    """The shift options to choose from, as `shift_menu` makes them. A schedule gives the agents on each.

    Attributes:
        timeline: The periods to cover.
        shifts: The options.
        on_duty: By shift and period, whether an agent on that shift is at work and not on a break.
        limits: Caps on the agents of sets of shifts.
        groups: The number of groups of agents; see `Workload`.
    """

    timeline: Timeline
    shifts: tuple[Shift, ...]
    on_duty: Flags
    limits: tuple[Limit, ...]
    groups: int = 1

    def __len__(self) -> int:
        return len(self.shifts)

    @cached_property
    def costs(self) -> Floats:
        """The wages of one agent, by shift."""
        return np.array([shift.cost for shift in self.shifts])

    @cached_property
    def paid_hours(self) -> Floats:
        """The paid hours of one agent, by shift."""
        return np.array([shift.paid_hours for shift in self.shifts])

    @cached_property
    def group_of(self) -> Integers:
        """The group of agents, by shift."""
        return np.array([shift.group for shift in self.shifts], dtype=np.int64)

    @cached_property
    def blocks(self) -> Blocks:
        """The runs of periods that the same shifts cover."""
        begins = np.append(True, (self.on_duty[:, 1:] != self.on_duty[:, :-1]).any(axis=0))
        return Blocks(np.flatnonzero(begins), np.cumsum(begins) - 1)

    def agents_by_group(self, schedule: Integers) -> Integers:
        """Return the agents on duty by group and period, for a `schedule` of agents by shift."""
        used = np.flatnonzero(schedule)
        in_group = np.equal.outer(np.arange(self.groups), self.group_of[used])
        return (in_group * schedule[used]) @ self.on_duty[used]

    def agents_on_duty(self, schedule: Integers) -> Integers:
        """Return the agents on duty by period, for a `schedule` of agents by shift."""
        return self.agents_by_group(schedule).sum(axis=0)

    def allows(self, schedule: Integers) -> bool:
        """Say whether a `schedule` of agents by shift keeps all limits and has no negative number."""
        within_limits = all(schedule[limit.members].sum() <= limit.most for limit in self.limits)
        return within_limits and bool(schedule.min(initial=0) >= 0)

    @classmethod
    def of_groups(cls, menus: Sequence["ShiftMenu"]) -> "ShiftMenu":
        """Join `menus` on one timeline, one for each group of agents. Each keeps its shifts and limits."""
        shifts = tuple(shift._replace(group=n) for n, options in enumerate(menus) for shift in options.shifts)
        limits = []
        for group, options in enumerate(menus):
            for limit in options.limits:
                members = np.array([shift.group == group for shift in shifts], dtype=bool)
                members[np.flatnonzero(members)] = limit.members
                limits.append(replace(limit, members=members))
        on_duty = np.vstack([options.on_duty for options in menus])
        return cls(menus[0].timeline, shifts, on_duty, tuple(limits), len(menus))


def shift_menu(
    types: Sequence[ShiftType], timeline: Timeline, *, wage_per_hour: float = 1, max_agents: int | None = None
) -> ShiftMenu:
    """List every shift that the rules allow.

    A shift on a start grid lies within the opening hours, unless no such shift covers an open period.

    Args:
        types: The rules, such as `USUAL_SHIFTS`.
        timeline: The time to cover.
        wage_per_hour: For the types that have no wage of their own.
        max_agents: The most who may start work on one day.

    Returns:
        The shift options. Their timeline has shorter periods than the given one if the rules need them.

    Example:
        >>> from ccstats.plan.shifts import ShiftType, Timeline, shift_menu
        >>> half_day = ShiftType(name="half day", hours=4, start_every_minutes=60)
        >>> options = shift_menu([half_day], Timeline.of_day(8, 14, 60), wage_per_hour=20)
        >>> [(shift.start, shift.end, shift.cost) for shift in options.shifts]
        [(0, 4, 80.0), (1, 5, 80.0), (2, 6, 80.0)]
    """
    checked("wage_per_hour", wage_per_hour, above=0)
    checked("max_agents", max_agents or 0, minimum=0)
    timeline = timeline.fine_enough_for(types)
    shifts = [shift for kind in types for shift in _shifts_of(kind, timeline, wage_per_hour)]
    on_duty = np.zeros((len(shifts), len(timeline)), dtype=bool)
    for row, shift in zip(on_duty, shifts, strict=True):
        row[max(shift.start, 0) : max(shift.end, 0)] = True
        for start, end in shift.breaks:
            row[max(start, 0) : max(end, 0)] = False
    wanted = _worth_offering(shifts, on_duty, timeline)
    offered = tuple(shift for shift, keep in zip(shifts, wanted, strict=True) if keep)
    return ShiftMenu(timeline, offered, on_duty[wanted], tuple(_limits(offered, types, max_agents)))


def limits_reached(options: ShiftMenu, agents: Integers) -> list[Limit]:
    """Return the limits that leave no room for another agent."""
    return [limit for limit in options.limits if agents[limit.members].sum() >= limit.most]


def _shifts_of(kind: ShiftType, timeline: Timeline, team_wage: float) -> Iterator[Shift]:
    period = timeline.period_minutes
    margin = DAY_MINUTES // period
    steps = np.arange(1, margin + 1) * period
    # Extend the clock by a day at each end, for shifts that run over. It must never go back, so it stands
    # still through the hour that is repeated in autumn.
    clock = timeline.clock_minutes
    clock = np.maximum.accumulate(np.concatenate([clock[0] - steps[::-1], clock, clock[-1] + steps]))
    wage = team_wage if kind.wage_per_hour is None else kind.wage_per_hour
    unpaid_minutes = sum(pause.minutes for pause in kind.breaks if not pause.paid)
    for start, end, day in _spans(kind, timeline, clock, margin):
        if (timeline.first_weekday + day) % 7 in kind.weekdays:
            paid_hours = ((end - start) * period - unpaid_minutes) / 60
            for pattern in kind.break_patterns:
                breaks = tuple((start + first // period, start + last // period) for first, last in pattern)
                yield Shift(kind, day, start, end, breaks, paid_hours, paid_hours * wage)


def _spans(
    kind: ShiftType, timeline: Timeline, clock: Integers, margin: int
) -> Iterator[tuple[int, int, int]]:
    """Yield the first period, the period after the last, and the day of each shift of a type."""
    if kind.starts_h:
        midnights = np.arange(-1, timeline.days[-1] + 1) * DAY_MINUTES
        times = np.add.outer(midnights, np.unique(np.round(np.array(kind.starts_h) * 60))).ravel()
        times = times[times >= clock[0]]
        starts, ends = np.searchsorted(clock, times), np.searchsorted(clock, times + kind.minutes)
    else:
        length = kind.minutes // timeline.period_minutes
        turns = np.diff(timeline.is_open.astype(int), prepend=0, append=0)
        opening, closing = np.flatnonzero(turns > 0) + margin, np.flatnonzero(turns < 0) + margin
        on_grid = np.flatnonzero(clock % DAY_MINUTES % kind.start_every_minutes == 0)
        starts = np.unique(np.concatenate([on_grid, opening, closing - length]))
        ends = starts + length
    real = ends > starts
    days = clock[starts[real]] // DAY_MINUTES
    return zip((starts[real] - margin).tolist(), (ends[real] - margin).tolist(), days.tolist(), strict=True)


def _worth_offering(shifts: list[Shift], on_duty: Flags, timeline: Timeline) -> Flags:
    """Mark the shifts to keep: those inside the opening hours, and those with set starts that overlap them.

    For open periods that these leave uncovered, add shifts that start while open, and failing that any shift.
    """
    open_until = np.append(0, np.cumsum(timeline.is_open))
    starts, ends = np.array([(shift.start, shift.end) for shift in shifts], dtype=int).reshape(-1, 2).T
    open_periods = open_until[ends.clip(0, len(timeline))] - open_until[starts.clip(0, len(timeline))]
    set_times = np.array([bool(shift.kind.starts_h) for shift in shifts], dtype=bool)
    wanted = (open_periods == ends - starts) | (set_times & (open_periods > 0) & (starts >= 0))
    for overhanging in ((starts >= 0) & timeline.is_open[starts.clip(0, len(timeline) - 1)], True):
        uncovered = timeline.is_open & ~on_duty[wanted].any(axis=0)
        wanted |= overhanging & on_duty[:, uncovered].any(axis=1)
    return wanted


def _limits(shifts: tuple[Shift, ...], types: Sequence[ShiftType], max_agents: int | None) -> Iterator[Limit]:
    days = np.array([shift.day for shift in shifts], dtype=int)
    caps = [(f"max_agents = {max_agents}", np.ones(len(shifts), dtype=bool), max_agents)]
    for kind in types:
        members = np.array([shift.kind is kind for shift in shifts], dtype=bool)
        caps.append((f"max_agents = {kind.max_agents} of the shift {kind.name}", members, kind.max_agents))
    for name, members, most in caps:
        if most is not None:
            yield from (Limit(name, members & (days == day), most) for day in np.unique(days[members]))
