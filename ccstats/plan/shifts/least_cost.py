"""The cheapest shifts that meet service targets in every interval, every day or the whole week."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Targets, required_agents, rostered_agents
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid import Service
from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.queueing.measures import UPPER_LIMITS
from ccstats.queueing.patience import Floats

from .options import ShiftMenu, limits_reached
from .programme import Programme
from .rules import Flags, Integers
from .schedule import Schedule, Shortfall
from .workload import Workload, predict_service

Per = Literal["interval", "day", "week"]

NO_SHIFT = "no shift covers this time"
_MAX_ROUNDS = 6  # of solving, checking with the evaluator and solving again
_CURVE_STEPS = 7
_MARGIN = 0.1  # asked for beyond a target, in the unit of `_ServiceCurves`


def cover(menu: ShiftMenu, needed: ArrayLike, *, thorough: bool = True) -> Schedule:
    """The cheapest shifts that put `needed` agents on duty in each period, or come closest within limits."""
    wanted = np.ceil(means_over(checked("needed", needed, minimum=0), len(menu.timeline))).astype(np.int64)
    agents = np.zeros(len(menu), dtype=np.int64)
    if (wanted * menu.on_duty.any(axis=0)).any():
        programme = Programme(menu)
        _add_floors(programme, menu, menu.blocks.largest(wanted))
        agents = programme.solve(thorough=thorough)
    shortfalls = tuple(_shortfalls(menu, agents, wanted))
    if not thorough and any(shortfall.limit != NO_SHIFT for shortfall in shortfalls):
        # The quick search may fall short of a tight limit only by rounding, so check with the thorough one.
        return cover(menu, wanted)
    return Schedule(menu, agents, wanted, shortfalls)


def least_cost_shifts(
    workload: Workload,
    menu: ShiftMenu,
    targets: Targets,
    *,
    per: Per = "interval",
    needed: ArrayLike | None = None,
    thorough: bool = True,
) -> Schedule:
    """The cheapest shifts with which the stochastic evaluator finds the targets met.

    Per day or week, an interval may miss a target by up to twice what it allows: 60% where 80% is asked.
    `needed` gives the agents on duty that each interval needs, if they are known.
    """
    if workload.groups > 1:
        raise InputError("Service targets can be planned for one class of calls. For two, plan for profit.")
    search = _TargetSearch(workload, menu, targets, thorough)
    every_interval = search.needed_agents() if needed is None else means_over(needed, len(menu.timeline))
    if per != "interval":
        windows = menu.timeline.days if per == "day" else np.zeros_like(menu.timeline.days)
        return search.meet_over_windows(np.ceil(every_interval).astype(np.int64), windows)
    schedule = cover(menu, every_interval, thorough=thorough)
    return search.repaired(schedule) if needed is None else schedule


@dataclass(frozen=True)
class _TargetSearch:
    workload: Workload
    options: ShiftMenu
    targets: Targets
    thorough: bool

    def slack(self, on_duty: ArrayLike) -> Floats:
        """By target and period: what the period adds to meeting the target, or takes away if negative."""
        try:
            return _slack(predict_service(self.workload, self.options.timeline, on_duty), self.targets)
        except EndlessQueueError:
            # The schedule is far too small. Report every open period as failing; by how much does not matter.
            return -np.tile(self.options.timeline.is_open, (len(self.targets.limits()), 1)).astype(float)

    def failing(self, on_duty: Integers) -> Flags:
        # A thousandth of a call, such as a stray redial after the last caller, is not worth an agent.
        return self.slack(on_duty).min(axis=0) < -1e-3

    def steady_agents(self) -> Integers:
        """Agents on duty if each period were in steady state."""
        workload, timeline = self.workload, self.options.timeline
        [demand] = workload.demands
        agents = required_agents(
            means_over(demand.calls_per_hour, len(timeline)) * timeline.is_open,
            means_over(demand.aht_s, len(timeline)),
            self.targets,
            patience=demand.patience,
            tau_s=workload.tau_s,
            short_s=workload.short_s,
            peakedness=workload.peakedness,
            redial_probability=min(demand.redial_probability, 0.99),
        )
        return np.asarray(rostered_agents(agents, workload.shrinkage))

    def needed_agents(self) -> Integers:
        """The steady-state need, lowered and then raised period by period until the evaluator agrees."""
        needed = self.steady_agents()
        stride = max(int(np.sqrt(needed.max()) / 4), 1)
        for step in sorted({stride, 1}, reverse=True):
            falling = needed > step
            while falling.any():
                falling &= ~self.failing(needed - step * falling)
                needed = needed - step * falling
                falling &= needed > step
            while (failing := self.failing(needed)).any():
                needed = needed + step * failing
        return needed

    def repaired(self, schedule: Schedule) -> Schedule:
        """Cover more where carry-over from the actual shifts still breaks a target."""
        for _ in range(_MAX_ROUNDS):
            on_duty = schedule.agents_on_duty
            if schedule.shortfalls or not (failing := self.failing(on_duty)).any():
                break
            needed = np.where(failing, on_duty + 1, np.asarray(schedule.needed))
            schedule = cover(self.options, needed, thorough=self.thorough)
        return schedule

    def meet_over_windows(self, needed: Integers, windows: Integers) -> Schedule:
        """Solve with each block's service as a curve of its agents; the evaluator corrects the curves."""
        options = self.options
        lowest = np.minimum(replace(self, targets=_relaxed(self.targets)).needed_agents(), needed)
        if not (lowest * options.on_duty.any(axis=0)).any():
            return replace(cover(options, lowest), needed=needed)
        curves = _ServiceCurves.of(self, lowest, needed, windows)
        wanted = curves.wanted_at_floor
        tried: list[tuple[float, float, Integers, Any]] = []  # missing, cost, agents, windows missed
        for thorough in (False, True) if self.thorough else (False,):
            for _ in range(2 if thorough else _MAX_ROUNDS):
                agents = curves.cheapest(wanted, thorough)
                on_duty = options.agents_on_duty(agents)
                slack = curves.by_window(self.slack(on_duty))
                missing = np.maximum(lowest - on_duty, 0).sum() + np.maximum(-slack, 0).sum()
                tried.append((missing, float(options.costs @ agents), agents, (slack < 0).any(axis=0)))
                corrected = curves.gain(on_duty) - slack + _MARGIN
                if len(tried) == 1:
                    wanted = corrected
                    continue
                wanted = np.where(slack < 0, corrected + _MARGIN * len(tried), wanted)
                if not missing:
                    break
        missing, _, agents, missed = min(tried, key=lambda attempt: attempt[:2])
        if missing and not (safe := self.repaired(cover(options, needed, thorough=self.thorough))).shortfalls:
            return safe
        in_missed_window = curves.in_window[:, missed].any(axis=1) & options.timeline.is_open
        return Schedule(
            options, agents, needed, tuple(_shortfalls(options, agents, lowest, in_missed_window))
        )


