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
from .problem import CONFIDENCE, Skills, mean_of
from .search import TRIAL_CALLS, derived_seed
from .surrogate import Surrogate
from .training import current_problem

_CALIBRATIONS, _MAX_ATTEMPTS = 2, 9
_MAX_RELIEF = -0.4  # ample service may be due to the floor rather than to a gloomy surrogate
_OWN_SEEDS = 0  # a longer key than any search uses
_AIM = 0.07  # the slack to aim for, so that the confirmation is likely to pass
MIN_REPLICATIONS = 5  # fewer than usual, as is the most, because the plan is simulated at each attempt


@dataclass(frozen=True)
class PoolPlan:
    """A plan whose service over all its intervals was confirmed for every type, on a seed of its own."""

    agents: dict[Skills, Integers]
    """By pool, then interval."""
    service: dict[str, dict[str, Estimate]]
    """As in `Mix`."""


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
    """Staff each interval from today's pools, in no more than about today's proportions.

    The types have a rate for each interval; the other arguments are those of `cross_training`.
    `least_agents` is a floor on each interval's total, such as the plan for the team as one pool.
    """
    rates = np.array([kind.calls_per_hour for kind in types], dtype=float).reshape(len(types), -1).T
    erlangs = rates * np.array([np.broadcast_to(kind.aht_s, len(rates)) for kind in types]).T / 3600
    at_their_peaks = [
        replace(kind, calls_per_hour=rate.max(), aht_s=mean_of(kind.aht_s))
        for kind, rate in zip(types, rates.T, strict=True)
    ]
    peak, weights = current_problem(at_their_peaks, pools, targets, premium=0, tau_s=tau_s, short_s=short_s)
    surrogate, problem = Surrogate(peak), replace(peak, types=types)
    for_occupancy = (erlangs / [each.occupancy or np.inf for each in peak.targets]).sum(axis=1)
    floor = np.maximum(np.ceil(for_occupancy - 1e-9), least_agents)
    calls_each = rates.sum() * interval_s / 3600
    replications = run_length(calls, calls_each, replications=(MIN_REPLICATIONS, 60)).replications
    margins = np.zeros(len(types))
    for attempt in range(_MAX_ATTEMPTS):
        designs, calibrating = (
            _by_interval(surrogate, weights, erlangs, floor, margins),
            attempt < _CALIBRATIONS,
        )
        results = simulate(
            replace(problem.centre(designs.T), interval_s=interval_s),
            seed=derived_seed(seed, _OWN_SEEDS, attempt),
            replications=replications // 2 if calibrating else replications,
            tau_s=tau_s,
            short_s=short_s,
        )
        values = problem.confidence_bounds(results, 0.5 if calibrating else CONFIDENCE)
        slack, missed = surrogate.observed_slack(designs.mean(axis=0), values), problem.misses(values)
        if calibrating:
            margins = np.maximum(margins - slack + _AIM, _MAX_RELIEF)
        elif missed.any():
            margins += missed * (_AIM * 1.5**attempt - slack)
        else:
            staffed = np.flatnonzero(designs.any(axis=0)).tolist()
            return PoolPlan(
                {problem.pools[index]: designs[:, index] for index in staffed}, problem.service(results)
            )
    raise InputError(f"No plan for these pools could be confirmed for {types[int(missed.argmax())].name}.")


def _by_interval(
    surrogate: Surrogate, weights: Floats, erlangs: Floats, floor: Floats, margins: Floats
) -> Integers:
    most = int(max(5 * erlangs.sum(axis=1).max() + 50, floor.max()))
    scaled = apportion(weights, most)

    def slack_of(rows: Integers, designs: Integers) -> Floats:
        covered = designs @ surrogate.problem.has_skill > 0
        slack = np.where(covered, surrogate.formula_slack(designs, erlangs[rows]) - margins, -1)
        return np.where(
            (designs.sum(axis=1) < floor[rows])[:, None], -1, np.where(erlangs[rows] > 0, slack, 1)
        )

    def enough(rows: Integers, totals: Integers) -> np.ndarray:
        return (totals >= most) | (slack_of(rows, scaled[np.minimum(totals, most)]).min(axis=1) >= 0)

    guess = np.ceil(np.maximum(erlangs.sum(axis=1), floor)).astype(np.int64)
    totals = np.minimum(least_enough(enough, guess, 1 + guess // 10), most)
    # A few more agents in one pool may do the work of many in others, which helps unless the floor binds.
    roomy = np.maximum(scaled[np.minimum(totals * 21 // 20 + 1, most)], np.minimum(scaled[totals.max()], 1))
    on_hand = np.where((totals > floor)[:, None], roomy, scaled[totals])
    return trim(on_hand, surrogate.problem.erlangs, slack_of)
