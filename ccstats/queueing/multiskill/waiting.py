"""Waiting in multi-skill centres, derived from the losses of the same centre without queues."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ccstats.errors import InputError

from ..checks import checked
from ..erlang import erlang_c_from_loss
from ..patience import Floats
from .allocation import fluid_allocation, has_spare_agents, shares_of_pools
from .loss import Visits, by_flow, push_along, solve_losses
from .network import Flow, Network, require_stable
from .streams import NO_LOAD, hayward

WaitMethod = Literal["mao", "2008", "kpt"]


@dataclass(frozen=True)
class Waits:
    """What the callers of one type, or of all types, meet.

    Attributes:
        p_wait: The share that find every agent with their skill busy.
        mean_wait_s: The mean wait of all calls, in seconds.
        sl1: The share of offered calls that are answered within tau_s.
        mean_wait_low_s: A rough lower bound: the wait if every idle agent of the centre helped this type.
        mean_wait_high_s: A rough upper bound: the wait if only this type's part of the idle agents did.
    """

    p_wait: float
    mean_wait_s: float
    sl1: float
    mean_wait_low_s: float
    mean_wait_high_s: float


@dataclass(frozen=True)
class WaitsByType:
    """The waits in a multi-skill centre.

    Attributes:
        types: Those of each call type, by its name.
        overall: Their mean over all calls.
    """

    types: dict[str, Waits]
    overall: Waits


def multiskill_waits(
    flows: Sequence[Flow], pools: Mapping[str, float], *, method: WaitMethod = "mao", tau_s: float = 20
) -> WaitsByType:
    """Approximate waits when every type queues, nobody hangs up and a freed agent takes the oldest call.

    Args:
        flows: The call types.
        pools: The number of agents in each pool, by its name.
        method: `mao` is operator allocation (Van den Schrieck 2010, chapter 9). `2008` divides each pool by
            its busy time in the loss model (Chevalier and Van den Schrieck 2008). `kpt` is the baseline of
            Koole, Pot and Talim, which ignores peakedness and gives every type the same figures.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The waits of each type, and of all.

    Example:
        >>> from ccstats.queueing.multiskill import Flow, multiskill_waits
        >>> sales = Flow(name="sales", calls_per_hour=100, aht_s=180, route=["sales", "both"])
        >>> care = Flow(name="care", calls_per_hour=60, aht_s=180, route=["care", "both"])
        >>> waits = multiskill_waits([sales, care], {"sales": 5, "care": 3, "both": 3})
        >>> {name: round(each.sl1, 2) for name, each in waits.types.items()}
        {'sales': 0.77, 'care': 0.76}
    """
    checked("tau_s", tau_s, minimum=0)
    if method not in get_args(WaitMethod):
        raise InputError(f"There is no method {method!r}. Use one of {', '.join(get_args(WaitMethod))}.")
    if losing := [flow.name for flow in flows if not flow.can_wait]:
        raise InputError(f"The method {method} needs a queue for {losing[0]}. Use gsm or simulation.")
    require_stable(flows, pools)
    network = Network.of(flows, pools)
    all_idle = network.agents[network.skills.any(axis=0)].sum() - network.erlangs.sum()
    with np.errstate(divide="ignore", invalid="ignore"):
        p_wait, idle, own_idle = (
            _pooled(network, all_idle) if method == "kpt" else _allocated(network, method)
        )
        unit_s = _time_unit_s(network)
        columns = np.array(
            [
                p_wait,
                p_wait * unit_s / idle,
                1 - p_wait * np.exp(-idle * tau_s / unit_s),
                p_wait * unit_s / np.maximum(all_idle, idle),
                p_wait * unit_s / np.minimum(own_idle, idle),
            ]
        )
    return WaitsByType(
        types={name: Waits(*row) for name, row in zip(network.names, columns.T.tolist(), strict=True)},
        overall=Waits(*map(network.mean_by_calls, columns)),
    )


def busy_probabilities(flows: Sequence[Flow], pools: Mapping[str, float]) -> dict[str, float]:
    """The share of each type that finds no agent, when some types wait and the others are lost.

    This is the geometric-series method (Van den Schrieck 2010, chapter 8): serving a delayed call turns later
    calls away, and so on, which sums to busy = lost + A·busy. It assumes that routes climb to ever more
    flexible pools, and gives no waiting times.

    Args:
        flows: The call types.
        pools: The number of agents in each pool, by its name.

    Returns:
        The share by the type's name. Those calls wait if the type `can_wait`, and are lost if not.
    """
    require_stable(flows, pools)
    network = Network.of(flows, pools)
    lost, answered = solve_losses(network, correlated=True)
    if network.can_wait.sum() > 1:
        agents = fluid_allocation(network, lost)
    else:
        agents = network.skills * network.agents
    delayed_load = shares_of_pools(agents.T).T * (network.erlangs * network.can_wait)[:, None]
    displaced = answered / np.maximum(network.agents, NO_LOAD) @ delayed_load.T
    if np.abs(np.linalg.eigvals(displaced)).max() >= 1:
        raise InputError("The geometric series does not converge for so busy a design. Use simulation.")
    busy = np.linalg.solve(np.eye(len(lost)) - displaced, lost)
    return dict(zip(network.names, np.clip(busy, 0, 1).tolist(), strict=True))


def _allocated(network: Network, method: WaitMethod) -> tuple[Floats, Floats, Floats]:
    """Each type's chance of waiting, the idle agents that empty its queue, and those allocated to it."""
    lost, answered = solve_losses(network, correlated=True)
    busy = answered * network.erlangs[:, None]
    agents = shares_of_pools(busy) * network.agents
    if method == "mao" or not has_spare_agents(network, agents):
        agents = fluid_allocation(network, lost)
    own = agents.sum(axis=1)
    p_wait = erlang_c_from_loss(lost, 1, np.where(network.erlangs > 0, network.erlangs / own, 0))
    if method == "mao":
        idle = _idle_while_queueing(network, agents, p_wait)
    else:
        idle = network.skills @ (network.agents - (busy / np.maximum(1 - lost, NO_LOAD)[:, None]).sum(axis=0))
    own_idle = own - network.erlangs
    return p_wait, np.where(idle > 1e-9, idle, own_idle), own_idle


