"""The cheapest mix of skills for each call type's targets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from ccstats.queueing import Balking, Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.multiskill import LossStaffing, loss_staffing
from ccstats.simulate import CallType

from .problem import Mix, Problem, Skills, checked_targets, sorted_pools, wages_of
from .search import TRIAL_CALLS, Search
from .training import CurrentPools

_MAX_TYPES_WITH_EVERY_POOL = 5


@dataclass(frozen=True)
class SkillMixes:
    """The cheapest design found, and the two extremes to compare it with.

    Attributes:
        recommended: The cheapest design confirmed, which may be one of the other two.
        dedicated: Every agent has one skill.
        flexible: Every agent has every skill.
    """

    recommended: Mix
    dedicated: Mix
    flexible: Mix

    def against(self, today: CurrentPools | None) -> "SkillMixes":
        """Return these mixes, but recommend the pools of `today` or a training step if they cost no more."""
        known = [today.current, *(step.mix for step in today.training)] if today else []
        return replace(self, recommended=min([*known, self.recommended], key=lambda mix: mix.cost))


@dataclass(frozen=True)
class LossMixes(SkillMixes):
    """Skill mixes for calls that cannot wait. In each mix's `service`, the share lost is `sl7`.

    Attributes:
        recommended: The cheapest design confirmed, which may be one of the next two.
        dedicated: Every agent has one skill.
        flexible: Every agent has every skill.
        approximate: Where the search began: the optimum of the loss formulas, which often fails in
            simulation.
    """

    approximate: LossStaffing


def cheapest_mix(
    types: Sequence[CallType],
    targets: Targets | Mapping[str, Targets],
    *,
    premium: float,
    seed: int,
    tau_s: float = 20,
    short_s: float = 5,
    calls: float = TRIAL_CALLS,
    trials: int = 25,
    max_pools: int | None = None,
) -> SkillMixes:
    """Choose pools and their sizes so that every call type meets its targets, with 95% confidence for each.

    Calls try the pools with fewest skills first, and a freed agent takes the longest-waiting call.

    Args:
        types: Up to ten call types, each with one rate and one handle time. Their routes are ignored.
        targets: The same for all types, or by name.
        premium: An agent with m skills costs 1 + (m − 1)·premium.
        seed: Fixes the random numbers.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.
        calls: The calls simulated for each design tried. More find designs closer to the targets.
        trials: The most designs to try before the best is confirmed.
        max_pools: The most pools in the recommendation; by default twice the number of types.

    Returns:
        The recommended mix, and the dedicated and fully flexible ones.

    Example:
        >>> from ccstats.plan.skills import cheapest_mix
        >>> from ccstats.queueing import Targets
        >>> from ccstats.simulate import CallType
        >>> types = [CallType(name=name, calls_per_hour=100, aht_s=180) for name in ("sales", "help")]
        >>> mixes = cheapest_mix(types, Targets(sl1=0.8), premium=0.1, seed=1, calls=20_000, trials=4)
        >>> mixes.recommended.cost, mixes.dedicated.cost, mixes.flexible.cost
        (14.4, 16.0, 15.4)
    """
    pools = _candidate_pools(types)
    problem = Problem(types, checked_targets(types, targets), pools, wages_of(pools, premium), tau_s, short_s)
    return SkillMixes(*_solve(Search(problem, seed=seed, calls=calls), trials, max_pools))


def cheapest_loss_mix(
    types: Sequence[CallType],
    max_loss: float,
    *,
    premium: float,
    seed: int,
    calls: float = TRIAL_CALLS,
    trials: int = 25,
    max_pools: int | None = None,
) -> LossMixes:
    """Choose pools and their sizes for calls that are lost if they find no agent.

    The search is that of `cheapest_mix`, started from the optimum of `loss_staffing`.

    Args:
        types: Up to six call types. Their routes, patience, queue limits and time-outs are ignored.
        max_loss: The largest share of each type that may be lost.
        premium: An agent with m skills costs 1 + (m − 1)·premium.
        seed: Fixes the random numbers.
        calls: The calls simulated for each design tried.
        trials: The most designs to try before the best is confirmed.
        max_pools: The most pools in the recommendation; by default twice the number of types.

    Returns:
        The recommended, dedicated and fully flexible mixes, and the formulas' optimum.
    """
    # Model lost calls as callers who hang up at once if they find no agent.
    impatient = [replace(kind, patience=Balking(1, 1), queue_limit=None, timeout_s=None) for kind in types]
    targets = checked_targets(impatient, Targets(sl7=max_loss))
    pools = _candidate_pools(types)
    problem = Problem(impatient, targets, pools, wages_of(pools, premium), tau_s=0, short_s=0)
    erlangs = dict(zip([kind.name for kind in types], problem.erlangs, strict=True))
    approximate = loss_staffing(erlangs, max_loss, premium=premium)
    pools = sorted_pools([*pools, *approximate.pools])
    problem = replace(problem, pools=pools, wages=wages_of(pools, premium))
    search = Search(problem, seed=seed, calls=calls)
    return LossMixes(*_solve(search, trials, max_pools, approximate.pools), approximate)


def _candidate_pools(types: Sequence[CallType]) -> list[Skills]:
    """Return the sets of skills to choose from: single skills first, and all skills last."""
    names = tuple(kind.name for kind in types)
    # With many types there are too many sets of skills to try, and two skills bring most of the gain.
    max_skills = len(names) if len(names) <= _MAX_TYPES_WITH_EVERY_POOL else 2
    subsets = [pool for size in range(1, max_skills + 1) for pool in combinations(names, size)]
    return sorted_pools([*subsets, names])


def _solve(
    search: Search, trials: int, max_pools: int | None, start: Mapping[Skills, int] | None = None
) -> tuple[Mix, Mix, Mix]:
    """Return the recommended, the dedicated and the flexible mix."""
    problem = search.problem
    every_pool = range(len(problem.pools))
    max_pools = 2 * len(problem.types) if max_pools is None else max_pools
    checked("max_pools", max_pools, minimum=len(problem.types))
    flexible = search.cheapest_in(every_pool[-1:], trials=min(trials, 3))
    dedicated = search.cheapest_in(every_pool[: len(problem.types)], trials=min(trials, 4))
    starts = [problem.design(start) if start else problem.design_of(flexible)]
    found = search.cheapest_in(every_pool, trials=trials, starts=starts, max_pools=max_pools)
    recommended = min(dedicated, flexible, found, key=lambda mix: mix.cost)
    return recommended, dedicated, flexible
