"""Runs any of the multi-skill approximations by its name."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any, Literal

from .loss import loss_network
from .network import Flow
from .waiting import busy_probabilities, multiskill_waits

Approximation = Literal["mao", "2008", "kpt", "gsm", "loss", "correlated-loss"]
METHODS_WITH_LOSSES = ("gsm", "loss", "correlated-loss")


def approximate_service(
    flows: Sequence[Flow], pools: Mapping[str, int], method: Approximation, *, tau_s: float = 20
) -> dict[str, Any]:
    """The service that each call type gets from the pools, by one approximation.

    Args:
        flows: The call types and their routes.
        pools: The agents in each pool.
        method: A method of `multiskill_waits`; or gsm for `busy_probabilities`; or loss or correlated-loss
            for `loss_network`, in which no call waits.
        tau_s: The wait that service levels count up to, in seconds.

    Returns:
        Under "types", each type's figures by name. The other keys depend on the method.
    """
    if method == "gsm":
        busy = busy_probabilities(flows, pools)
        types = {}
        for flow in flows:
            outcome = "p_wait" if flow.can_wait else "p_blocked"
            types[flow.name] = {"p_wait": 0.0, "p_blocked": 0.0, outcome: busy[flow.name]}
        return {"types": types}
    if method == "loss" or method == "correlated-loss":
        losses = loss_network(flows, pools, correlated=method == "correlated-loss")
        return {
            "types": {name: {"p_blocked": lost} for name, lost in losses.lost.items()},
            "overall": {"p_blocked": losses.lost_overall},
            "answered_by": losses.answered_by,
        }
    return asdict(multiskill_waits(flows, pools, method=method, tau_s=tau_s))
