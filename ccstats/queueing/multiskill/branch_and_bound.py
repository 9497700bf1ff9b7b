"""The cheapest pools for a loss limit, by the branch and bound of Van den Schrieck (2010, chapter 6).

Calls climb from pools with one skill to the pool with all. Nodes are handled in batches, as arrays.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Floats
from ..staffing import Integers, least_enough
from .streams import MAX_ERLANGS, NO_LOAD, hayward, through_pool

MAX_TYPES = 6
_MAX_TYPES_SPLIT = 4
_ROWS_AT_ONCE = 20_000
_TIE = 1e-9


@dataclass(frozen=True)
class LossStaffing:
    """The cheapest pools under the uncorrelated approximation. Costs are in single-skill wages.

    A search favours designs that its approximation flatters: `ccstats.plan.skills.cheapest_loss_mix` also
    confirms and repairs the design by simulation.

    Attributes:
        pools: The agents, by their set of skills.
        shares: For each pool, the share of each type's calls on that level that is sent to it.
        lost: The share of each type's calls that is lost.
        cost: The cost of these pools.
        dedicated_cost: The cost if every agent had one skill.
        flexible_cost: The cost if every agent had all skills.
        complete: False if the search stopped at `most_nodes`, so that a cheaper design may exist.
    """

    pools: dict[tuple[str, ...], int]
    shares: dict[tuple[str, ...], dict[str, float]]
    lost: dict[str, float]
    cost: float
    dedicated_cost: float
    flexible_cost: float
    complete: bool


def loss_staffing(
    erlangs: Mapping[str, float],
    max_loss: float,
    *,
    premium: float,
    split: bool | None = None,
    most_nodes: int = 2_000_000,
) -> LossStaffing:
    """The cheapest pools of agents for Poisson calls that are lost if they find no agent.

    Args:
        erlangs: The load of each call type, by its name. There may be six types.
        max_loss: The largest share of its calls that any type may lose.
        premium: The extra wage for each further skill: an agent with m skills costs 1 + (m − 1)·premium.
        split: Whether also to try dividing a type between the pools of one level, in tenths. That multiplies
            the work and seldom pays, so by default it is done for up to three types, and it takes at most
            four.
        most_nodes: The number of partial designs after which the search stops.

    Returns:
        The pools and their cost, beside the costs without any and with full cross-training.
    """
    if not 1 <= len(erlangs) <= (_MAX_TYPES_SPLIT if split else MAX_TYPES):
        raise InputError(
            f"Branch and bound takes 1 to {MAX_TYPES} call types, or {_MAX_TYPES_SPLIT} if split."
        )
    search = _Search(
        checked("A load in erlangs", list(erlangs.values()), minimum=1e-9, maximum=MAX_ERLANGS),
        float(checked("max_loss", max_loss, minimum=1e-9, below=1)),
        float(checked("premium", premium, minimum=0, maximum=100)),
        most_nodes,
    )
    dedicated_cost = search.try_dedicated()
    flexible_cost = search.finish(search.root)
    search.run(split=False)
    if split or (split is None and len(erlangs) == 3):
        search.run(split=True)
    names, best = list(erlangs), search.best
    shares = {
        index: {names[skill]: int(best.tenths[0, index, skill]) / 10 for skill in search.pools[index]}
        for index in np.flatnonzero(best.agents[0])
    }
    return LossStaffing(
        pools={tuple(sent): int(best.agents[0, index]) for index, sent in shares.items()},
        shares={tuple(sent): sent for sent in shares.values()},
        lost=dict(zip(names, (best.load[0].sum(axis=0) / search.erlangs).tolist(), strict=True)),
        cost=round(search.best_cost, 9),
        dedicated_cost=dedicated_cost,
        flexible_cost=flexible_cost,
        complete=search.nodes_left > 0,
    )


def cost_bound(erlangs: Floats, variances: Floats, wages: Floats, may_lose: float) -> Floats:
    """For each row of flows, the least that agents can cost who lose no more than `may_lose` erlangs in all.

    The flows are pooled at the harmonic mean of their peakedness, and each pays its own next wage.
    """
    total = erlangs.sum(axis=1) + NO_LOAD
    harmonic = total / ((erlangs**2 / (variances + NO_LOAD)).sum(axis=1) + NO_LOAD)
    return fewest_agents(total, harmonic, may_lose / total) * (erlangs * wages).sum(axis=1) / total


def fewest_agents(erlangs: Floats, peakedness: Floats, max_loss: Floats) -> Integers:
    """For each stream, the fewest agents who lose at most `max_loss` of it, by Hayward's approximation."""

    def enough(rows: Integers, agents: Integers) -> Any:
        return hayward(agents.astype(float), erlangs[rows], peakedness[rows])[0] <= max_loss[rows]

    kept = np.maximum(1 - max_loss, 0)
    guess = np.ceil(kept * (erlangs + np.sqrt(erlangs * peakedness))).astype(np.int64)
    return least_enough(enough, guess, 1 + guess // 30)


class _Nodes(NamedTuple):
    """Partial designs, one a row. `load[:, 0]` has yet to try this level; `load[:, 1]` has passed it.

    `tenths` is the part of each type that is sent to each pool, and `bound` the least that a design can cost.
    """

    load: Floats
    variance: Floats
    cost: Floats
    bound: Floats
    agents: NDArray[np.int32]
    tenths: NDArray[np.int8]

    def rows(self, index: Any) -> "_Nodes":
        return _Nodes(*(column[index] for column in self))


class _Search:
    """Branch and bound over the pools' sizes, level by level. A pool's level is its number of skills.

    A pool is an index into `pools`, and `top` is the level of the pool with every skill.
    """

    def __init__(self, erlangs: Floats, max_loss: float, premium: float, most_nodes: int) -> None:
        self.erlangs, self.max_loss, self.premium, self.nodes_left = erlangs, max_loss, premium, most_nodes
        self.top = len(erlangs)
        self.pools = [pool for level in range(self.top) for pool in combinations(range(self.top), level + 1)]
        load = np.array([[np.zeros(self.top), erlangs]])
        whole = [[10 * (skill in pool) for skill in range(self.top)] for pool in self.pools]
        agents = np.zeros((1, len(self.pools)), dtype=np.int32)
        self.root = _Nodes(load, load, np.zeros(1), np.zeros(1), agents, np.array([whole], dtype=np.int8))
        self.best, self.best_cost = self.root, math.inf
        self.layouts: dict[int, list[tuple[list[int], NDArray[np.int8]]]] = {}

    def wage(self, level: int) -> float:
        return 1 + (min(level, self.top) - 1) * self.premium

    def try_dedicated(self) -> float:
        """The cost with specialists only, which is also a first bound."""
        sizes = fewest_agents(self.erlangs, np.ones(self.top), np.full(self.top, self.max_loss))
        nodes = _next_level(self.root)
        for pool, size in enumerate(sizes):
            nodes = self.staffed(nodes, pool, np.array([size]), np.eye(self.top)[pool])
        return self.finish(nodes)

    def run(self, *, split: bool) -> None:
        self.layouts = {level: list(self.layouts_of(level, split)) for level in range(2, self.top)}
        if self.top > 1:
            self.explore(_next_level(self.root), 1, list(range(self.top)))

    def layouts_of(self, level: int, split: bool) -> Iterator[tuple[list[int], NDArray[np.int8]]]:
        """The sets of pools that may be staffed together, each with every way to route calls to them."""
        on_level = [index for index, pool in enumerate(self.pools) if len(pool) == level]
        for count in range(math.ceil(2 * self.top / (level + 1)) + 1):
            for chosen in combinations(on_level, count):
                able = self.root.tenths[0, list(chosen)].T > 0
                if split or able.sum(axis=1).max() <= 1:
                    ways = np.array(list(product(*map(_divisions, able))), dtype=np.int8)
                    yield list(chosen), ways.transpose(0, 2, 1)

    def explore(self, nodes: _Nodes, level: int, unsized: list[int]) -> None:
        """Size the level's remaining pools, most promising nodes first, then go up a level."""
        if not unsized and level + 1 == self.top:
            self.finish(nodes)
        elif not unsized:
            for pools, ways in self.layouts[level + 1]:
                for batch in self.batches(nodes, len(ways)):
                    routed = _next_level(batch).rows(np.repeat(np.arange(len(batch.cost)), len(ways)))
                    routed.tenths[:, pools] = np.tile(ways, (len(batch.cost), 1, 1))
                    self.explore(routed, level + 1, pools)
        else:
            sizes = self.sizes(nodes, unsized[0])
            for batch in self.batches(nodes, len(sizes)):
                self.explore(self.branch(batch, level, unsized, sizes), level, unsized[1:])

    def batches(self, nodes: _Nodes, children: int) -> Iterator[_Nodes]:
        """The nodes that may still beat the best design, in batches whose `children` fit in memory."""
        order, step = np.argsort(nodes.bound, kind="stable"), max(_ROWS_AT_ONCE // max(children, 1), 1)
        for start in range(0, len(order) if children else 0, step):
            rows = order[start : start + step]
            rows = rows[nodes.bound[rows] < self.best_cost - _TIE]
            if not rows.size or self.nodes_left <= 0:
                return
            self.nodes_left -= rows.size * children
            yield nodes.rows(rows)

    def sizes(self, nodes: _Nodes, pool: int) -> Integers:
        """The sizes to try for a pool: up to the agents who would meet the limit for its skills alone."""
        skills = list(self.pools[pool])
        load = nodes.load[:, 0, skills].sum(axis=1).max(initial=NO_LOAD, keepdims=True)
        z = (nodes.variance[:, 0, skills] / (nodes.load[:, 0, skills] + NO_LOAD)).max(initial=1)
        [most] = fewest_agents(load, np.array([z]), np.array([self.max_loss]))
        return np.arange(1 if len(skills) > 1 else 0, most + 1)

    def branch(self, nodes: _Nodes, level: int, unsized: list[int], sizes: Integers) -> _Nodes:
        """The children in which the first unsized pool has each of `sizes`, with their bounds."""
        parents, agents = np.repeat(np.arange(len(nodes.cost)), len(sizes)), np.tile(sizes, len(nodes.cost))
        affordable = nodes.cost[parents] + agents * self.wage(level) < self.best_cost - _TIE
        nodes = nodes.rows(parents[affordable])
        sent = nodes.tenths[:, unsized[0]] / np.maximum(nodes.tenths[:, unsized].sum(axis=1), 1)
        nodes = self.staffed(nodes, unsized[0], agents[affordable], sent)
        stays = self.root.tenths[0, unsized[1:]].any(axis=0)
        wages = np.append(
            np.where(stays, self.wage(level), self.wage(level + 1)), [self.wage(level + 1)] * self.top
        )
        load, variance = (column.reshape(-1, 2 * self.top) for column in (nodes.load, nodes.variance))
        to_come = cost_bound(load, variance, wages, self.max_loss * self.erlangs.sum())
        return nodes._replace(bound=nodes.cost + to_come)

    def staffed(self, nodes: _Nodes, pool: int, agents: Integers, sent: Floats) -> _Nodes:
        """The nodes after the share `sent` of the calls yet to try this level has tried the pool."""
        entering = nodes.load[:, 0] * sent, nodes.variance[:, 0] * sent
        leaving = through_pool(agents.astype(float), *entering, 1)
        load, variance = (
            before + np.stack([-tried, left], axis=1)
            for before, tried, left in zip((nodes.load, nodes.variance), entering, leaving, strict=True)
        )
        sized = nodes.agents.copy()
        sized[:, pool] += agents
        cost = nodes.cost + agents * self.wage(len(self.pools[pool]))
        return nodes._replace(load=load, variance=variance, cost=cost, agents=sized)

    def finish(self, nodes: _Nodes) -> float:
        """Give each node the smallest sufficient pool with all skills, and return the least cost."""
        nodes = _next_level(nodes.rows(nodes.bound < self.best_cost - _TIE))
        if not len(nodes.cost):
            return math.inf
        load, total = nodes.load[:, 0] + NO_LOAD, nodes.load[:, 0].sum(axis=1) + NO_LOAD
        z = np.maximum(nodes.variance[:, 0].sum(axis=1) / total, 1)
        agents = fewest_agents(total, z, (self.max_loss * self.erlangs / load).min(axis=1))
        costs = nodes.cost + agents * self.wage(self.top)
        cheapest = [int(costs.argmin())]
        if costs.min() < self.best_cost - _TIE:
            self.best = self.staffed(nodes.rows(cheapest), -1, agents[cheapest], np.ones(self.top))
            self.best_cost = float(costs.min())
        return round(float(costs.min()), 9)


def _next_level(nodes: _Nodes) -> _Nodes:
    def merged(column: Floats) -> Floats:
        return np.stack([column.sum(axis=1), np.zeros_like(column[:, 0])], axis=1)

    return nodes._replace(load=merged(nodes.load), variance=merged(nodes.variance))


def _divisions(able: NDArray[np.bool_]) -> list[Integers]:
    """Every way to divide ten tenths between the pools marked, leaving none of them out."""
    divisions = []
    for cuts in combinations(range(1, 10), max(int(able.sum()) - 1, 0)):
        divisions.append(np.zeros(len(able), dtype=np.int64))
        divisions[-1][able] = np.diff([0, *cuts, 10])
    return divisions
