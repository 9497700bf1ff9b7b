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
    """What one class of callers meets. The spread and the quantiles are of the waits of answered calls."""

    sl1: float
    sl7: float
    mean_wait_s: float
    asa_s: float
    wait_sd_s: float
    wait_p50_s: float
    wait_p90_s: float
    wait_p99_s: float
    answered_within: tuple[float, ...]
    """The share of offered calls answered within each of `waits_s`."""


@dataclass(frozen=True)
class PriorityService:
    high: ClassService
    low: ClassService
    without_priority: ClassService
    """Everyone in one line, first come first served."""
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
    """The exact steady state when `priority_share` of the calls go first.

    The order within a class changes the spread of its waits, but not `sl7` or `mean_wait_s`.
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
