"""How many of each pool's agents a call type has to itself, on average."""

import numpy as np
from scipy.optimize import linprog

from ..patience import Floats
from .loss import Visits, by_flow, push_along
from .network import Network
from .streams import NO_LOAD


def fluid_allocation(network: Network, lost: Floats) -> Floats:
    """Agents by type and pool: the mean load pushed up the hierarchy, plus a part of the idle agents.

    A pool's idle agents go to its skills in proportion to the load that each would lose without a queue.
    """
    skill_counts = network.skills.sum(axis=0)
    routes = [sorted(path.pools, key=lambda pool: skill_counts[pool]) for path in network.paths]
    # A type that cannot wait is only a load as far as it is answered.
    carried = network.erlangs * np.where(network.can_wait, 1, 1 - lost)

    def passed_on(pool: int, _: Visits, loads: Floats) -> Floats:
        return loads * max(1 - network.agents[pool] / (loads.sum() + NO_LOAD), 0)

    offered = np.array([carried[path.flow] * path.share for path in network.paths])
    _, taken = push_along(routes, offered, len(network.agents), passed_on)
    busy = by_flow(network) @ taken
    claims = network.skills * (network.erlangs * lost + NO_LOAD)[:, None]
    agents = busy + (network.agents - busy.sum(axis=0)) * shares_of_pools(claims)
    # Without a pool that has every skill, pro rata service can starve a type that the pools could carry.
    return agents if has_spare_agents(network, agents) else _balanced_allocation(network)


def shares_of_pools(amounts: Floats) -> Floats:
    """Each type's part of each pool's total."""
    totals = amounts.sum(axis=0)
    return amounts / np.where(totals > 0, totals, 1)


def has_spare_agents(network: Network, agents: Floats) -> bool:
    queueing = network.can_wait & (network.erlangs > 0)
    return bool(np.all(agents.sum(axis=1)[queueing] > network.erlangs[queueing] * (1 + 1e-9)))


def _balanced_allocation(network: Network) -> Floats:
    """The allocation that gives the worst-off waiting type the most spare agents for the root of its load."""
    types, pools = np.nonzero(network.skills)
    waiting = network.erlangs * network.can_wait
    of_type, of_pool = np.eye(len(waiting))[:, types], np.eye(len(network.agents))[:, pools]
    rows = np.block([[-of_type, np.sqrt(waiting)[:, None]], [of_pool, np.zeros((len(of_pool), 1))]])
    solution = linprog(np.append(np.zeros(len(types)), -1), rows, np.append(-waiting, network.agents)).x
    agents = np.zeros(network.skills.shape)
    agents[types, pools] = solution[:-1]
    claims = network.skills * (network.erlangs + NO_LOAD)[:, None]
    return agents + (network.agents - agents.sum(axis=0)) * shares_of_pools(claims)
