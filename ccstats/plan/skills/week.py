"""Agents of each of today's pools in each interval of a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers, least_enough
from ccstats.simulate import CallType, Estimate, simulate
from ccstats.simulate.run_length import run_length

from .local_search import apportion, trim
from .problem import CONFIDENCE, Skills, busy_s
from .search import TRIAL_CALLS, derived_seed
from .surrogate import Surrogate
from .training import current_problem

_CALIBRATIONS, _MAX_ATTEMPTS = 2, 9
# Calibration may relax the surrogate's margin only this far. Service above the target may come from the
# floor on agents, and then does not show that the surrogate asks for too many.
_MIN_MARGIN = -0.4
_TARGET_SLACK = 0.07  # aim a little above the targets, so that the confirmation is likely to pass
MIN_REPLICATIONS, _MAX_REPLICATIONS = 5, 60  # fewer than usual, since each attempt simulates the whole plan


@dataclass(frozen=True)
class PoolPlan:
    """Agents by pool and interval. Every type's service over the whole plan was confirmed on a new seed.

    Attributes:
        agents: By the skills of the pool, an array with a number for each interval.
        service: By call type and measure, with 90% intervals as in `Mix`.
    """

    agents: dict[Skills, Integers]
    service: dict[str, dict[str, Estimate]]


def staff_pools(
    types: Sequence[CallType],
    pools: Mapping[str, float],
    targets: Targets | Mapping[str, Targets],
    *,
    interval_s: float,
    seed: int,
    least_agents: ArrayLike = 0,
    tau_s: float = 20,
    short_s: float = 5,
    calls: float = TRIAL_CALLS,
) -> PoolPlan:
    """Staff each interval from today's pools, in about today's proportions, less agents who add nothing.

    Args:
        types: The call types, each with a rate for every interval and a route through `pools`.
        pools: Each pool's size today, by name. Only the proportions count.
        targets: The same for all types, or by name. Service targets hold over all intervals together.
        interval_s: The length of an interval, in seconds.
        seed: Fixes the random numbers.
        least_agents: A floor on each interval's total, such as the plan for the team as one pool.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.
        calls: About how many calls to simulate for each confirmation.

    Returns:
        The agents, and the service that they gave in simulation.
    """
    rates = np.array([kind.calls_per_hour for kind in types], dtype=float).reshape(len(types), -1).T
    erlangs = rates * np.array([np.broadcast_to(busy_s(kind), len(rates)) for kind in types]).T / 3600
    at_their_peaks = [
        replace(kind, calls_per_hour=rate.max(), aht_s=kind.mean_aht_s)
        for kind, rate in zip(types, rates.T, strict=True)
    ]
    peak, weights = current_problem(at_their_peaks, pools, targets, premium=0, tau_s=tau_s, short_s=short_s)
    surrogate, problem = Surrogate(peak), replace(peak, types=types)
    floor = np.maximum(peak.agents_for_occupancy(erlangs), least_agents)
    bounds = MIN_REPLICATIONS, _MAX_REPLICATIONS
    replications = run_length(calls, rates.sum() * interval_s / 3600, replications=bounds).replications
    margins = np.zeros(len(types))
    for attempt in range(_MAX_ATTEMPTS):
        calibrating = attempt < _CALIBRATIONS
        designs = _by_interval(surrogate, weights, erlangs, floor, margins)
        results = simulate(
            replace(problem.centre(designs.T), interval_s=interval_s),
            seed=derived_seed(seed, 0, attempt),  # two numbers, so no `Search` has this seed
            replications=replications // 2 if calibrating else replications,
            tau_s=tau_s,
            short_s=short_s,
        )
        values = problem.confidence_bounds(results, 0.5 if calibrating else CONFIDENCE)
        slack, missed = surrogate.observed_slack(designs.mean(axis=0), values), problem.misses(values)
        if calibrating:
            margins = np.maximum(margins - slack + _TARGET_SLACK, _MIN_MARGIN)
        elif missed.any():
            margins += missed * (_TARGET_SLACK * 1.5**attempt - slack)
        else:
            staffed = np.flatnonzero(designs.any(axis=0)).tolist()
            agents = {problem.pools[index]: designs[:, index] for index in staffed}
            return PoolPlan(agents, problem.service(results))
    raise InputError(f"No plan for these pools could be confirmed for {types[int(missed.argmax())].name}.")


def _by_interval(
    surrogate: Surrogate, weights: Floats, erlangs: Floats, floor: Floats, margins: Floats
) -> Integers:
    """Return a design for each interval in which every call type has a slack of at least its margin."""
    most = int(max(5 * erlangs.sum(axis=1).max() + 50, floor.max()))
    scaled = apportion(weights, most)

    def slack_of(rows: Integers, designs: Integers) -> Floats:
        covered = designs @ surrogate.problem.has_skill > 0
        slack = np.where(covered, surrogate.formula_slack(designs, erlangs[rows]) - margins, -1)
        below_floor = designs.sum(axis=1) < floor[rows]
        return np.where(below_floor[:, None], -1, np.where(erlangs[rows] > 0, slack, 1))

    def enough(rows: Integers, totals: Integers) -> np.ndarray:
        return (totals >= most) | (slack_of(rows, scaled[np.minimum(totals, most)]).min(axis=1) >= 0)

    guess = np.ceil(np.maximum(erlangs.sum(axis=1), floor)).astype(np.int64)
    totals = np.minimum(least_enough(enough, guess, 1 + guess // 10), most)
    # Trim from 5% more than is enough, since a few more agents in one pool may replace many in others.
    # Where the floor sets the total, nothing can be saved.
    roomy = np.maximum(scaled[np.minimum(totals * 21 // 20 + 1, most)], np.minimum(scaled[totals.max()], 1))
    on_hand = np.where((totals > floor)[:, None], roomy, scaled[totals])
    return trim(on_hand, surrogate.problem.erlangs, slack_of)
