"""The calls of one class over a stretch of time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Floats, NoAbandonment, Patience

MAX_AGENTS = 20_000
_MAX_STEPS = 1_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Demand:
    """One class of callers over a period, such as a day.

    The orbit is the callers who have hung up and will ring again, each after an exponential delay.

    Attributes:
        calls_per_hour: The rate of first attempts: one number, or any number of values spread evenly over the
            period. The models add the redials.
        aht_s: The mean handle time in seconds, given in the same way.
        patience: How long callers will wait before they hang up.
        redial_probability: The chance that a caller who hangs up rings again.
        redial_delay_s: The mean time until a redial, in seconds.
        in_system_at_start: The callers who are waiting or talking when the period begins.
        in_orbit_at_start: The callers who are in the orbit then.
    """

    calls_per_hour: ArrayLike
    aht_s: ArrayLike
    patience: Patience = field(default_factory=NoAbandonment)
    redial_probability: float = 0.0
    redial_delay_s: float = 300.0
    in_system_at_start: float = 0.0
    in_orbit_at_start: float = 0.0

    def __post_init__(self) -> None:
        checked("calls_per_hour", self.calls_per_hour, minimum=0, maximum=1e7)
        checked("aht_s", self.aht_s, above=0, maximum=86_400)
        checked("redial_probability", self.redial_probability, minimum=0, maximum=1)
        checked("redial_delay_s", self.redial_delay_s, above=0)
        checked("in_system_at_start", self.in_system_at_start, minimum=0, maximum=MAX_AGENTS)
        checked("in_orbit_at_start", self.in_orbit_at_start, minimum=0, maximum=1e7)
        if any(np.ndim(values) > 1 or not np.size(values) for values in (self.calls_per_hour, self.aht_s)):
            raise InputError("calls_per_hour and aht_s must each be a number or a list of numbers.")

    def erlangs(self, parts: int) -> Floats:
        """The load that first attempts offer in each of `parts` equal parts of the period."""
        return means_over(self.calls_per_hour, parts) * means_over(self.aht_s, parts) / 3600


@dataclass(frozen=True)
class Peak:
    """A raised-cosine hump of calls, with none at its start and end.

    Attributes:
        calls_per_hour: The rate midway, at the top.
        start_s: When it starts, in seconds.
        end_s: When it ends, in seconds.
    """

    calls_per_hour: float
    start_s: float
    end_s: float

    def __post_init__(self) -> None:
        checked("A peak's calls_per_hour", self.calls_per_hour, minimum=0)
        checked("A peak's length", self.end_s - self.start_s, above=0)


def peaked_rates(peaks: Iterable[Peak], start_s: float, end_s: float, *, step_s: float = 15) -> Floats:
    """The arrival rate through a period in which peaks may overlap (Henken 2007, equation 3.13).

    Args:
        peaks: The humps of calls, which are added up.
        start_s: When the period starts, in seconds on the peaks' clock.
        end_s: When it ends.
        step_s: The length of a step in seconds. It is adjusted so that whole steps fill the period.

    Returns:
        The exact mean calls per hour in each step, as `Demand` takes them.

    Example:
        >>> from ccstats.queueing.fluid import Peak, peaked_rates
        >>> peaked_rates([Peak(100, 0, 7200)], 0, 7200, step_s=1800).round().tolist()
        [18.0, 82.0, 82.0, 18.0]
    """
    edges = np.linspace(start_s, end_s, max(round((end_s - start_s) / step_s), 1) + 1)
    arrived = np.zeros(len(edges))
    for peak in peaks:
        width = peak.end_s - peak.start_s
        angle = 2 * np.pi * np.clip((edges - peak.start_s) / width, 0, 1)
        arrived += peak.calls_per_hour * width * (angle - np.sin(angle)) / (4 * np.pi)
    return np.maximum(np.diff(arrived) / np.diff(edges), 0)


def means_over(values: ArrayLike, parts: int) -> Floats:
    """The mean, in each of `parts` equal parts of a period, of values spread evenly over it."""
    given = np.atleast_1d(np.asarray(values, dtype=float))
    if parts % len(given) == 0:
        return np.repeat(given, parts // len(given))
    totals = np.append(0, np.cumsum(given))
    at_edges = np.interp(np.linspace(0, len(given), parts + 1), np.arange(len(totals)), totals)
    return np.maximum(np.diff(at_edges), 0) * parts / len(given)


def checked_roster(agents: ArrayLike, interval_s: float) -> Floats:
    """The agents of each interval as a flat array, once they and the interval's length are checked."""
    checked("interval_s", interval_s, above=0)
    roster = np.atleast_1d(checked("agents", agents, minimum=0, maximum=MAX_AGENTS))
    if roster.ndim > 1 or not roster.size:
        raise InputError("agents must be a number, or a list with a number for each interval.")
    return roster


def steps_per_interval(interval_s: float, intervals: int, longest_step_s: float) -> int:
    """The fewest steps of at most `longest_step_s` in an interval. Too many in all is an InputError."""
    steps = math.ceil(interval_s / longest_step_s - 1e-9)
    if steps * intervals > _MAX_STEPS:
        raise InputError(
            "The period is too long for such short handle times, patience or redial delays. "
            "Check that they are in seconds, or shorten the period."
        )
    return max(steps, 1)
