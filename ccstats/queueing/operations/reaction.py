"""What will announcing do?

A caller who hears a wait longer than their patience T leaves at once. One who joins after hearing d has the
patience θ·T + (1 − θ)·d. The queue is a birth-death process with the one hang-up rate that loses as many
callers as that patience does. This is an approximation: real joiners do not leave at a constant rate.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import betainc, betaincinv, betaln, xlog1py

from ccstats.errors import InputError

from ..patience import Floats, Patience
from ..search import least, root
from .birth_death import mean_length, p_all_busy, queue_shares
from .inputs import markov_patience, rate_per_s, seconds, share, whole

_COVERAGES = [percent / 100 for percent in range(5, 100)]
# The hang-up rate is sought between these multiples of the agents' capacity.
_SLOWEST, _FASTEST = 1e-7, 50.0


@dataclass(frozen=True)
class Reaction:
    """What callers do under one way of announcing. Shares are of all offered calls.

    Attributes:
        coverage: The chance that the announced wait is kept; None if the mean is announced, or nothing.
        answered: The share answered.
        balked: The share that leave at once, on finding a queue or on hearing the wait.
        abandoned: The share that join the queue and hang up later.
        p_wait: The share of calls that find every agent busy.
        mean_wait_s: The mean wait of all calls, in seconds.
        delays_s: The wait announced to a caller with 0, 1, ... ahead, in seconds.
    """

    coverage: float | None
    answered: float
    balked: float
    abandoned: float
    p_wait: float
    mean_wait_s: float
    delays_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class AnnouncementEffect:
    """What callers do under three ways of announcing.

    Attributes:
        announced: When they hear a quantile of the wait.
        announced_mean: When they hear its mean.
        silent: When they hear nothing.
        limit_met: Whether `announced` keeps abandonment within the limit.
    """

    announced: Reaction
    announced_mean: Reaction
    silent: Reaction
    limit_met: bool


def announcement_effect(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    *,
    patience: Patience,
    coverage: float | None = None,
    max_abandoned: float = 0.02,
    patience_weight: float = 0.33,
    uncertainty_balking: float = 0,
) -> AnnouncementEffect:
    """Compare announcing a quantile of the wait with announcing its mean, and with silence.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        patience: How long callers will wait: `Exponential` or `Balking`.
        coverage: The chance that the announced wait is kept. By default, the whole percentage that makes the
            fewest leave at once within `max_abandoned`.
        max_abandoned: The largest share of all calls that may hang up after joining the queue.
        patience_weight: θ. A caller with patience T who joins after hearing d will wait θ·T + (1 − θ)·d.
        uncertainty_balking: The further share who leave at once only if they are told nothing.

    Returns:
        The shares answered, leaving at once and hanging up later, for `announced`, `announced_mean` and
        `silent`.
    """
    joining, hazard = markov_patience(patience)
    if not hazard:
        raise InputError("Callers who never hang up do not react. Give a patience, such as exp:180.")
    queue = _ReactingQueue(
        rate_per_s("calls_per_hour", calls_per_hour),
        seconds("aht_s", aht_s),
        whole("agents", agents),
        joining,
        hazard,
        share("patience_weight", patience_weight),
    )
    share("max_abandoned", max_abandoned)
    announcing = cache(queue.announcing)
    if coverage is None:

        def enough(index: int) -> bool:
            return index >= len(_COVERAGES) - 1 or announcing(_COVERAGES[index]).abandoned <= max_abandoned

        coverage = _COVERAGES[least(enough, may_be_zero=True)]
    announced = announcing(share("coverage", coverage, margin=0.01))
    silent = queue.silent(share("uncertainty_balking", uncertainty_balking))
    return AnnouncementEffect(announced, announcing(None), silent, announced.abandoned <= max_abandoned)


@dataclass(frozen=True)
class _ReactingQueue:
    """Rates are per second. `listening` is the share of the delayed who do not balk, and `weight` is θ."""

    arrivals: float
    aht_s: float
    agents: int
    listening: float
    hazard: float
    weight: float

    @property
    def capacity(self) -> float:
        return self.agents / self.aht_s

    def silent(self, uncertainty_balking: float) -> Reaction:
        joining = self.listening * (1 - uncertainty_balking)
        queue = queue_shares(lambda _: self.arrivals * joining, self.capacity, self.hazard)
        return self._reaction(None, queue, np.full(len(queue), joining), self.hazard, ())

    def announcing(self, coverage: float | None) -> Reaction:
        def surplus(log_rate: float) -> float:
            """Hang-ups by the callers' patience, less those at this rate."""
            rate = self.capacity * math.exp(log_rate)
            queue, delays_s, joining = self._queue(coverage, rate)
            giving_up = float((queue * joining) @ self._giving_up(delays_s, rate))
            return self.arrivals * giving_up - rate * mean_length(queue)

        # Come down from above: a rate that is far too low may give an endless queue.
        high = math.log(_FASTEST)
        low = math.log(min(max(self.hazard / self.capacity, _SLOWEST), 1))
        while (too_high := surplus(low) < 0) and low > math.log(_SLOWEST):
            low, high = low - 1, low
        if too_high:
            log_rate = low
        else:
            log_rate = high if surplus(high) >= 0 else root(surplus, low, high, tolerance=1e-7)
        rate = self.capacity * math.exp(log_rate)
        queue, delays_s, joining = self._queue(coverage, rate)
        return self._reaction(coverage, queue, joining, rate, tuple(delays_s.tolist()))

    def _queue(self, coverage: float | None, rate: float) -> tuple[Floats, Floats, Floats]:
        """By queue length: its share of the busy time, the wait announced, and the chance of joining."""

        def joining(lengths: Floats) -> Floats:
            return self.listening * np.exp(-self.hazard * self._delays_s(lengths, coverage, rate))

        queue = queue_shares(lambda lengths: self.arrivals * joining(lengths), self.capacity, rate)
        lengths = np.arange(len(queue), dtype=float)
        return queue, self._delays_s(lengths, coverage, rate), joining(lengths)

    def _delays_s(self, lengths: Floats, coverage: float | None, rate: float) -> Floats:
        """With n ahead, exp(−rate·wait) has the law Beta(capacity/rate, n + 1)."""
        if coverage is None:
            return np.cumsum(1 / (self.capacity + lengths * rate))
        return np.asarray(-np.log(betaincinv(self.capacity / rate, lengths + 1, 1 - coverage)) / rate)

    def _giving_up(self, delays_s: Floats, rate: float) -> Floats:
        """The chance that the wait outlasts the announcement by more than the patience left after it."""
        a, b, log_edge = self.capacity / rate, np.arange(len(delays_s)) + 1.0, -rate * delays_s
        edge = np.exp(log_edge)
        late = betainc(a, b, edge)
        if self.weight < 1e-6:
            return np.asarray(late)
        tilt = self.hazard / self.weight / rate
        tail = betainc(a + tilt, b, edge)
        # Where the tail underflows, so little patience is left that only the density at the edge counts.
        log_saved = np.where(
            tail > 1e-280,
            np.log(np.maximum(tail, 1e-280)) + betaln(a + tilt, b) - tilt * log_edge,
            a * log_edge + xlog1py(b - 1, -edge) - math.log(a + tilt),
        )
        return np.asarray(np.maximum(late - np.exp(log_saved - betaln(a, b)), 0))

    def _reaction(
        self, coverage: float | None, queue: Floats, joining: Floats, rate: float, delays_s: tuple[float, ...]
    ) -> Reaction:
        p_wait = p_all_busy(self.agents, self.arrivals * self.aht_s, queue)
        balked = p_wait * float(queue @ (1 - joining))
        wait_s = p_wait * mean_length(queue) / self.arrivals
        return Reaction(coverage, 1 - balked - rate * wait_s, balked, rate * wait_s, p_wait, wait_s, delays_s)
