"""The cheapest shifts that meet service targets in every interval, every day or the whole week."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Targets, required_agents, rostered_agents
from ccstats.queueing.checks import check_choice, checked
from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.queueing.measures import UPPER_LIMITS
from ccstats.queueing.patience import Floats

from .options import ShiftMenu, limits_reached
from .programme import Programme
from .rules import Flags, Integers, Timeline
from .schedule import Schedule, Shortfall
from .workload import Workload, predict_service

Per = Literal["interval", "day", "week"]

NO_SHIFT = "no shift covers this time"
_MAX_ROUNDS = 6  # of solving, checking with the evaluator and solving again
_CURVE_STEPS = 7
_MARGIN = 0.1  # asked for beyond a target, in the unit of `_ServiceCurves`


def cover(menu: ShiftMenu, needed: ArrayLike, *, thorough: bool = True) -> Schedule:
    """Find the cheapest shifts that put a given number of agents on duty in each period.

    Args:
        menu: The shift options.
        needed: Agents on duty: one number, or a list that is spread evenly over the timeline.
        thorough: Whether to improve the rounded solution day by day, which is slower.

    Returns:
        The schedule. If the options or their limits cannot cover the need, it comes as close as it can and
        lists its `shortfalls`.

    Example:
        >>> from ccstats.plan.shifts import ShiftType, Timeline, cover, shift_menu
        >>> half_day = ShiftType(name="half day", hours=4, start_every_minutes=60)
        >>> schedule = cover(shift_menu([half_day], Timeline.of_day(8, 14, 60)), [2, 3, 5, 5, 3, 2])
        >>> schedule.agents.tolist(), schedule.paid_hours
        ([2, 1, 2], 20.0)
    """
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
    """Find the cheapest shifts that meet service targets, as judged by `predict_service`.

    Args:
        workload: One class of calls.
        menu: The shift options.
        targets: The service to give.
        per: Whether the targets hold in each "interval", or over each "day" or the "week". By day or week, an
            interval may miss by up to twice what a target allows: 60% where 80% is asked.
        needed: The agents on duty that each interval needs, if they are known. By interval, they are then
            covered as they are.
        thorough: Whether to improve the rounded solution day by day, which is slower.

    Returns:
        The schedule. If the targets cannot be met, it is the best within the limits and lists its
        `shortfalls`.

    Example:
        >>> from ccstats.plan.shifts import USUAL_SHIFTS, Timeline, Workload, least_cost_shifts, shift_menu
        >>> from ccstats.queueing import Exponential, Targets
        >>> from ccstats.queueing.fluid import Demand
        >>> calls = Demand(calls_per_hour=[60, 150, 120, 40], aht_s=180, patience=Exponential(180))
        >>> options = shift_menu(USUAL_SHIFTS, Timeline.of_day(8, 16, 30))
        >>> least_cost_shifts(Workload(demands=(calls,)), options, Targets(sl1=0.8)).paid_hours
        54.0
    """
    check_choice("per", per, get_args(Per))
    if workload.groups > 1:
        raise InputError("Service targets can be planned for one class of calls. For two, plan for profit.")
    needs = _WorkloadNeeds(workload, menu.timeline, targets)
    search = TargetSearch(needs.slack, menu, thorough)
    every_interval = needs.needed_agents() if needed is None else means_over(needed, len(menu.timeline))
    if per != "interval":
        lowest = replace(needs, targets=relaxed(targets)).needed_agents()
        return search.meet_over(per, lowest, np.ceil(every_interval).astype(np.int64))
    schedule = cover(menu, every_interval, thorough=thorough)
    return search.repaired(schedule) if needed is None else schedule


def surplus(measure: str, limit: float, part: Floats, whole: Floats) -> Floats:
    """Return how much better than its limit a measure is, in calls or seconds, so that periods add up."""
    return limit * whole - part if measure in UPPER_LIMITS else part - limit * whole


def _failing(slack: Floats) -> Flags:
    # A thousandth of a call, such as a stray redial after the last caller, is not worth an agent.
    return slack.min(axis=0) < -1e-3


@dataclass(frozen=True)
class _WorkloadNeeds:
    """What a workload needs to meet its targets, by the stochastic evaluator."""

    workload: Workload
    timeline: Timeline
    targets: Targets

    def slack(self, on_duty: ArrayLike) -> Floats:
        """Return the `surplus` by target and period."""
        limits = self.targets.limits()
        try:
            service = predict_service(self.workload, self.timeline, on_duty)
        except EndlessQueueError:
            # The schedule is far too small. Report every open period as failing; by how much does not matter.
            return -np.tile(self.timeline.is_open, (len(limits), 1)).astype(float)
        return np.array([surplus(name, limit, *service.fraction(name)) for name, limit in limits.items()])

    def steady_agents(self) -> Integers:
        """Return the agents on duty that each period would need in steady state."""
        workload, timeline = self.workload, self.timeline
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
        """Return the agents that each period needs, given the queue that it inherits from the one before.

        The steady-state need is lowered and then raised until the evaluator finds the targets just met.
        """
        needed = self.steady_agents()
        stride = max(int(np.sqrt(needed.max()) / 4), 1)
        for step in sorted({stride, 1}, reverse=True):
            falling = needed > step
            while falling.any():
                falling &= ~_failing(self.slack(needed - step * falling))
                needed = needed - step * falling
                falling &= needed > step
            while (failing := _failing(self.slack(needed))).any():
                needed = needed + step * failing
        return needed


@dataclass(frozen=True)
class TargetSearch:
    """The search for shifts that meet targets.

    Attributes:
        slack: Gives the `surplus` by target and period, for the agents on duty in each period.
        options: The shift options.
        thorough: Whether to improve the rounded solution day by day.
    """

    slack: Callable[[Integers], Floats]
    options: ShiftMenu
    thorough: bool

    def repaired(self, schedule: Schedule) -> Schedule:
        """Add agents where the whole shifts still miss a target, because they pass on a different queue."""
        for _ in range(_MAX_ROUNDS):
            on_duty = schedule.agents_on_duty
            if schedule.shortfalls or not (failing := _failing(self.slack(on_duty))).any():
                break
            needed = np.where(failing, on_duty + 1, np.asarray(schedule.needed))
            schedule = cover(self.options, needed, thorough=self.thorough)
        return schedule

    def meet_over(self, per: Per, lowest: Integers, needed: Integers) -> Schedule:
        """Meet the targets over each day or the week, with at least the `lowest` agents in each period.

        The programme sees service through `_ServiceCurves`. After each solution, the gain asked of the curves
        is corrected by what the evaluator finds. If no solution passes, every interval's need is covered.
        """
        options, lowest = self.options, np.minimum(lowest, needed)
        windows = options.timeline.days if per == "day" else np.zeros_like(options.timeline.days)
        if not (lowest * options.on_duty.any(axis=0)).any():
            return replace(cover(options, lowest), needed=needed)
        curves = _ServiceCurves(self, lowest, needed, windows)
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
        shortfalls = tuple(_shortfalls(options, agents, lowest, in_missed_window))
        return Schedule(options, agents, needed, shortfalls)


class _ServiceCurves:
    """The slack that agents above each block's floor add to each target, as piecewise linear curves.

    Attributes:
        options: The shift options, which define the blocks.
        floors: By block, the agents who meet the relaxed targets.
        strides: By block, the agents in one step of its curve.
        in_window: By period and window, 1 if the period lies in it.
        unit: By target, the most that one agent adds in one period. Slack is divided by it, so that all
            targets weigh alike.
        wanted_at_floor: By target and window, the slack that is missing with the floors alone.
        gains: What one agent adds, by target, window, step and block.
    """

    def __init__(self, search: TargetSearch, lowest: Integers, needed: Integers, windows: Integers) -> None:
        self.options = search.options
        blocks = self.options.blocks
        self.floors = blocks.largest(lowest)
        self.strides = np.maximum((blocks.largest(needed) - self.floors) // 2, 1)
        levels = self.floors + np.arange(_CURVE_STEPS + 1)[:, None] * self.strides
        slacks = np.array([search.slack(level[blocks.of_period]) for level in levels])
        slopes = np.diff(slacks, axis=0) / self.strides[blocks.of_period]
        self.unit = np.maximum(abs(slopes).max(axis=(0, 2)), 1e-9)[:, None]
        self.in_window = np.equal.outer(windows, np.unique(windows)).astype(float)
        self.wanted_at_floor = -slacks[0] @ self.in_window / self.unit
        by_period = np.einsum("stp,pw->twsp", slopes / self.unit, self.in_window)
        self.gains = np.add.reduceat(by_period, blocks.first_period, axis=3)
        self._step_starts = levels[:-1]

    def by_window(self, slack: Floats) -> Floats:
        """Sum a slack by period over each window, in the curves' unit."""
        return (slack @ self.in_window / self.unit).round(6)

    def gain(self, on_duty: Integers) -> Floats:
        """Return what the curves say that these agents add to the floors, by target and window."""
        above = self.options.blocks.largest(on_duty) - self._step_starts
        return np.einsum("twsb,sb->tw", self.gains, above.clip(0, self.strides))

    def cheapest(self, wanted: Floats, thorough: bool) -> Integers:
        """Return the cheapest agents by shift whose gain reaches `wanted`."""
        programme = Programme(self.options)
        covered, rows = _add_floors(programme, self.options, self.floors)
        extra = programme.add_variables(np.zeros((_CURVE_STEPS, len(covered))), self.strides[covered])
        programme.add_terms(rows, extra, -1)
        goals = programme.add_rows(wanted).reshape(wanted.shape)
        programme.add_terms(goals[:, :, None, None], extra, self.gains[..., covered])
        programme.add_terms(goals, programme.add_variables(np.full(goals.shape, programme.penalty / 2)))
        # Stop within 1% of the least cost: going on takes ten times as long, and the curves are less exact.
        return programme.solve(thorough=thorough, gap=0.01)


def relaxed(targets: Targets) -> Targets:
    """Return the looser targets that every interval must meet when the real ones hold by day or week."""

    def looser(measure: str, limit: float) -> float:
        if measure == "asa_s":
            return 2 * limit
        return min(2 * limit, (1 + limit) / 2) if measure in UPPER_LIMITS else max(2 * limit - 1, limit / 2)

    return Targets(**{measure: looser(measure, limit) for measure, limit in targets.limits().items()})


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
    """Yield the stretches that lack agents, or that are `missed` because of a limit, each with its cause."""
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
