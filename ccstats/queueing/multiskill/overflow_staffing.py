"""Staffs the overflow of a pool: exactly if its calls are Poisson, and otherwise by Hayward's method."""

import math
from dataclasses import asdict
from typing import Any

from ..checks import checked
from ..single_queue import performance
from .cosourcing import hayward_agents, overflow_queue, vendor_staffing
from .streams import equivalent_random_loss, overflow

_NEGLIGIBLE_ERLANGS = 1e-9


def staff_overflow(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    *,
    peakedness: float = 1,
    vendor_agents: int | None = None,
    tau_s: float = 20,
    **limits: Any,
) -> dict[str, Any]:
    """What overflows from a pool that has no queue, and the agents that it needs. Nobody hangs up.

    Args:
        calls_per_hour: The calls offered to the pool.
        aht_s: The mean handle time in seconds.
        agents: The pool's agents.
        peakedness: That of the calls offered; 1 if they are Poisson.
        vendor_agents: Give the service of this many agents behind the pool, instead of those needed.
        tau_s: The wait that sl1 counts up to, in seconds.
        **limits: The overflow's targets: any of `sl1`, `asa_s` and `p_wait`.

    Returns:
        The overflow's `share`, `calls_per_hour` and `peakedness`; the `vendor_agents` that it needs;
        `agents_by_method`, which has "exact" only where that method applies; and the `service` by each
        method. For peaked calls, also `share_by_equivalent_random`.
    """
    checked("peakedness", peakedness, minimum=1, maximum=1000)
    erlangs = checked("calls_per_hour", calls_per_hour, minimum=0) * checked("aht", aht_s, above=0) / 3600
    stream = overflow(agents, erlangs, peakedness=peakedness)
    rate = calls_per_hour * stream.share
    answer: dict[str, Any] = {"share": stream.share, "calls_per_hour": rate, "peakedness": stream.peakedness}
    if peakedness > 1 and erlangs > _NEGLIGIBLE_ERLANGS:
        share = equivalent_random_loss(agents, float(erlangs), peakedness=peakedness)
        answer["share_by_equivalent_random"] = share

    is_exact = peakedness == 1 and stream.erlangs > _NEGLIGIBLE_ERLANGS
    if is_exact:
        staffing = asdict(vendor_staffing(calls_per_hour, aht_s, agents, tau_s=tau_s, **limits))
        by_method = {name: value for name, value in staffing.items() if name not in answer}
    else:
        by_method = {
            name: hayward_agents(rate, aht_s, peakedness=assumed, tau_s=tau_s, **limits)
            for name, assumed in (("hayward", stream.peakedness), ("erlang_c", 1))
        }
    needed = math.ceil(by_method["exact" if is_exact else "hayward"])

    staffed = needed if vendor_agents is None else vendor_agents
    queues: dict[str, Any] = {}
    queues["hayward"] = performance(rate, aht_s, staffed, peakedness=stream.peakedness, tau_s=tau_s)
    if is_exact:
        queues["exact"] = overflow_queue(calls_per_hour, aht_s, agents, staffed, tau_s=tau_s)
    service = [
        {"method": name, "agents": staffed, "p_wait": queue.p_wait, "asa_s": queue.asa_s, "sl1": queue.sl1}
        for name, queue in queues.items()
    ]
    return answer | {"vendor_agents": needed, "agents_by_method": by_method, "service": service}
