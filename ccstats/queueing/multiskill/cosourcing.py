"""A vendor's queue, fed by what overflows from a client's pool (Van den Schrieck 2010, chapter 4)."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import gammaln, logsumexp

from ccstats.errors import InputError

from ..checks import checked
from ..measures import meets, slack
from ..search import least, root
from ..single_queue import performance
from .streams import overflow

MAX_IN_CHAIN = 20_000  # the exact solution takes a step for each of the client's agents


@dataclass(frozen=True)
class VendorQueue:
    """What the vendor's callers meet. Nobody hangs up.

    Attributes:
        p_wait: The share of calls that find every agent busy.
        asa_s: The mean wait in seconds. It is infinite if the vendor cannot keep up.
        sl1: The share of offered calls that are answered within tau_s.
    """

    p_wait: float
    asa_s: float
    sl1: float


@dataclass(frozen=True)
class VendorStaffing:
    """The agents that a vendor needs, by each method. The approximations are real numbers, to be rounded up.

    Attributes:
        calls_per_hour: The calls that reach the vendor.
        peakedness: Their peakedness.
        exact: The agents by the GI/M/s queue.
        hayward: By Erlang C with the load and the agents divided by the peakedness.
        square_root: By Erlang C's safety margin, widened by the square root of the peakedness.
        whole_system: By Erlang C's margin on the client's and the vendor's load together, less the client's
            agents.
        erlang_c: By Erlang C, which ignores the peakedness.
    """

    calls_per_hour: float
    peakedness: float
    exact: int
    hayward: float
    square_root: float
    whole_system: float
    erlang_c: float


_OVERLOADED = VendorQueue(p_wait=1.0, asa_s=math.inf, sl1=0.0)


def overflow_queue(
    calls_per_hour: float, aht_s: float, client_agents: int, vendor_agents: int, *, tau_s: float = 20
) -> VendorQueue:
    """The queue at a vendor who takes the calls that find a client's agents busy.

    This is Takács's exact solution of the GI/M/s queue. The client has no queue, and nobody hangs up.

    Args:
        calls_per_hour: The Poisson calls that are offered to the client.
        aht_s: The mean handle time, in seconds.
        client_agents: The number of agents who are tried first.
        vendor_agents: The number of agents who take the overflow.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        What the callers who overflow meet.
    """
    erlangs = _erlangs(calls_per_hour, aht_s, client_agents)
    checked("vendor_agents", vendor_agents, minimum=0, maximum=3 * MAX_IN_CHAIN, whole=True)
    checked("tau_s", tau_s, minimum=0)

    def gap_transform(rate: Any) -> Any:
        """1 − E[exp(−rate·gap)], for the gap between overflows, in handle times."""
        result = 0.0
        for busy in range(int(client_agents) + 1):
            result = 1 / (1 + erlangs / (rate + busy * result))
        return result

    def surplus(rate: Any) -> Any:
        return vendor_agents * gap_transform(rate) / rate - 1

    if surplus(1e-12) <= 1e-9:
        return _OVERLOADED
    # A delayed call's wait is exponential, and this is its rate.
    decay = root(surplus, 1e-12, vendor_agents * (1 + 1e-12), tolerance=1e-14)
    counts = np.arange(1.0, vendor_agents + 1)
    transform = np.minimum(gap_transform(counts), 1 - 1e-16)
    apart = np.where(np.abs(counts - decay) < 1e-6, decay + 1e-6, counts)  # the ratio below is 0/0 at decay
    log_terms = (
        gammaln(vendor_agents + 1)
        - gammaln(counts + 1)
        - gammaln(vendor_agents - counts + 1)
        - np.cumsum(np.log1p(-transform) - np.log(transform))
        + np.log(np.abs(apart * surplus(apart) / (decay - apart)) / transform)
    )
    p_wait = float(np.exp(-np.logaddexp(0, logsumexp(log_terms) + math.log(decay / vendor_agents))))
    return VendorQueue(p_wait, p_wait * aht_s / decay, 1 - p_wait * math.exp(-decay * tau_s / aht_s))


def hayward_agents(
    calls_per_hour: float,
    aht_s: float,
    *,
    peakedness: float = 1,
    sl1: float | None = None,
    asa_s: float | None = None,
    p_wait: float | None = None,
    tau_s: float = 20,
) -> float:
    """The agents that a peaked stream needs, by Erlang C with Hayward's scaling. Set at least one target.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.
        sl1: The least share of calls to answer within tau_s.
        asa_s: The longest mean wait, in seconds.
        p_wait: The largest share of calls that may wait.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The real number of agents that just meets every target.
    """
    limits = _limits(sl1=sl1, asa_s=asa_s, p_wait=p_wait)
    # `performance` checks the inputs.
    erlangs = performance(calls_per_hour, aht_s, 0, peakedness=peakedness).offered_per_hour * aht_s / 3600
    if erlangs < 1e-9:
        return 0.0

    def missing(agents: float) -> float:
        result = performance(calls_per_hour, aht_s, agents, tau_s=tau_s, peakedness=peakedness)
        return min(-slack(limits, vars(result)), 1)  # the root finder needs it finite in overload

    margin = math.sqrt(erlangs * peakedness)
    while missing(erlangs + margin) > 0:
        margin *= 2
    return root(missing, erlangs, erlangs + margin, tolerance=2e-12)


def square_root_agents(erlangs: float, safety: float, *, peakedness: float = 1) -> float:
    """The agents by the square-root rule, adjusted for peakedness.

    Args:
        erlangs: The offered load: calls per hour times the mean handle time in hours.
        safety: The margin in standard deviations of the load, often called β.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.

    Returns:
        erlangs + safety·√(peakedness·erlangs), a real number.
    """
    variance = checked("erlangs", erlangs, minimum=0) * checked("peakedness", peakedness, above=0)
    return erlangs + float(checked("safety", safety) * np.sqrt(variance))


def vendor_staffing(
    calls_per_hour: float,
    aht_s: float,
    client_agents: int,
    *,
    sl1: float | None = None,
    asa_s: float | None = None,
    p_wait: float | None = None,
    tau_s: float = 20,
) -> VendorStaffing:
    """The agents that a vendor needs for the calls that overflow from a client. Set at least one target.

    Args:
        calls_per_hour: The Poisson calls that are offered to the client.
        aht_s: The mean handle time, in seconds.
        client_agents: The number of agents who are tried first. They have no queue.
        sl1: The least share of the vendor's calls to answer within tau_s.
        asa_s: Their longest mean wait, in seconds.
        p_wait: The largest share of them that may wait.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The exact answer and four approximations.

    Example:
        >>> from ccstats.queueing.multiskill import vendor_staffing
        >>> vendor = vendor_staffing(2800, 180, client_agents=125, p_wait=0.05)
        >>> vendor.exact, round(vendor.hayward, 1), round(vendor.erlang_c, 1)
        (42, 39.9, 28.4)
    """
    offered = _erlangs(calls_per_hour, aht_s, client_agents)
    stream = overflow(client_agents, offered)
    erlangs, z, rate = float(stream.erlangs), float(stream.peakedness), calls_per_hour * float(stream.share)
    limits = _limits(sl1=sl1, asa_s=asa_s, p_wait=p_wait)
    poisson = hayward_agents(rate, aht_s, tau_s=tau_s, **limits)
    scaled = hayward_agents(rate, aht_s, peakedness=z, tau_s=tau_s, **limits)
    if scaled == 0:
        return VendorStaffing(rate, z, 0, 0.0, 0.0, 0.0, 0.0)

    def enough(agents: int) -> bool:
        return meets(limits, vars(overflow_queue(calls_per_hour, aht_s, client_agents, agents, tau_s=tau_s)))

    safety = (poisson - erlangs) / math.sqrt(erlangs)
    return VendorStaffing(
        calls_per_hour=rate,
        peakedness=z,
        exact=least(enough, near=scaled),
        hayward=scaled,
        square_root=square_root_agents(erlangs, safety, peakedness=z),
        whole_system=max(square_root_agents(offered, safety) - client_agents, 0.0),
        erlang_c=poisson,
    )


def _erlangs(calls_per_hour: float, aht_s: float, client_agents: int) -> float:
    checked("client_agents", client_agents, minimum=0, maximum=MAX_IN_CHAIN, whole=True)
    erlangs = checked("calls_per_hour", calls_per_hour, above=0) * checked("aht_s", aht_s, above=0) / 3600
    return float(checked("The load in erlangs", erlangs, minimum=1e-9, maximum=MAX_IN_CHAIN))


def _limits(**given: float | None) -> dict[str, float]:
    """The limits that are set, checked."""
    limits = {measure: limit for measure, limit in given.items() if limit is not None}
    if not limits:
        raise InputError("Set at least one of the targets sl1, asa_s and p_wait.")
    for measure, limit in limits.items():
        checked(f"The target {measure}", limit, above=0, below=None if measure == "asa_s" else 1)
    return limits
