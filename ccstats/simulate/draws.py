"""Draws each caller's arrival, work, patience and menu time before the run.

Every call type has its own streams, keyed by its name. Two centres run with one seed therefore meet the
same callers, whatever their agents and routes: common random numbers.
"""

import math
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from ccstats.errors import InputError
from ccstats.queueing.patience import Floats

from .call_type import CallType
from .centre import Centre
from .kernel.state import ARRIVAL_S, MENU_S, PATIENCE_S, TYPE_NUMBER, WORK_S
from .limits import MAX_CALLS
from .slots import DAY_S, by_slot

_MIN_SPARES = 2048


@dataclass(frozen=True)
class Streams:
    """The random streams of one replication."""

    seed: int
    replication: int

    def _sequence(self, purpose: str, name: str) -> np.random.SeedSequence:
        label = zlib.crc32(f"{purpose} {name}".encode(errors="replace"))
        return np.random.SeedSequence(self.seed, spawn_key=(self.replication, label))

    def generator(self, purpose: str, name: str = "") -> Generator:
        return np.random.default_rng(self._sequence(purpose, name))

    def key(self, purpose: str, name: str) -> int:
        """Return the key that starts a stream of `kernel.rng`."""
        return int(self._sequence(purpose, name).generate_state(1, np.uint64)[0])


@dataclass(frozen=True)
class Draws:
    """The callers of one replication.

    Attributes:
        table: The kernel's `State.draws`: a column for each first attempt in order of time, then the spares.
        first_attempts: The number of columns before the spares.
        spares: The number of spare columns of each type. Redials, repeat calls, call-backs and pre-empted
            calls cannot be counted in advance, so each picks a spare at random.
    """

    table: Floats
    first_attempts: int
    spares: list[int]


def expected_calls(kind: CallType, edges_s: Floats) -> Floats:
    """Return the expected first attempts in each slot. Replayed calls are not counted."""
    return by_slot(kind.calls_per_hour, edges_s) * np.diff(edges_s) / 3600


def check_size(calls: float) -> None:
    """Refuse a replication with too many calls to hold in memory."""
    if calls > MAX_CALLS:
        raise InputError(
            f"One replication would have {calls:,.0f} calls, and the most is {MAX_CALLS:,}. "
            "Lower the rates or shorten the run."
        )