def _idle_while_queueing(network: Network, agents: Floats, p_wait: Floats) -> Floats:
    """A type's agents, less the load that reaches them while it has a queue (Van den Schrieck 2010, 9.8)."""
    shared = (network.skills * network.agents) @ network.skills.T
    able = shared.diagonal()
    also_queueing = p_wait + (1 - p_wait) * shared / np.maximum(able, NO_LOAD)
    load_on_its_pools = network.skills @ (shares_of_pools(agents.T) * network.erlangs)
    return able - (load_on_its_pools * also_queueing).sum(axis=1)


def _pooled(network: Network, all_idle: float) -> tuple[Floats, Floats, Floats]:
    """The same three figures by Koole, Pot and Talim's method, which treats all types as one queue."""

    def passed_on(pool: int, _: Visits, loads: Floats) -> Floats:
        return loads * hayward(network.agents[[pool]], np.array([loads.sum()]), np.ones(1))[0]

    offered = network.erlangs @ by_flow(network) * [path.share for path in network.paths]
    left, _ = push_along([path.pools for path in network.paths], offered, len(network.agents), passed_on)
    total, every_type = offered.sum(), np.ones(len(network.names))
    p_wait = erlang_c_from_loss(every_type * left.sum() / (total + NO_LOAD), 1, total / (total + all_idle))
    return p_wait, every_type * all_idle, every_type * all_idle


def _time_unit_s(network: Network) -> Floats:
    """Handle time times peakedness, averaged by load over the types that share a type's agents.

    Van den Schrieck (2010) has one handle time and Poisson calls, where this is the handle time.
    """
    sharing = (network.skills @ network.skills.T) | np.eye(len(network.names), dtype=bool)
    weights = sharing * (network.erlangs + NO_LOAD)
    return weights @ (network.aht_s * network.peakedness) / weights.sum(axis=1)