@dataclass(frozen=True, eq=False)
class _ServiceCurves:
    """What agents above each block's floor add to each target in each window, in steps of `strides` agents.

    The unit is the most that one agent adds in one period, so that all targets weigh alike.
    """

    options: ShiftMenu
    floors: Integers
    strides: Integers
    in_window: Floats
    unit: Floats
    wanted_at_floor: Floats
    gains: Floats
    """For one agent, by target, window, step and block."""

    @classmethod
    def of(
        cls, search: _TargetSearch, lowest: Integers, needed: Integers, windows: Integers
    ) -> "_ServiceCurves":
        blocks = search.options.blocks
        floors = blocks.largest(lowest)
        strides = np.maximum((blocks.largest(needed) - floors) // 2, 1)
        slacks = np.array(
            [search.slack((floors + step * strides)[blocks.of_period]) for step in range(_CURVE_STEPS + 1)]
        )
        slopes = np.diff(slacks, axis=0) / strides[blocks.of_period]
        unit = np.maximum(abs(slopes).max(axis=(0, 2)), 1e-9)[:, None]
        in_window = np.equal.outer(windows, np.unique(windows)).astype(float)
        gains = np.add.reduceat(
            np.einsum("stp,pw->twsp", slopes / unit, in_window), blocks.first_period, axis=3
        )
        return cls(search.options, floors, strides, in_window, unit, -slacks[0] @ in_window / unit, gains)

    def by_window(self, slack: Floats) -> Floats:
        return (slack @ self.in_window / self.unit).round(6)

    def gain(self, on_duty: Integers) -> Floats:
        above = (
            self.options.blocks.largest(on_duty)
            - self.floors
            - np.arange(_CURVE_STEPS)[:, None] * self.strides
        )
        return np.einsum("twsb,sb->tw", self.gains, above.clip(0, self.strides))

    def cheapest(self, wanted: Floats, thorough: bool) -> Integers:
        programme = Programme(self.options)
        covered, rows = _add_floors(programme, self.options, self.floors)
        extra = programme.add_variables(np.zeros((_CURVE_STEPS, len(covered))), self.strides[covered])
        programme.add_terms(rows, extra, -1)
        goals = programme.add_rows(wanted).reshape(wanted.shape)
        programme.add_terms(goals[:, :, None, None], extra, self.gains[..., covered])
        programme.add_terms(goals, programme.add_variables(np.full(goals.shape, programme.penalty / 2)))
        # Stop within 1% of the least cost: going on takes ten times as long, and the curves are less exact.
        return programme.solve(thorough=thorough, gap=0.01)


def _slack(service: Service, targets: Targets) -> Floats:
    slacks = []
    for measure, limit in targets.limits().items():
        part, whole = service.fraction(measure)
        slacks.append((limit * whole - part) * (1 if measure in UPPER_LIMITS else -1))
    return np.array(slacks)


def _relaxed(targets: Targets) -> Targets:
    """What no interval may fall below when the targets count overall."""

    def relaxed(measure: str, limit: float) -> float:
        if measure == "asa_s":
            return 2 * limit
        return min(2 * limit, (1 + limit) / 2) if measure in UPPER_LIMITS else max(2 * limit - 1, limit / 2)

    return Targets(**{measure: relaxed(measure, limit) for measure, limit in targets.limits().items()})


def _add_floors(programme: Programme, options: ShiftMenu, floors: Integers) -> tuple[Integers, Integers]:
    """Ask for `floors` agents in each block that a shift can cover. Returns those blocks and their rows."""
    blocks = options.blocks
    covered = np.flatnonzero((floors > 0) & options.on_duty[:, blocks.first_period].any(axis=0))
    rows = programme.add_cover(blocks.first_period[covered], floors[covered])
    if options.limits:
        # Agents may be missing at a price. It doubles with each quarter of a block, to spread the shortage.
        prices = programme.penalty * np.outer([1, 2, 4, 8], np.bincount(blocks.of_period)[covered])
        programme.add_terms(rows, programme.add_variables(prices, floors[covered] / 4))
    return covered, rows


def _shortfalls(
    options: ShiftMenu, agents: Integers, needed: Integers, missed: Flags | bool = False
) -> Iterator[Shortfall]:
    missing = np.maximum(needed - options.agents_on_duty(agents), 0)
    reached = limits_reached(options, agents)

    def at_fault(period: int) -> str:
        covering = options.on_duty[:, period]
        return " and ".join(dict.fromkeys(cap.name for cap in reached if (cap.members & covering).any()))

    # Group consecutive periods that have the same limit at fault.
    short = np.flatnonzero((missing > 0) | missed).tolist()
    for (_, limit), run in groupby(enumerate(short), lambda pair: (pair[1] - pair[0], at_fault(pair[1]))):
        periods = [period for _, period in run]
        if limit or missing[periods].any():
            yield Shortfall(periods[0], periods[-1] + 1, int(missing[periods].max()), limit or NO_SHIFT)
