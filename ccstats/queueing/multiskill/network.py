"""Call types, the pools that they try, and whether the pools can carry them at all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Floats
from .streams import MAX_AGENTS, MAX_ERLANGS


@dataclass(frozen=True, kw_only=True)
class Flow:
    """One type of call. A pool has the skill for it if the pool is on one of its routes.

    Attributes:
        name: The type's name.
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        route: The names of the pools, in the order in which they are tried.
        split: Instead of `route`: several pairs of a share of the calls and the route that it takes.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.
        can_wait: If false, a call that finds its whole route busy is lost.
    """

    name: str
    calls_per_hour: float
    aht_s: float
    route: Sequence[str] = ()
    split: Sequence[tuple[float, Sequence[str]]] = ()
    peakedness: float = 1
    can_wait: bool = True

    def __post_init__(self) -> None:
        checked(f"calls_per_hour of {self.name}", self.calls_per_hour, minimum=0)
        checked(f"aht_s of {self.name}", self.aht_s, minimum=0.001, maximum=1e7)
        checked(f"The load of {self.name} in erlangs", self.erlangs, maximum=MAX_ERLANGS)
        checked(f"peakedness of {self.name}", self.peakedness, minimum=1, maximum=1e3)
        if bool(self.route) == bool(self.split):
            raise InputError(f"Give the call type {self.name} either a route or a split.")
        shares = checked(f"A share in the split of {self.name}", [share for share, _ in self.routes], above=0)
        if abs(shares.sum() - 1) > 1e-6:
            raise InputError(f"The shares in the split of {self.name} add up to {shares.sum():g}. Make it 1.")
        if any(len(set(route)) < len(route) for _, route in self.routes):
            raise InputError(f"A route of {self.name} names a pool twice. Name each pool once.")

    @property
    def erlangs(self) -> float:
        """The offered load."""
        return self.calls_per_hour * self.aht_s / 3600

    @property
    def routes(self) -> Sequence[tuple[float, Sequence[str]]]:
        """Each route with its share of the calls, whether `route` or `split` was given."""
        return self.split or ((1.0, self.route),)


class Path(NamedTuple):
    """The share of one call type that tries these staffed pools in turn."""

    flow: int
    share: float
    pools: tuple[int, ...]


@dataclass(frozen=True)
class Network:
    """Flows and pools as arrays. Matrices have a row for each flow and a column for each pool."""

    names: tuple[str, ...]
    erlangs: Floats
    aht_s: Floats
    peakedness: Floats
    can_wait: NDArray[np.bool_]
    agents: Floats
    paths: tuple[Path, ...]
    skills: NDArray[np.bool_]

    @classmethod
    def of(cls, flows: Sequence[Flow], pools: Mapping[str, float]) -> "Network":
        names = tuple(flow.name for flow in flows)
        if not names or len(set(names)) < len(names):
            raise InputError("Give at least one call type, and each a name of its own.")
        agents = np.array(
            [checked(f"agents of {n}", s, minimum=0, maximum=MAX_AGENTS) for n, s in pools.items()]
        )
        column = {name: index for index, name in enumerate(pools)}
        paths, skills = [], np.zeros((len(flows), len(pools)), dtype=bool)
        for row, flow in enumerate(flows):
            for share, route in flow.routes:
                if unknown := [name for name in route if name not in column]:
                    raise InputError(
                        f"The route of {flow.name} names {unknown[0]}, which is not a pool. Add it."
                    )
                paths.append(Path(row, share, tuple(column[name] for name in route if pools[name] > 0)))
                skills[row, list(paths[-1].pools)] = True
        numbers = np.array([(flow.erlangs, flow.aht_s, flow.peakedness) for flow in flows], dtype=float).T
        can_wait = np.array([flow.can_wait for flow in flows])
        return cls(names, numbers[0], numbers[1], numbers[2], can_wait, agents, tuple(paths), skills)

    def mean_by_calls(self, values: Floats) -> float:
        """The mean over all calls of a figure given by call type."""
        calls = self.erlangs / self.aht_s
        return float(
            np.average(values[calls > 0], weights=calls[calls > 0]) if calls.any() else values.mean()
        )


def require_stable(flows: Sequence[Flow], pools: Mapping[str, float]) -> None:
    """Raise an InputError that names the call types whose queues would grow without end, if any would.

    Every set of types that wait needs more agents with one of its skills than it brings erlangs.

    Args:
        flows: The call types.
        pools: The number of agents in each pool, by its name.
    """
    network = Network.of(flows, pools)
    loads = np.array([network.erlangs[p.flow] * p.share * network.can_wait[p.flow] for p in network.paths])
    steps = [(row, pool) for row, path in enumerate(network.paths) for pool in path.pools]
    # Choose the paths, and with them their pools, whose load most exceeds the agents. The optimum of this
    # closure problem is whole. The small surcharge makes a load that equals its agents count as too much.
    chosen_implies_pool = np.zeros((len(steps) + 1, len(loads) + len(pools)))
    for line, (row, pool) in enumerate(steps):
        chosen_implies_pool[line, [row, len(loads) + pool]] = 1, -1
    costs = np.concatenate([-loads * (1 + 1e-6), network.agents])
    worst = linprog(costs, chosen_implies_pool, np.zeros(len(steps) + 1), bounds=(0, 1)).x
    short = [
        row for row, path in enumerate(network.paths) if loads[row] and (worst[row] > 0.5 or not path.pools)
    ]
    if short:
        names = list(dict.fromkeys(network.names[network.paths[row].flow] for row in short))
        able = network.agents[list({pool for row in short for pool in network.paths[row].pools})].sum()
        raise InputError(
            f"The design is unstable: too few agents for {', '.join(names)}. "
            f"These calls bring {loads[short].sum():.4g} erlangs, and {able:g} agents can answer them. "
            "Add agents with one of these skills."
        )
