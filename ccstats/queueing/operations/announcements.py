"""What wait should we announce?

Announcing too little costs α a second and too much costs β, so the best figure is the α/(α + β) quantile
of the wait. The rules need no head count: they take the recent rate of answers as the agents' capacity.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtri

from ccstats.errors import InputError

from ..patience import NO_ABANDONMENT, Floats, Patience
from .birth_death import point_mass, wait_for_agent
from .inputs import HOUR_S, markov_patience, rate_per_s, share, whole

MAX_CLASSES = 3


@dataclass(frozen=True)
class WaitAnnouncement:
    """The wait to announce by each rule, in seconds.

    Attributes:
        erlang_s: The quantile of an Erlang distribution with the wait's mean.
        normal_s: The quantile of a normal distribution with its mean and standard deviation.
        robust_s: The best figure against the worst distribution with those two moments (Scarf's rule).
        exact_s: The quantile of the birth-death process that the rules approximate. Only it allows for
            patience.
        mean_s: The mean wait that the rules start from.
        sd_s: Its standard deviation.
    """

    erlang_s: float
    normal_s: float
    robust_s: float
    exact_s: float
    mean_s: float
    sd_s: float


def announce_wait(
    ahead: int | Sequence[int],
    starts_per_hour: float,
    *,
    quantile: float = 0.8,
    higher_calls_per_hour: Sequence[float] = (),
    patience: Patience = NO_ABANDONMENT,
) -> WaitAnnouncement:
    """The wait to announce to a caller who finds every agent busy.

    Args:
        ahead: The number of callers waiting. For a caller of the second or third priority class, those in
            each class from the top down to the caller's own, or their sum.
        starts_per_hour: The recent rate at which calls are answered, which stands for the agents' capacity.
        quantile: The chance that the announced wait is kept.
        higher_calls_per_hour: The arrival rate of each class above the caller's.
        patience: That of the other callers: `NoAbandonment`, `Exponential` or `Balking`.

    Returns:
        The seconds to announce by three rules (`erlang_s`, `normal_s`, `robust_s`) and exactly (`exact_s`),
        with the wait's `mean_s` and `sd_s`.

    Example:
        >>> from ccstats.queueing.operations import announce_wait
        >>> wait = announce_wait(ahead=4, starts_per_hour=360, quantile=0.8)
        >>> round(wait.mean_s), round(wait.exact_s)
        (50, 67)
    """
    waiting = [whole("ahead", count, least=0) for count in np.ravel(ahead)]
    classes = len(higher_calls_per_hour) + 1
    if classes > MAX_CLASSES or len(waiting) not in (1, classes):
        raise InputError(
            f"There may be {MAX_CLASSES} classes. Give the callers ahead in each, from the top down to the "
            "caller's own, and the calls per hour of each class above the caller's."
        )
    share("quantile", quantile, margin=0.001)
    capacity = rate_per_s("starts_per_hour", starts_per_hour)
    overtaking = sum(rate_per_s("Higher calls", rate, may_be_zero=True) for rate in higher_calls_per_hour)
    if overtaking >= capacity:
        raise InputError(
            f"Higher classes bring {overtaking * HOUR_S:g} calls an hour and only {starts_per_hour:g} are "
            "answered, so this caller may never be. Announce no time, or measure over a longer window."
        )
    joining, hazard = markov_patience(patience)
    count = sum(waiting)
    wait = wait_for_agent(
        point_mass(count, count + 1), capacity, hazard, overtaking=joining * overtaking, stays=True
    )
    rules = announcement_rules(count, capacity, overtaking, quantile)
    return WaitAnnouncement(
        **{f"{rule}_s": float(wait_s) for rule, wait_s in rules.items()},
        exact_s=wait.quantile_s(quantile),
        sd_s=float(_moments_s(count, capacity, overtaking)[1]),
    )


def announcement_rules(
    ahead: ArrayLike, starts_per_s: ArrayLike, overtaking_per_s: ArrayLike, quantile: float
) -> dict[str, Floats]:
    """Each rule's announcement in seconds, for many callers at once. Starts must exceed the overtaking."""
    mean_s, sd_s = _moments_s(ahead, starts_per_s, overtaking_per_s)
    stages = np.arange(1, np.max(ahead, initial=0) + 2)
    odds = quantile / (1 - quantile)
    return {
        "mean": mean_s,
        "erlang": mean_s * (gammaincinv(stages, quantile) / stages)[np.asarray(ahead)],
        "normal": np.maximum(mean_s + sd_s * ndtri(quantile), 0),
        "robust": np.maximum(mean_s + sd_s * (odds**0.5 - odds**-0.5) / 2, 0),
    }


def _moments_s(ahead: ArrayLike, capacity: ArrayLike, overtaking: ArrayLike) -> tuple[Floats, Floats]:
    """The wait's mean and standard deviation: one M/M/1 busy period for each caller ahead, and one more."""
    periods, progress = np.add(ahead, 1), np.subtract(capacity, overtaking)
    return periods / progress, np.sqrt(periods * np.add(capacity, overtaking) / progress**3)
