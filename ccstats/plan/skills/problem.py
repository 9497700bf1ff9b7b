"""A skill-mix problem: the calls, their targets, the pools to choose from, and how a design is judged."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.checks import checked
from ccstats.queueing.measures import UPPER_LIMITS, meets
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers
from ccstats.simulate import CallType, Centre, Estimate, Pool, Results

Skills = tuple[str, ...]
"""The call types that a pool's agents can answer, in the order of the problem's types."""

CONFIDENCE = 0.95
"""One-sided, for each target of each call type."""
MIN_SHARE_OF_CALLS = 5e-4
MAX_ERLANGS = 5000
MAX_TYPES = 10
_REPORTED_MEASURES = ("sl1", "sl7", "asa_s", "p_wait", "mean_wait_s")


@dataclass(frozen=True)
class StaffedPool:
    """One pool of a `Mix`.

    Attributes:
        skills: The names of the call types that its agents can answer.
        agents: How many are on duty.
        occupancy: The share of their time spent on calls, as simulated.
    """

    skills: Skills
    agents: int
    occupancy: float


@dataclass(frozen=True)
class Mix:
    """Pools and their sizes that met every target, in a simulation whose seed had no part in choosing them.

    Attributes:
        cost: In wages of an agent with one skill.
        agents: In all pools together.
        pools: Those that have agents.
        routes: By call type, the skills of the pools that it tries, in order.
        service: By call type and measure. The intervals are 90%, so each end is a 95% bound.
        simulated_calls: The calls on which `service` rests.
    """

    cost: float
    agents: int
    pools: tuple[StaffedPool, ...]
    routes: dict[str, tuple[Skills, ...]]
    service: dict[str, dict[str, Estimate]]
    simulated_calls: int


@dataclass(frozen=True)
class Problem:
    """What a search chooses from. A design is an array with the number of agents in each of `pools`.

    Attributes:
        types: The call types.
        targets: By call type.
        pools: The sets of skills that may be staffed, from few skills to many.
        wages: By pool.
        tau_s: The service level's threshold.
        short_s: The limit of a short hang-up.
        usual_routes: By call type, today's order of pools, to be kept. Otherwise calls try the pool with
            fewest skills first.
    """

    types: Sequence[CallType]
    targets: Sequence[Targets]
    pools: Sequence[Skills]
    wages: Floats
    tau_s: float
    short_s: float
    usual_routes: Mapping[str, Sequence[Skills]] = field(default_factory=dict)

    @cached_property
    def has_skill(self) -> NDArray[np.bool_]:
        """By pool and call type, whether the pool can answer the type."""
        return np.array([[kind.name in pool for kind in self.types] for pool in self.pools])

    @cached_property
    def erlangs(self) -> Floats:
        return np.array(
            [
                mean_of(kind.calls_per_hour) * kind.to_agent * mean_of(busy_s(kind)) / 3600
                for kind in self.types
            ]
        )

    @cached_property
    def limits(self) -> list[dict[str, float]]:
        """Each type's service limits. sl5 cannot be simulated, so sl1, which is never higher, stands in."""
        every = [targets.limits() for targets in self.targets]
        for limits in every:
            limits.pop("occupancy", None)
            if "sl5" in limits:
                limits["sl1"] = max(limits.pop("sl5"), limits.get("sl1", 0))
        return every

    @cached_property
    def _floors(self) -> tuple[Floats, Floats]:
        """Sets of pools, as columns of 0 and 1, and the fewest agents that each set must have in all.

        All pools together must meet the occupancy target. The pools that can answer a group of call types
        must
        have more agents than the load of its callers who never hang up.
        """
        staying = self.erlangs * [kind.patience.share_never_leaving for kind in self.types]
        patient = np.flatnonzero(staying).tolist()
        groups = [[index] for index in range(len(self.types))]
        groups += [list(g) for size in range(2, len(patient) + 1) for g in combinations(patient, size)]
        pools = [np.ones(len(self.pools)), *(self.has_skill[:, group].any(axis=1) for group in groups)]
        for_stability = [np.floor(staying[group].sum() + 1e-9) + 1 for group in groups]
        return np.array(pools, dtype=float).T, np.append(
            self.agents_for_occupancy(self.erlangs), for_stability
        )

    def agents_for_occupancy(self, erlangs: Floats) -> Floats:
        """Return the fewest agents who keep the mean occupancy within its target, for each row of loads."""
        return np.ceil((erlangs / [each.occupancy or np.inf for each in self.targets]).sum(axis=-1) - 1e-9)

    def agents_missing(self, designs: Integers) -> Floats:
        """Return how many agents each design lacks to be stable and to meet the occupancy target."""
        pools, least = self._floors
        return np.maximum((least - designs @ pools).max(axis=1), 0)

    def design(self, agents: Mapping[Skills, int]) -> Integers:
        return np.array([agents.get(pool, 0) for pool in self.pools], dtype=np.int64)

    def design_of(self, mix: Mix) -> Integers:
        return self.design({pool.skills: pool.agents for pool in mix.pools})

    def route(self, name: str, staffed: Sequence[int]) -> list[int]:
        """Return the staffed pools that a call type tries, in order: fewest skills first, but as today."""
        usual = self.usual_routes.get(name, ())
        # Today's pools swap ranks among themselves so as to keep today's order. A new pool comes after them.
        sizes = sorted(map(len, usual))
        ranks = {pool: (len(pool), len(usual)) for pool in self.pools}
        ranks |= {pool: (sizes[place], place) for place, pool in enumerate(usual)}
        able = [index for index in staffed if name in self.pools[index]]
        return sorted(able, key=lambda index: ranks[self.pools[index]])

    def centre(self, design: Integers) -> Centre:
        """Return the centre to simulate, with pools named by number. `design` may have an interval axis."""
        staffed = [index for index, agents in enumerate(design) if np.any(agents)]
        return Centre(
            types=[
                replace(kind, route=[str(index) for index in self.route(kind.name, staffed)], split=())
                for kind in self.types
            ],
            pools=[Pool(name=str(index), agents=design[index]) for index in staffed],
        )

    def confidence_bounds(self, results: Results, confidence: float = CONFIDENCE) -> list[dict[str, float]]:
        """Return, for each type and target, the one-sided confidence bound on the side of missing it."""
        return [
            {measure: _confidence_bound(results, kind.name, measure, confidence) for measure in limits}
            for kind, limits in zip(self.types, self.limits, strict=True)
        ]

    def misses(self, values: Sequence[Mapping[str, float]]) -> NDArray[np.bool_]:
        """Mark the call types whose values miss a target."""
        return np.array([not meets(limits, found) for limits, found in zip(self.limits, values, strict=True)])

    def service(self, results: Results) -> dict[str, dict[str, Estimate]]:
        """Return the measures to report, by call type."""
        return {
            kind.name: {
                measure: results.measure(measure, of=kind.name, confidence=2 * CONFIDENCE - 1)
                for measure in dict.fromkeys([*_REPORTED_MEASURES, *limits])
            }
            for kind, limits in zip(self.types, self.limits, strict=True)
        }

    def describe(self, design: Integers, results: Results) -> Mix:
        """Return a confirmed design as the user sees it."""
        staffed = np.flatnonzero(design).tolist()
        occupancy = {index: results.measure("occupancy", of=str(index)).value for index in staffed}
        return Mix(
            cost=round(float(design @ self.wages), 9),
            agents=int(design.sum()),
            pools=tuple(StaffedPool(self.pools[i], int(design[i]), occupancy[i]) for i in staffed),
            routes={
                kind.name: tuple(self.pools[index] for index in self.route(kind.name, staffed))
                for kind in self.types
            },
            service=self.service(results),
            simulated_calls=int(results.samples("offered").sum()),
        )


