"""Birth-death processes: their long-run shares, and the time from one state to another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import binom, expit, softmax

from ccstats.errors import InputError

from ..checks import checked
from ..erlang import log_erlang_b
from ..patience import Floats
from ..search import root
from .inputs import HOUR_S, whole

MAX_STATES = 2**15
_NEGLIGIBLE = 1e-13
# Abate and Whitt's Euler inversion: the damping leaves an error of about exp(−23).
_DAMPING = 23.0
_EULER_WEIGHTS = binom(12, np.arange(13)) / 2**12


def stationary(births: ArrayLike, deaths: ArrayLike) -> Floats:
    """The long-run share of each state. The nth birth leads from n to n + 1, and the nth death leads back."""
    with np.errstate(divide="ignore"):
        return np.asarray(softmax(np.append(0, np.cumsum(np.log(births) - np.log(deaths)))))


def queue_shares(joining: Callable[[Floats], ArrayLike], capacity: float, hazard: float) -> Floats:
    """The distribution of the queue length while every agent is busy.

    Callers who find n waiting join at the rate `joining(n)`. The agents take them at the rate `capacity`,
    and each leaves at the rate `hazard`.
    """
    lengths = np.arange(32.0)
    while len(lengths) <= MAX_STATES:
        shares = stationary(joining(lengths), capacity + (lengths + 1) * hazard)
        if shares[-1] < _NEGLIGIBLE:
            return shares[: np.flatnonzero(shares >= _NEGLIGIBLE)[-1] + 2]
        lengths = np.arange(2.0 * len(lengths))
    raise InputError(
        f"The queue could exceed {MAX_STATES:,} callers, which is more than this model follows. "
        "Add agents, or shorten the patience."
    )


def p_all_busy(agents: int, erlangs: float, queue: Floats) -> float:
    """The share of time with every agent busy, given the distribution of the queue at those times."""
    log_loss = log_erlang_b(agents, erlangs)
    with np.errstate(divide="ignore"):
        return float(expit(log_loss - np.log(-np.expm1(log_loss)) - np.log(queue[0])))


def mean_length(shares: Floats) -> float:
    """The mean of a distribution over 0, 1, 2, ..."""
    return float(shares @ np.arange(len(shares)))


@dataclass(frozen=True, eq=False)
class Passage:
    """The time that a birth-death process takes to fall below its state 0, unless it is lost on the way.

    Moments and quantiles are of the passages that arrive. The arrays are by state, with rates per second.
    """

    _start: Floats
    _up: Floats
    _down: Floats
    _lost: Floats

    @cached_property
    def probability(self) -> float:
        """The chance of arriving."""
        return min(self._partial_moments(0)[0], 1.0)

    @cached_property
    def mean_s(self) -> float:
        """The mean time, in seconds."""
        return self.moment(1)

    @cached_property
    def sd_s(self) -> float:
        """Its standard deviation."""
        mean_s = self.mean_s
        return math.sqrt(max(self.moment(2) - mean_s * mean_s, 0))

    def moment(self, order: int) -> float:
        """The moment E[Tᵏ] for k = `order`, with T in seconds."""
        moments = self._partial_moments(whole("order", order, least=0, most=20))
        return moments[-1] / moments[0] if moments[0] > 0 else math.nan

    def arrived_by(self, t_s: float) -> float:
        """The chance of having arrived by `t_s` seconds, within about 1e-9, by Laplace inversion."""
        if checked("t_s", t_s, minimum=0) < 1e-12:
            return 0.0
        terms, estimate, change = np.zeros(0), 0.0, math.inf
        while change > 1e-9 and len(terms) < 8192:
            k = np.arange(len(terms), len(terms) + np.clip(len(terms) // 2, 20, 64))
            signs = np.where(k == 0, 0.5, (-1.0) ** k)
            terms = np.append(terms, signs * self._transform((_DAMPING / 2 + math.pi * k * 1j) / t_s))
            sums = np.cumsum(terms)[-len(_EULER_WEIGHTS) :] * math.exp(_DAMPING / 2) / t_s
            estimate, change = sums @ _EULER_WEIGHTS, abs(sums @ _EULER_WEIGHTS - estimate)
        return float(np.clip(estimate, 0, self.probability))

    def quantile_s(self, share: float) -> float:
        """The seconds within which this `share` of the arriving passages is done."""
        checked("share", share, minimum=0, maximum=1 - 1e-6)
        if self.probability < 1e-6 or not math.isfinite(self.sd_s):  # the inversion's error would swamp it
            return math.nan
        beyond_s = self.mean_s + self.sd_s * (1 + math.sqrt(share / (1 - share)))  # Cantelli's inequality
        wanted = share * self.probability
        return root(lambda t_s: self.arrived_by(t_s) - wanted, 0, beyond_s, tolerance=1e-8 * beyond_s)

    def _transform(self, frequencies: np.ndarray) -> Floats:
        """The real part of the Laplace transform of `arrived_by`, solved as one tridiagonal system."""
        from scipy.linalg import solve_banded

        bands = np.empty((3, len(frequencies), len(self._up)), dtype=complex)
        bands[0], bands[2] = np.append(0, -self._up[:-1]), np.append(-self._down[1:], 0)
        bands[1] = self._up + self._down + self._lost + frequencies[:, None]
        arriving = np.zeros_like(bands[1])
        arriving[:, 0] = self._down[0] / frequencies
        solved = solve_banded((1, 1), bands.reshape(3, -1), arriving.ravel())
        return np.asarray(solved.reshape(arriving.shape).real @ self._start)

    def _partial_moments(self, order: int) -> list[float]:
        """E[Tᵏ; arrives] for k = 0 to `order`. Each solves −Q·mₖ = k·mₖ₋₁."""
        source = [float(self._down[0])] + [0.0] * (len(self._down) - 1)
        starts, moments = np.flatnonzero(self._start), []
        for k in range(order + 1):
            values = self._solve(source)
            moments.append(float(self._start[starts] @ np.array(values)[starts]))
            source = [(k + 1) * value for value in values]
        return moments

    def _solve(self, source: list[float]) -> list[float]:
        """Solve −Q·m = source. Eliminating from the top never subtracts, so rare passages stay accurate."""
        steps, escape, offset = [], 0.0, 0.0
        rates = np.column_stack([self._up, self._down, self._lost, source])[::-1].tolist()
        for up, down, lost, given in rates:
            never_down = lost + up * escape
            pivot = down + never_down
            escape, offset = never_down / pivot, (given + up * offset) / pivot
            steps.append((down / pivot, offset))
        values = [0.0]
        for falls, offset in reversed(steps):
            values.append(falls * values[-1] + offset)
        return values[1:]


def wait_for_agent(
    ahead: Floats, capacity: float, hazard: float, *, overtaking: float = 0, stays: bool = False
) -> Passage:
    """The wait of a caller who finds every agent busy.

    `ahead` is the distribution of the callers in front. The agents answer at the rate `capacity`, and others
    push in at the rate `overtaking`. Everyone hangs up at the rate `hazard`, but this caller does not if
    `stays`. Rates are per second.
    """
    room = len(queue_shares(lambda _: overtaking, capacity, hazard)) if overtaking else 0
    places = np.arange(len(ahead) + room)
    return Passage(
        np.pad(ahead, (0, room)),
        np.where(places < places[-1], overtaking, 0.0),
        capacity + places * hazard,
        np.full(len(places), 0.0 if stays else hazard),
    )


def point_mass(state: int, states: int) -> Floats:
    """The distribution over so many `states` that is sure to be in `state`."""
    return np.eye(1, states, state)[0]


def first_passage(
    births_per_hour: ArrayLike,
    deaths_per_hour: ArrayLike,
    *,
    start: int,
    end: int,
    avoiding: int | None = None,
) -> Passage:
    """The time that a birth-death process takes from one state to another, up or down.

    Args:
        births_per_hour: The rate up from each state, numbered from 0. The last is ignored.
        deaths_per_hour: The rate down from each state. The first is ignored.
        start: The state at first.
        end: The state to reach.
        avoiding: A state on the other side of `start`. Passages that visit it first do not arrive.

    Returns:
        The `probability` of arriving, and the time's `mean_s`, `sd_s`, `moment(order)`, `arrived_by(t_s)` and
        `quantile_s(share)`.
    """
    births, deaths = np.array(births_per_hour, dtype=float), np.array(deaths_per_hour, dtype=float)
    if births.ndim != 1 or births.shape != deaths.shape or len(births) < 2:
        raise InputError("Give one birth rate and one death rate for each of at least two states.")
    top = len(births) - 1
    births[-1] = deaths[0] = 0
    checked("A birth or death rate", np.append(births[:-1], deaths[1:]), above=0)
    start, end = whole("start", start, least=0, most=top), whole("end", end, least=0, most=top)
    if start > end:
        direction, stop, away, towards = 1, top + 1, births, deaths
    else:
        direction, stop, away, towards = -1, -1, deaths, births
    if avoiding is not None:
        stop = whole("avoiding", avoiding, least=0, most=top)
    if start == end or (stop - start) * direction <= 0:
        raise InputError("start must differ from end, and lie between end and the state to avoid.")
    states = np.arange(end + direction, stop, direction)
    away, towards = away[states] / HOUR_S, towards[states] / HOUR_S
    lost = np.where(states == states[-1], away, 0)
    return Passage(point_mass(abs(start - end) - 1, len(states)), away - lost, towards, lost)


def erlang_sum(stages: ArrayLike, rates_per_hour: ArrayLike) -> Passage:
    """The distribution of a sum of independent Erlang times. Their rates may be equal, close or far apart.

    Args:
        stages: The number of exponential stages in each time.
        rates_per_hour: The rate of one stage of each.

    Returns:
        The sum's `mean_s`, `sd_s`, `moment(order)`, `arrived_by(t_s)` and `quantile_s(share)`.
    """
    rates = np.atleast_1d(checked("rates_per_hour", rates_per_hour, above=0)) / HOUR_S
    counts = [whole("stages", count, most=MAX_STATES) for count in np.ravel(stages)]
    if len(counts) != rates.size or not 0 < sum(counts) <= MAX_STATES:
        raise InputError(
            f"Give one rate for each number of stages, and at most {MAX_STATES:,} stages in all."
        )
    down = np.repeat(rates, counts)
    return Passage(point_mass(len(down) - 1, len(down)), np.zeros_like(down), down, np.zeros_like(down))
