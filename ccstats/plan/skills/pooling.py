"""Single pooling against chaining: two designs in which nobody has more than two skills (Jouini 2014)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, permutations

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.staffing import Integers
from ccstats.simulate import CallType, Centre

from .problem import Mix, Problem, Skills, checked_targets
from .search import TRIAL_CALLS, Search

_MAX_TYPES_WITH_EVERY_RING = 5


@dataclass(frozen=True)
class PoolingDesigns:
    """Three ways to staff the same calls.

    Attributes:
        single_pooling: One team for the easy calls, and one for each other type that also takes easy calls.
        chaining: The types stand in a ring, and each team serves two neighbours.
        dedicated: One team for each type, which takes no other calls.
    """

    single_pooling: Mix
    chaining: Mix
    dedicated: Mix


def compare_pooling(
    types: Sequence[CallType],
    targets: Targets | Mapping[str, Targets],
    *,
    easy: str,
    one_skill_wage: float,
    two_skill_wage: float,
    seed: int,
    tau_s: float = 20,
    short_s: float = 5,
    calls: float = TRIAL_CALLS,
    trials: int = 25,
) -> PoolingDesigns:
    """Staff single pooling, chaining and separate teams for the same targets, and confirm each by simulation.

    Args:
        types: At least three call types. Their routes are ignored.
        targets: The same for all types, or by name.
        easy: The name of the type that anyone can answer. An agent with no other skill costs 1.
        one_skill_wage: The cost of an agent with one of the other skills.
        two_skill_wage: The cost of an agent with two of them.
        seed: Fixes the random numbers.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.
        calls: The calls simulated for each design tried.
        trials: The most designs of each kind to try before the best is confirmed.

    Returns:
        The cheapest mix found of each kind.
    """
    by_type = checked_targets(types, targets)
    names = [kind.name for kind in types]
    if easy not in names or len(names) < 3:
        raise InputError(f"Give at least three call types, among them the easy type, {easy}.")
    wages = checked("A wage", [1, one_skill_wage, two_skill_wage], minimum=1, maximum=100)
    order = [easy, *(name for name in names if name != easy)]

    def search_of(routing: type[Problem], pools: Sequence[Skills]) -> Search:
        pool_wages = wages[[len(set(pool) - {easy}) for pool in pools]]
        return Search(routing(types, by_type, pools, pool_wages, tau_s, short_s), seed=seed, calls=calls)

    teams = range(len(names))
    chains = [search_of(Chaining, list(pairwise([*ring, ring[0]]))) for ring in _rings(order)]
    chain = min(chains, key=lambda search: search.estimated_cost(teams))
    single = search_of(SinglePooling, [(easy,), *((name, easy) for name in order[1:])])
    return PoolingDesigns(
        single_pooling=single.cheapest_in(teams, trials=trials),
        chaining=chain.cheapest_in(teams, trials=trials),
        dedicated=search_of(Problem, [(name,) for name in order]).cheapest_in(teams, trials=min(trials, 6)),
    )


class SinglePooling(Problem):
    """Easy calls try their own team, then the idlest other. A freed specialist takes their own type first.

    The first pool has the easy skill alone; the others name their own type first.
    """

    def centre(self, design: Integers) -> Centre:
        centre = super().centre(design)
        [easy] = self.pools[0]
        others = tuple(str(index) for index in np.flatnonzero(design) if index)
        route = [*(["0"] if design[0] else []), *([others] if others else [])]
        return replace(
            centre,
            types=[replace(kind, route=route) if kind.name == easy else kind for kind in centre.types],
            pools=[replace(pool, prefers=self.pools[int(pool.name)][:1]) for pool in centre.pools],
        )


class Chaining(Problem):
    """A call goes to the idler of its two teams, and a freed agent takes the longest-waiting call."""

    def centre(self, design: Integers) -> Centre:
        centre = super().centre(design)
        in_one_stage = [replace(kind, route=[tuple(map(str, kind.route))]) for kind in centre.types]
        return replace(centre, types=in_one_stage)


def _rings(names: list[str]) -> list[list[str]]:
    """Return every distinct order of the types in a ring; with many types, only the order given."""
    if len(names) > _MAX_TYPES_WITH_EVERY_RING:
        return [names]
    return [[names[0], *rest] for rest in permutations(names[1:]) if rest[0] < rest[-1]]