def checked_targets(types: Sequence[CallType], targets: Targets | Mapping[str, Targets]) -> list[Targets]:
    """Return each type's targets, or refuse calls for which no simulation could confirm a design."""
    names = [kind.name for kind in types]
    if not names or len(set(names)) < len(names):
        raise InputError("Give at least one call type, and each a name of its own.")
    if len(types) > MAX_TYPES:
        raise InputError(
            f"A skill mix takes at most {MAX_TYPES} call types, not {len(types)}. "
            "Merge types that need the same skill."
        )
    by_name = dict.fromkeys(names, targets) if isinstance(targets, Targets) else targets
    if odd := sorted(by_name.keys() ^ set(names)):
        raise InputError(f"Give targets for each call type and for no other name; check {odd[0]}.")
    for kind in types:
        _check_type(kind, by_name[kind.name])
    calls = np.array([kind.calls_per_hour for kind in types], dtype=float)
    if calls.min() <= MIN_SHARE_OF_CALLS * calls.sum():
        raise InputError(
            f"{names[calls.argmin()]} has too few of the calls for a simulation to confirm its service. "
            "Merge it with a similar type."
        )
    erlangs = calls @ np.array([kind.aht_s for kind in types], dtype=float) / 3600
    checked("The load of all types in erlangs", erlangs, maximum=MAX_ERLANGS)
    return [by_name[name] for name in names]


def mean_of(values: ArrayLike) -> float:
    """Return the mean of a figure that may be one number or one for each interval."""
    return float(np.asarray(values, dtype=float).mean())


def busy_s(kind: CallType) -> Floats:
    """Return the seconds for which a call holds its agent: the handle time and the ringing."""
    return np.asarray(kind.aht_s, dtype=float) + kind.call_flow.ring_s


def sorted_pools(pools: Iterable[Skills]) -> list[Skills]:
    """Return each pool once, from the fewest skills to the most."""
    return sorted(dict.fromkeys(pools), key=len)


def wages_of(pools: Sequence[Skills], premium: float) -> Floats:
    """Return each pool's wage: 1, plus `premium` for each skill after the first."""
    extra_skills = np.array([len(pool) - 1 for pool in pools])
    return 1 + checked("premium", premium, minimum=0, maximum=100) * extra_skills


def _check_type(kind: CallType, targets: Targets) -> None:
    if np.ndim(kind.calls_per_hour) or np.ndim(kind.aht_s):
        raise InputError(f"A skill mix is for one period: give {kind.name} one calls_per_hour and one aht_s.")
    if kind.queue_limit is not None or kind.timeout_s is not None:
        raise InputError(
            f"Calls turned away would escape the targets of {kind.name}. Remove its queue limit or timeout, "
            "or staff for a loss limit."
        )
    binding = targets.limits().keys() - {"occupancy"}
    if not binding or (binding == {"sl7"} and kind.patience.share_never_leaving == 1):
        raise InputError(
            f"No target limits the waits of {kind.name}. Add one such as sl1=0.8; "
            "an abandonment target alone needs a patience."
        )


def _confidence_bound(results: Results, name: str, measure: str, confidence: float) -> float:
    estimate = results.measure(measure, of=name, confidence=2 * confidence - 1)
    # The rule of three: even if no call of n was late, the true share may be 3/n. The interval would say 0.
    unseen = 0 if measure == "asa_s" else 3 / max(results.samples("offered", of=name).sum(), 1)
    if measure in UPPER_LIMITS:
        return float(np.nan_to_num(np.maximum(estimate.upper, estimate.value + unseen), nan=np.inf))
    return float(np.nan_to_num(np.minimum(estimate.lower, estimate.value - unseen), nan=0))
