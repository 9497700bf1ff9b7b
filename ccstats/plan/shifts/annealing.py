"""Henken's greedy start and simulated annealing (2007, algorithms 1 to 4), for one class or two."""

import math

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.patience import Floats

from .business import Business, Evaluator
from .options import ShiftMenu, limits_reached
from .rules import Flags, Integers
from .schedule import Schedule

_MAX_STEPS = 2_000_000


def greedy_shifts(business: Business) -> Schedule:
    """Build a schedule by Henken's (2007) greedy rule, which ignores hang-ups and redials.

    It adds an agent to the shift that earns most per hour on the calls still unserved, while any earns more
    than it costs. Henken's loop tests after hiring, and so adds one loss-making shift; this one does not.

    Args:
        business: The calls, shift options and prices.

    Returns:
        The schedule.
    """
    options = business.menu
    timeline = options.timeline
    unserved = np.array([means_over(one.calls_per_hour, len(timeline)) for one in business.workload.demands])
    rates = business.service_rates(len(timeline)) * (1 - business.workload.shrinkage)
    hours = options.on_duty * timeline.period_minutes / 60
    agents = np.zeros(len(options), dtype=np.int64)
    while True:
        shares = _shares_of_time(unserved, rates)
        capacity = shares * rates
        speed = capacity.sum(axis=1)
        work = ((shares > 0) * unserved).sum(axis=1) / speed
        served = np.where(work[:, None] >= 1, capacity, shares * unserved)
        takings = np.einsum("c,gcp->gp", business.revenue_per_call, served)
        takings -= business.line_cost_per_hour * np.minimum(work, 1)
        margins = ((hours * takings[options.group_of]).sum(axis=1) - options.costs) / hours.sum(axis=1)
        margins[~_has_room(options, agents)] = -np.inf
        if margins.max() <= 0:
            return Schedule(options, agents)
        backlog = np.where(_near_top(margins), (hours * work[options.group_of]).sum(axis=1), -np.inf)
        hired = np.flatnonzero(_near_top(backlog))[-1]
        agents[hired] += 1
        unserved = np.maximum(unserved - capacity[options.group_of[hired]] * options.on_duty[hired], 0)


def _shares_of_time(unserved: Floats, rates: Floats) -> Floats:
    """Return how an agent's time is split, by group, class and period.

    A generalist serves only the first class while it has a whole agent's work left, and else both pro rata.
    """
    shares = (rates > 0).astype(float)
    if len(unserved) == 2:
        by_demand = unserved[0] / np.maximum(unserved.sum(axis=0), 1e-12)
        shares[-1, 0] = np.where(unserved[0] >= rates[-1, 0], 1, by_demand)
        shares[-1, 1] = 1 - shares[-1, 0]
    return shares


def _near_top(values: Floats) -> Flags:
    """Mark the values that equal the largest but for rounding."""
    return values >= values.max() - 1e-9 * abs(values.max())


def _has_room(options: ShiftMenu, agents: Integers) -> Flags:
    """Mark the shifts that can take another agent within the limits."""
    room = np.ones(len(options), dtype=bool)
    for limit in limits_reached(options, agents):
        room &= ~limit.members
    return room


def annealing_steps(start_temperature: float, final_temperature: float, cooling: float) -> int:
    """Return the number of steps that cooling takes, or refuse the settings."""
    checked("start_temperature", start_temperature, above=0)
    checked("final_temperature", final_temperature, above=0, below=start_temperature)
    checked("cooling", cooling, above=0, below=1)
    steps = math.ceil(math.log(final_temperature / start_temperature) / math.log(cooling))
    if steps > _MAX_STEPS:
        raise InputError(f"Annealing would take {steps:,} steps. Set cooling further from 1.")
    return steps


def annealed_shifts(
    business: Business,
    *,
    seed: int,
    evaluator: Evaluator = "fluid",
    start_temperature: float = 200,
    final_temperature: float = 1,
    cooling: float = 0.999,
) -> Schedule:
    """Improve the greedy schedule by simulated annealing, adding, dropping or moving one agent at a time.

    Args:
        business: The calls, shift options and prices.
        seed: Fixes the random moves.
        evaluator: The model that gives each schedule's profit: "fluid" or "stochastic".
        start_temperature: An amount of money. A move that loses this much is at first accepted with chance
            1/e.
        final_temperature: The temperature at which the search stops.
        cooling: The factor on the temperature at each step.

    Returns:
        The best schedule met. Henken (2007) returns the last, which can be worse than the first.
    """
    steps = annealing_steps(start_temperature, final_temperature, cooling)
    options = business.menu
    rng = np.random.default_rng(seed)
    agents = best_agents = greedy_shifts(business).agents
    profit = best_profit = business.profit(agents, evaluator)
    if not agents.any() and not _has_room(options, agents).any():
        return Schedule(options, agents)
    for step in range(steps):
        proposal = _random_move(options, agents, rng)
        proposed_profit = business.profit(proposal, evaluator)
        if profit - proposed_profit <= start_temperature * cooling**step * rng.standard_exponential():
            agents, profit = proposal, proposed_profit
            if profit > best_profit:
                best_agents, best_profit = agents, profit
    return Schedule(options, best_agents)


def _random_move(options: ShiftMenu, agents: Integers, rng: np.random.Generator) -> Integers:
    """Add, drop or move one agent, at random within the limits. The index after the last means no shift."""
    sources = np.append(np.flatnonzero(agents), len(options))
    while True:
        moved = np.append(agents, 0)
        source, target = sources[rng.integers(len(sources))], rng.integers(len(moved))
        moved[source] -= 1
        moved[target] += 1
        if source != target and options.allows(moved[:-1]):
            return moved[:-1]
