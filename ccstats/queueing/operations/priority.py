"""What does priority cost everyone else?

Two classes share the agents, a mean handle time and a patience. A call in progress is never interrupted.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from ccstats.errors import InputError

from ..patience import NO_ABANDONMENT, Floats, Patience
from .birth_death import Passage, mean_length, p_all_busy, point_mass, queue_shares, wait_for_agent
from .inputs import markov_patience, rate_per_s, require_stable, seconds, share, whole

Discipline = Literal["fcfs", "lcfs"]


@dataclass(frozen=True)
class ClassService:
    """What one class of callers meets. Waits are in seconds.

    Attributes:
        sl1: The share of offered calls that are answered within tau_s.
        sl7: The share of offered calls that hang up.
        mean_wait_s: The mean wait of all calls, in seconds.
        asa_s: The mean wait of answered calls, in seconds.
        wait_sd_s: The standard deviation of the waits of answered calls.
        wait_p50_s: Their median.
        wait_p90_s: Their 90th percentile.
        wait_p99_s: Their 99th percentile.
        answered_within: The share of offered calls answered within each of `waits_s`.
    """

    sl1: float
    sl7: float
    mean_wait_s: float
    asa_s: float
    wait_sd_s: float
    wait_p50_s: float
    wait_p90_s: float
    wait_p99_s: float
    answered_within: tuple[float, ...]


@dataclass(frozen=True)
class PriorityService:
    """What two classes of callers meet.

    Attributes:
        high: The class that goes first.
        low: The other class.
        without_priority: Everyone in one line, first come first served.
        p_wait: The share of calls that find every agent busy.
    """

    high: ClassService
    low: ClassService
    without_priority: ClassService
    p_wait: float


def priority_service(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    *,
    priority_share: float,
    patience: Patience = NO_ABANDONMENT,
    high_discipline: Discipline = "fcfs",
    low_discipline: Discipline = "fcfs",
    tau_s: float = 20,
    waits_s: Sequence[float] = (),
) -> PriorityService:
    """The exact steady state when a share of the calls goes first. No call is interrupted.

    The order within a class changes the spread of its waits, but not `sl7` or `mean_wait_s`.

    Args:
        calls_per_hour: The arrival rate of both classes together.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        priority_share: The share of the calls that go first.
        patience: How long callers will wait: `NoAbandonment`, `Exponential` or `Balking`.
        high_discipline: The order among those calls: `fcfs` for the oldest first, `lcfs` for the newest.
        low_discipline: The same for the other calls.
        tau_s: The wait in seconds that counts as in time.
        waits_s: Further waits, in seconds, for which to give the share answered.

    Returns:
        The service and the waits' quantiles for `high`, for `low`, and for everyone `without_priority`.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> from ccstats.queueing.operations import priority_service
        >>> both = priority_service(132, 300, 10, priority_share=0.4, patience=Exponential(240))
        >>> [round(each.mean_wait_s) for each in (both.high, both.low, both.without_priority)]
        [24, 54, 42]
    """
    arrivals = rate_per_s("calls_per_hour", calls_per_hour)
    capacity = whole("agents", agents) / seconds("aht_s", aht_s)
    high_share = share("priority_share", priority_share, margin=1e-6)
    if not {high_discipline, low_discipline} <= {"fcfs", "lcfs"}:
        raise InputError("A discipline is fcfs or lcfs.")
    require_stable(arrivals, capacity, patience)
    joining, hazard = markov_patience(patience)
    joiners, high_joiners = arrivals * joining, arrivals * joining * high_share
    everyone = queue_shares(lambda _: joiners, capacity, hazard)
    high = queue_shares(lambda _: high_joiners, capacity, hazard)
    p_wait = p_all_busy(agents, arrivals * aht_s, everyone)
    times_s = [seconds("A wait", wait_s, may_be_zero=True) for wait_s in (tau_s, *waits_s)]

    def service(ahead: Floats, overtaking: float, waiting: float, part: float) -> ClassService:
        mean_wait_s = p_wait * waiting / (arrivals * part)
        sl7 = min(p_wait * (1 - joining) + hazard * mean_wait_s, 1.0)
        wait = wait_for_agent(ahead, capacity, hazard, overtaking=overtaking)
        return _class_service(wait, 1 - p_wait, p_wait * joining, sl7, mean_wait_s, times_s)

    # For each class: the distribution of the callers ahead on arrival, and the rate at which others overtake.
    high_start = (high, 0.0) if high_discipline == "fcfs" else (point_mass(0, 1), high_joiners)
    low_start = (everyone, high_joiners) if low_discipline == "fcfs" else (high, joiners)
    return PriorityService(
        high=service(*high_start, mean_length(high), high_share),
        low=service(*low_start, mean_length(everyone) - mean_length(high), 1 - high_share),
        without_priority=service(everyone, 0, mean_length(everyone), 1),
        p_wait=p_wait,
    )


def _class_service(
    wait: Passage, at_once: float, joined: float, sl7: float, mean_wait_s: float, times_s: list[float]
) -> ClassService:
    """One class's figures, from the shares of it that are answered `at_once` and that `joined` the queue."""
    delayed = joined * wait.probability
    delayed_share = delayed / (at_once + delayed) if at_once else 1.0  # of the answered calls
    asa_s = delayed_share * wait.mean_s
    within = [at_once + joined * wait.arrived_by(t_s) for t_s in times_s]
    p50_s, p90_s, p99_s = (
        wait.quantile_s(1 - beyond / delayed_share) if beyond < delayed_share else 0.0
        for beyond in (0.5, 0.1, 0.01)
    )
    sd_s = max(delayed_share * wait.moment(2) - asa_s**2, 0) ** 0.5
    return ClassService(within[0], sl7, mean_wait_s, asa_s, sd_s, p50_s, p90_s, p99_s, tuple(within[1:]))
