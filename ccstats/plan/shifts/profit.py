"""The shifts that earn most."""

from functools import cache

import numpy as np

from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.queueing.patience import Floats

from .business import Business, Evaluator
from .programme import Programme
from .rules import Integers
from .schedule import Schedule
from .simulation import replications_for, simulate_roster, simulated_profit

_MAX_ROUNDS = 8
_SAFETY_STEP = 0.2  # in units of √load
# `_matched_to_load` cuts periods into steps of about this length, unless that makes too many steps.
_STEP_S, _MAX_STEPS = 180, 700


def most_profitable_shifts(
    business: Business, *, evaluator: Evaluator = "stochastic", thorough: bool = True, seed: int = 0
) -> Schedule:
    """Find the shifts that earn most.

    A mixed-integer programme matches agents to the offered load. Nearby schedules are then priced by the
    evaluator until none gains more. The stochastic evaluator follows only one class, so with two, simulation
    takes its place and chooses how far above or below the load to staff.

    Args:
        business: The calls, shift options and prices.
        evaluator: "stochastic", or "fluid", which is quicker and sees too little queueing.
        thorough: Whether to improve each rounded solution day by day, and price changes more finely.
        seed: Fixes the simulation for two classes.

    Returns:
        The best schedule found.
    """
    if evaluator == "stochastic" and business.workload.groups > 1:
        return _best_simulated(business, thorough, seed)
    agents = _matched_to_load(business, thorough=thorough)
    best = business.profit(agents, evaluator)
    reach = max(int(np.sqrt(business.menu.agents_on_duty(agents).max()) / 2), 2)
    for _ in range(_MAX_ROUNDS):
        before = best
        # One group at a time, because specialists and generalists stand in for each other.
        for group in np.unique(business.menu.group_of):
            proposal = _best_nearby(business, agents, group, reach, evaluator, thorough)
            if (profit := business.profit(proposal, evaluator)) > best:
                agents, best = proposal, profit
        if best - before <= 1e-4 * abs(best):
            if reach == 1:
                break
            reach = max(reach // 3, 1)
    return Schedule(business.menu, agents)


def _best_simulated(business: Business, thorough: bool, seed: int) -> Schedule:
    """Raise or lower the safety margin step by step while the simulated profit grows."""
    workload, options = business.workload, business.menu
    replications = replications_for(workload, options.timeline, calls=1_000_000)

    @cache
    def tried(steps: int) -> tuple[float, Schedule]:
        schedule = Schedule(
            options, _matched_to_load(business, safety=steps * _SAFETY_STEP, thorough=thorough)
        )
        agents = options.agents_by_group(schedule.agents)
        results = simulate_roster(workload, options.timeline, agents, seed=seed, replications=replications)
        return simulated_profit(business, results, schedule.cost).value, schedule

    steps = 0
    while (better := max(steps, steps - 1, steps + 1, key=lambda steps: tried(steps)[0])) != steps:
        steps = better
    return tried(steps)[1]


def _matched_to_load(business: Business, *, safety: float = 0, thorough: bool = True) -> Integers:
    """Return the best schedule if calls were served at once or lost, with `safety` × √load more load."""
    options, timeline = business.menu, business.menu.timeline
    per_period = max(min(timeline.period_s // _STEP_S, _MAX_STEPS // len(timeline)), 1)
    steps, step_s = len(timeline) * per_period, timeline.period_s / per_period
    rates = business.service_rates(steps)
    margins = np.array(business.revenue_per_call)[:, None] * rates - business.line_cost_per_hour
    programme = Programme(options)
    busy = programme.add_variables(-margins * step_s / 3600, np.where(rates > 0, np.inf, 0))
    for group, of_group in enumerate(busy):
        rows = programme.add_cover(np.arange(steps) // per_period, 0, group)
        programme.add_terms(rows, of_group, -1 / (1 - business.workload.shrinkage))
    times_s = (np.arange(steps) + 0.5) * step_s
    for index, demand in enumerate(business.workload.demands):
        # The load on the agents trails the arrivals by one handle time.
        load = np.interp(times_s - means_over(demand.aht_s, steps), times_s, demand.erlangs(steps))
        rows = programme.add_rows(-np.maximum(load + safety * np.sqrt(load), 0))
        programme.add_terms(rows, busy[:, index], -rates[:, index] / rates[index, index])
    # This schedule is only a starting point, so stop within 0.1% of the best.
    return programme.solve(thorough=thorough, gap=1e-3)


def _best_nearby(
    business: Business, agents: Integers, group: int, reach: int, evaluator: Evaluator, thorough: bool
) -> Integers:
    """Return the best schedule that changes one group by at most `reach` agents in each block.

    It assumes that the gains from changing single blocks add up.
    """
    options, blocks = business.menu, business.menu.blocks
    on_duty = options.agents_by_group(agents)
    changes = np.unique(np.outer([-1, 0, 1], [1, (reach + 1) // 2, reach]))
    levels = np.maximum(on_duty[group, blocks.first_period] + changes[:, None], 0)
    gains = [_gains(business, on_duty, group, change, evaluator, thorough) for change in changes]
    widths = np.diff(levels, axis=0)
    programme = Programme(options)
    rows = programme.add_cover(blocks.first_period, levels[0], group)
    added = programme.add_variables(-np.diff(gains, axis=0) / np.maximum(widths, 1), widths)
    programme.add_terms(rows, added, -1)
    if options.limits:
        programme.add_terms(rows, programme.add_variables(np.full(len(rows), programme.penalty)))
    return np.where(options.group_of == group, programme.solve(thorough=thorough), agents)


def _gains(
    business: Business, on_duty: Integers, group: int, change: int, evaluator: Evaluator, thorough: bool
) -> Floats:
    """Return what `change` more agents in each block add to the takings, there and in the blocks after it.

    To save evaluations, blocks far apart are changed together. Each is credited with the gain until the next.
    """
    blocks = business.menu.blocks
    gains = np.zeros(len(blocks.first_period))
    if not change:
        return gains
    before = business.takings(on_duty, evaluator)
    spacing = min(8 if thorough else 2, len(gains))
    for first in range(spacing):
        changed = on_duty.copy()
        changed[group] = np.maximum(changed[group] + change * (blocks.of_period % spacing == first), 0)
        try:
            difference = business.takings(changed, evaluator) - before
        except EndlessQueueError:
            difference = -abs(before)
        gains[first::spacing] = np.add.reduceat(difference, blocks.first_period[first::spacing])
    return gains
