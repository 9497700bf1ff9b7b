"""Multi-skill centres without queues: a call that finds its whole route busy is lost."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..patience import Floats
from .network import Flow, Network
from .streams import NO_LOAD, hayward

Visits = list[tuple[int, int]]
"""The paths that try one pool, each with the pool's position on it."""
_MAX_SWEEPS = 2000


@dataclass(frozen=True)
class Losses:
    """Where the calls end in a centre without queues.

    Attributes:
        lost: The share of each type's calls that is lost, by its name.
        answered_by: The share of each type's calls that each pool answers, by type and then pool.
        lost_overall: The share of all calls that is lost.
    """

    lost: dict[str, float]
    answered_by: dict[str, dict[str, float]]
    lost_overall: float


def loss_network(flows: Sequence[Flow], pools: Mapping[str, float], *, correlated: bool = False) -> Losses:
    """The calls that a multi-skill centre without queues loses.

    Hayward's approximation is applied pool by pool (Van den Schrieck 2010, sections 5.2 and 5.3). Pools that
    feed each other are iterated.

    Args:
        flows: The call types.
        pools: The number of agents in each pool, by its name.
        correlated: Whether calls that overflowed from the same pool keep their covariance, so that a more
            peaked flow loses more.

    Returns:
        The shares lost, and answered by each pool.
    """
    network = Network.of(flows, pools)
    lost, answered = solve_losses(network, correlated=correlated)
    return Losses(
        lost=dict(zip(network.names, lost.tolist(), strict=True)),
        answered_by={
            name: {
                pool: float(share) for pool, share, able in zip(pools, shares, skills, strict=True) if able
            }
            for name, shares, skills in zip(network.names, answered, network.skills, strict=True)
        },
        lost_overall=network.mean_by_calls(lost),
    )


def solve_losses(network: Network, *, correlated: bool) -> tuple[Floats, Floats]:
    """The share lost of each type, and the share that each pool answers."""
    paths = network.paths
    # A type without calls still meets the others' congestion, so it is given a trace of load.
    offered = np.array([max(network.erlangs[path.flow], 1e-30) * path.share for path in paths])
    peakedness = np.ones((len(paths), 1 + max(len(path.pools) for path in paths)))
    for row, path in enumerate(paths):
        peakedness[row, 0] += (network.peakedness[path.flow] - 1) * (path.share if correlated else 1)

    def passed_on(pool: int, visits: Visits, loads: Floats) -> Floats:
        rows, positions = np.array(visits).T
        z = peakedness[rows, positions]
        variance = loads @ z + (_covariance(network, visits, loads, z) if correlated else 0)
        total = np.array([loads.sum()])
        share, z_out = hayward(network.agents[[pool]], total, np.maximum(variance / (total + NO_LOAD), 1))
        if not correlated:
            peakedness[rows, positions + 1] = z_out
            return loads * share
        parts = loads * z / (loads @ z + NO_LOAD)
        peakedness[rows, positions + 1] = 1 + parts * (z_out - 1)
        return np.minimum(parts * total * share, loads)

    left, answered = push_along([path.pools for path in paths], offered, len(network.agents), passed_on)
    shares = by_flow(network) / np.maximum(network.erlangs, 1e-30)[:, None]
    return shares @ left, shares @ answered


def push_along(
    routes: Sequence[Sequence[int]],
    offered: Floats,
    pool_count: int,
    passed_on: Callable[[int, Visits, Floats], Floats],
) -> tuple[Floats, Floats]:
    """Send each route's load through its pools until nothing changes: what is left, and what each pool took.

    `passed_on(pool, visits, loads)` gives the part of each load that the pool does not take.
    """
    loads = np.zeros((len(routes), 1 + max(map(len, routes))))
    loads[:, 0] = offered
    visits: dict[int, Visits] = {}
    for position in range(loads.shape[1]):
        for row, route in enumerate(routes):
            if position < len(route):
                visits.setdefault(route[position], []).append((row, position))
    taken = np.zeros((len(routes), pool_count))
    for _ in range(_MAX_SWEEPS):
        before = loads.copy()
        for pool, visiting in visits.items():
            rows, positions = np.array(visiting).T
            loads[rows, positions + 1] = passed_on(pool, visiting, loads[rows, positions])
            taken[rows, pool] = loads[rows, positions] - loads[rows, positions + 1]
        if np.allclose(loads, before, rtol=1e-11, atol=0):
            break
    return loads[np.arange(len(routes)), [len(route) for route in routes]], taken


def by_flow(network: Network) -> Floats:
    """The matrix that adds up paths into call types."""
    return np.eye(len(network.names))[:, [path.flow for path in network.paths]]


def _covariance(network: Network, visits: Visits, loads: Floats, z: Floats) -> float:
    """The sum of the covariances, over ordered pairs of paths that have a pool or their source in common.

    This is equation 5.14 of Van den Schrieck (2010), with z − 1 for the printed z. For paths straight
    from one pool it equals equation 5.7.
    """
    past = np.zeros((len(visits), len(network.agents) + len(network.names)))
    for line, (row, position) in enumerate(visits):
        path = network.paths[row]
        past[line, [*path.pools[:position], len(network.agents) + path.flow]] = 1
    related = (past @ past.T > 0) & ~np.eye(len(visits), dtype=bool)
    excess = loads * (z - 1)
    weights = np.outer(loads, loads) / (np.add.outer(loads**2, loads**2) + NO_LOAD)
    return float((weights * np.add.outer(excess, excess))[related].sum())