def draw_callers(centre: Centre, edges_s: Floats, streams: Streams) -> Draws:
    """Draw the first attempts of all call types, and spares for those that need them."""
    busyness = _day_factors(centre, edges_s, streams)
    if centre.busyness is not None:
        given = np.asarray(centre.busyness, dtype=float)
        busyness = busyness * by_slot(given[streams.replication % len(given)], edges_s)
    firsts, spares = [], []
    for number, kind in enumerate(centre.types):
        arrivals_s = _arrivals_s(kind, edges_s, busyness, streams.generator("arrivals", kind.name))
        count = len(arrivals_s)
        firsts.append(_callers(kind, number, arrivals_s, edges_s, streams, "first"))
        if kind.replay and kind.replay.handle_s is not None:
            given_s = np.asarray(kind.replay.handle_s, dtype=float).ravel()
            firsts[-1][WORK_S] = np.where(np.isnan(given_s), firsts[-1][WORK_S], given_s)
        if _needs_spares(centre, kind):
            # A spare has no arrival. Its time only picks an interval, whose mean handle time it gets.
            times_s = np.resize(arrivals_s[::2] if count else 0.0, max(count // 2, _MIN_SPARES))
            spares.append(_callers(kind, number, times_s, edges_s, streams, "spare"))
        else:
            spares.append(np.empty((len(firsts[-1]), 0)))
    table = firsts[0]
    if len(firsts) > 1 or centre.types[0].replay:  # one drawn type is in order of time already
        table = np.hstack(firsts)
        table = table.take(np.argsort(table[ARRIVAL_S], kind="stable"), axis=1)
    counts = [spare.shape[1] for spare in spares]
    return Draws(np.hstack([table, *spares]) if any(counts) else table, table.shape[1], counts)


def _needs_spares(centre: Centre, kind: CallType) -> bool:
    return (
        kind.redial_probability > 0
        or kind.repeat_probability > 0
        or any(pool.shift_end == "preempt" for pool in centre.pools)
        or any(other.call_back and other.call_back.to == kind.name for other in centre.types)
    )


def _day_factors(centre: Centre, edges_s: Floats, streams: Streams) -> Floats | float:
    """Return each slot's factor on the rates. Its logarithm is an AR(1) series over the days."""
    if centre.day_cv == 0:
        return 1.0
    days = (np.maximum(edges_s[:-1], 0) // DAY_S).astype(int)
    levels = streams.generator("days").standard_normal(days[-1] + 1)
    for day in range(1, len(levels)):
        innovation = math.sqrt(1 - centre.day_correlation**2) * levels[day]
        levels[day] = centre.day_correlation * levels[day - 1] + innovation
    return _lognormal(levels, centre.day_cv)[days]


def _arrivals_s(kind: CallType, edges_s: Floats, busyness: Floats | float, rng: Generator) -> Floats:
    """Draw arrival times: a process of rate 1 along the cumulative expected calls, mapped back to time."""
    if kind.replay:
        return np.asarray(kind.replay.arrivals_s, dtype=float).ravel()
    expected = expected_calls(kind, edges_s) * busyness * _gamma(rng, kind.interval_cv, len(edges_s) - 1)
    cumulative = np.append(0, np.cumsum(expected))
    if kind.peakedness == 1:
        positions = _unit_poisson(cumulative[-1], rng)
    elif kind.peakedness < 1:
        positions = _even(cumulative[-1], kind.peakedness, rng)
    else:
        positions = _bursts(kind, edges_s, cumulative, rng)
    return np.interp(positions, cumulative, edges_s)


def _unit_poisson(length: float, rng: Generator) -> Floats:
    """Draw the points of a Poisson process of rate 1 between 0 and `length`, in order."""
    check_size(length)
    points = rng.standard_exponential(rng.poisson(length) + 1)
    np.cumsum(points, out=points)
    points *= length / points[-1]
    return points[:-1]


def _even(length: float, peakedness: float, rng: Generator) -> Floats:
    """Like `_unit_poisson`, with gamma gaps. A cv of c gives a peakedness of (1 + c²) / 2."""
    check_size(length)
    count = math.ceil(length + 8 * math.sqrt(length) + 30)
    points = np.cumsum(_gamma(rng, math.sqrt(2 * peakedness - 1), count)) - 10 - rng.random()
    return points[(points >= 0) & (points < length)]


def _bursts(kind: CallType, edges_s: Floats, cumulative: Floats, rng: Generator) -> Floats:
    """Like `_unit_poisson`, but the rate has an independent gamma factor in each stretch of one handle time.

    With a load of a and a factor of squared variation c², the peakedness is 1 + a·c²/e at any rate.
    """
    stretch_s = kind.mean_aht_s
    stretches = math.ceil((edges_s[-1] - edges_s[0]) / stretch_s) + 1
    check_size(stretches)
    grid_s = edges_s[0] + stretch_s * (np.arange(stretches + 1) - rng.random())
    steady = np.interp(grid_s, edges_s, cumulative)
    scale = (kind.peakedness - 1) * math.e
    bursty = np.append(0, np.cumsum(rng.gamma(np.maximum(np.diff(steady), 0) / scale, scale)))
    return np.interp(_unit_poisson(bursty[-1], rng), bursty, steady)


def _callers(
    kind: CallType, number: int, arrivals_s: Floats, edges_s: Floats, streams: Streams, label: str
) -> Floats:
    """Return a column of `State.draws` for each arrival."""
    count = len(arrivals_s)
    table = np.empty((MENU_S + 1, count))
    table[ARRIVAL_S], table[TYPE_NUMBER] = arrivals_s, number
    aht_s = np.asarray(kind.aht_s, dtype=float)
    if aht_s.ndim:
        aht_s = by_slot(aht_s, edges_s)[np.searchsorted(edges_s[1:-1], arrivals_s, side="right")]
    table[WORK_S] = aht_s * _relative_work(kind, streams.generator(f"{label} work", kind.name), count)
    rng = streams.generator(f"{label} patience", kind.name)
    table[PATIENCE_S] = kind.patience.sample(rng, count)
    table[MENU_S] = kind.menu_s * _gamma(rng, kind.menu_cv, count) if kind.menu_s else 0.0
    return table


def _relative_work(kind: CallType, rng: Generator, count: int) -> Floats:
    """Draw handle times with a mean of 1."""
    if kind.handle_samples_s is not None:
        samples_s = np.asarray(kind.handle_samples_s, dtype=float).ravel()
        return rng.choice(samples_s / samples_s.mean(), count)
    if kind.handle_law == "lognormal":
        return _lognormal(rng.standard_normal(count), kind.handle_cv)
    return _gamma(rng, kind.handle_cv, count)


def _gamma(rng: Generator, cv: float, count: int) -> Floats:
    """Draw gamma factors with a mean of 1."""
    if cv < 1e-6:
        return np.ones(count)
    return rng.standard_exponential(count) if cv == 1 else rng.gamma(cv**-2, cv**2, count)


def _lognormal(normals: Floats, cv: float) -> Floats:
    """Turn standard normal draws into lognormal factors with a mean of 1."""
    variance = math.log1p(cv**2)
    return np.exp(math.sqrt(variance) * normals - variance / 2)
