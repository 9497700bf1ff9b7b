"""Local searches over designs. They consult the surrogate only, never the simulator."""

from collections.abc import Callable, Sequence

import numpy as np

from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

from .surrogate import Surrogate

_STEPS_WITHOUT_GAIN = 15
_AGENTS_PER_STRIDE = 60
_COST_OF_A_POOL = 1e-4  # only breaks ties, in favour of the simpler design


def tabu_search(
    surrogate: Surrogate, design: Integers, pools: Sequence[int], max_pools: int, caution: float
) -> Integers:
    """Return the cheapest design found that the surrogate expects to pass, adding agents only to `pools`.

    In a large centre, a first pass moves several agents at a time.
    """
    size = max(
        surrogate.problem.erlangs.sum(), design.sum() + surrogate.problem.agents_missing(design[None])[0]
    )
    for stride in sorted({max(int(size) // 70, 1), 1}, reverse=True):
        design = _walk(surrogate, design, np.array(pools), stride, max_pools, caution)
    return design


def _walk(
    surrogate: Surrogate, design: Integers, pools: Integers, stride: int, max_pools: int, caution: float
) -> Integers:
    """Step from design to neighbouring design, never revisiting one, and return the cheapest that passes.

    The walk first heads for any design that passes. After that, the price of missing a target rises while the
    design fails and falls while it passes, which keeps the walk near the boundary.
    """
    agents_per_slack = np.sqrt(1 + surrogate.problem.erlangs)
    best, best_cost = design, np.inf
    price = 1.0
    stale = 0  # steps since the best design last improved
    visited = {design.tobytes()}
    while stale < _STEPS_WITHOUT_GAIN * (1 if best_cost < np.inf else 20):
        candidates = _neighbours(design, pools, stride)
        pool_counts = np.count_nonzero(candidates, axis=1)
        shortfall = np.maximum(-surrogate.slack(candidates, caution), 0) @ agents_per_slack
        shortfall += 100 * np.maximum(pool_counts - max_pools, 0)
        costs = candidates @ surrogate.problem.wages + _COST_OF_A_POOL * pool_counts
        passing = np.where(shortfall == 0, costs, np.inf)
        stale += 1
        if passing.min() < best_cost - 1e-9:
            best, best_cost, stale = candidates[passing.argmin()], passing.min(), 0
        ranked = np.argsort(costs + (price if best_cost < np.inf else 1e6) * shortfall, kind="stable")
        chosen = next((row for row in ranked if candidates[row].tobytes() not in visited), None)
        if chosen is None:
            break
        design = candidates[chosen]
        visited.add(design.tobytes())
        if best_cost < np.inf:
            price = price * 1.4 if shortfall[chosen] else max(price / 1.4, 0.1)
    return best


def trim(designs: Integers, erlangs: Floats, slack_of: Callable[[Integers, Integers], Floats]) -> Integers:
    """Remove agents from each design while it still passes, always those whose loss adds least congestion.

    `slack_of(rows, candidates)` judges candidates made from those rows of `designs`.
    """
    designs = designs.copy()
    active = np.arange(len(designs))
    strides = np.maximum(designs.sum(axis=1) // _AGENTS_PER_STRIDE, 1)
    while designs[active].any():
        lines, pools = np.nonzero(designs[active])
        taken = np.minimum(designs[active], strides[active, None])
        candidates = designs[active[lines]]
        candidates[np.arange(len(lines)), pools] -= taken[lines, pools]
        slack = slack_of(active[lines], candidates)
        congestions = np.full(taken.shape, np.inf)
        congestions[lines, pools] = np.where(slack.min(axis=1) >= 0, congestion(slack, erlangs), np.inf)
        passes, chosen = np.isfinite(congestions).any(axis=1), congestions.argmin(axis=1)
        designs[active[passes], chosen[passes]] -= taken[passes, chosen[passes]]
        strides[active[~passes]] //= 2
        active = active[strides[active] > 0]
    return designs


def congestion(slack: Floats, erlangs: Floats) -> Floats:
    """Return a score for each design that rises with the calls that wait. Lower is better."""
    return np.exp(-np.maximum(slack, -20)) @ np.sqrt(1 + erlangs)


def apportion(weights: Floats, max_agents: int) -> Integers:
    """Return designs in which row n shares n agents between the pools by their weights.

    The Sainte-Laguë method is used, so that no pool shrinks as n grows.
    """
    claims = weights / (np.arange(max_agents)[:, None] + 0.5)
    takers = np.argsort(-claims, axis=None, kind="stable")[:max_agents] % len(weights)
    return np.cumsum(np.eye(len(weights) + 1, dtype=np.int64)[np.append(len(weights), takers), :-1], axis=0)


def _neighbours(design: Integers, pools: Integers, stride: int) -> Integers:
    """Return the design, and those with `stride` agents added, removed, or moved to another pool."""
    units = np.vstack([np.zeros_like(design), np.eye(len(design), dtype=np.int64)])
    taken, given = units[np.append(0, 1 + np.flatnonzero(design))], units[np.append(0, 1 + pools)]
    moves = (given[None] - taken[:, None]).reshape(-1, len(design))
    candidates = design + stride * moves
    return candidates[candidates.min(axis=1) >= 0]
