"""Peakedness of a steady stream of calls (Van den Schrieck 2010, chapter 3).

Peakedness z is the variance over the mean of the number of calls in a pool that never runs out of agents.
These functions count every change of rate as burstiness; see `net_peakedness` for logs with a daily curve.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from ccstats.errors import InputError
from ccstats.queueing.checks import checked

from ..uncertainty import Floats


@dataclass(frozen=True)
class Peakedness:
    """The peakedness of a stream of calls.

    Attributes:
        z: The peakedness; 1 for Poisson arrivals.
        mean: The mean of the load that the method follows, in calls.
        variance: Its variance.
        busy_shares: For a replay, the share of the time with 0, 1, 2, ... calls in progress.
    """

    z: float
    mean: float
    variance: float
    busy_shares: tuple[float, ...] = ()


def replay_peakedness(
    arrivals_s: ArrayLike, handle_s: ArrayLike, *, in_progress_s: ArrayLike = ()
) -> Peakedness:
    """Measure peakedness by replaying calls, from time 0 to the last arrival, with unlimited agents.

    Args:
        arrivals_s: The arrival times, in seconds.
        handle_s: Each call's handle time, in seconds.
        in_progress_s: The seconds left of each call that began before time 0.

    Returns:
        z, with the mean, variance and distribution of the calls in progress.

    Example:
        >>> import numpy as np
        >>> from ccstats.estimate import replay_peakedness
        >>> rng = np.random.default_rng(1)
        >>> in_threes_s = rng.uniform(0, 1e6, 20_000).repeat(3)
        >>> round(replay_peakedness(in_threes_s, rng.exponential(180, 60_000)).z)
        2
    """
    starts = _arrivals(arrivals_s)
    handle = checked("handle_s", handle_s, minimum=0)
    left = checked("in_progress_s", in_progress_s, minimum=0)
    if handle.shape != starts.shape or not handle.any():
        raise InputError("Give one handle time for each arrival, and not all of them 0.")
    times = np.concatenate([np.zeros(len(left)), starts, left, starts + handle])
    order = np.argsort(times, kind="stable")
    busy = np.cumsum(np.repeat([1, -1], len(times) // 2)[order])[:-1]
    shares = np.diff(np.minimum(times[order], starts.max())) / starts.max()
    mean = float(shares @ busy)
    variance = float(shares @ busy**2) - mean**2
    busy_shares = np.trim_zeros(np.bincount(busy, shares), "b")
    return Peakedness(variance / mean, mean, variance, tuple(busy_shares.tolist()))


def timestamp_peakedness(
    arrivals_s: ArrayLike, aht_s: float, *, start_load: float | None = None
) -> Peakedness:
    """Measure peakedness from arrival times alone: each call adds 1 to a load that decays at rate 1/AHT.

    Args:
        arrivals_s: The arrival times, in seconds.
        aht_s: The mean handle time, in seconds.
        start_load: The load at time 0; by default its mean.

    Returns:
        z, with the mean and variance of that load.

    Example:
        >>> import numpy as np
        >>> from ccstats.estimate import timestamp_peakedness
        >>> poisson_s = np.random.default_rng(1).uniform(0, 1e6, 50_000)
        >>> round(timestamp_peakedness(poisson_s, aht_s=180).z, 1)
        1.0
    """
    starts = np.sort(_arrivals(arrivals_s)) / checked("aht_s", aht_s, above=0)
    kept = np.exp(-np.diff(starts, prepend=0))
    levels = np.empty(len(starts))
    level = len(starts) / starts[-1] if start_load is None else start_load
    for index, share in enumerate(kept.tolist()):
        levels[index] = level
        level = level * share + 1
    mean = float(levels @ (1 - kept) / starts[-1])
    variance = float(levels**2 @ (1 - kept**2) / (2 * starts[-1])) - mean**2
    return Peakedness(variance / mean + 0.5, mean, variance)


def count_peakedness(
    counts: ArrayLike,
    interval_s: float,
    aht_s: float,
    *,
    thesis: bool = False,
    start_load: float | None = None,
) -> Peakedness:
    """Measure peakedness from interval counts, with the calls spread evenly over each interval.

    Args:
        counts: The calls in consecutive intervals.
        interval_s: The length of an interval, in seconds.
        aht_s: The mean handle time, in seconds.
        thesis: Use formula 3.16 of Van den Schrieck (2010) instead, which overstates z − 1 when an
            interval is longer than a call.
        start_load: The load from which that formula starts; by default its stationary mean.

    Returns:
        z, with the mean and variance of the load.

    Example:
        >>> import numpy as np
        >>> from ccstats.estimate import count_peakedness
        >>> counts = np.random.default_rng(1).poisson(50, 5000)
        >>> round(count_peakedness(counts, interval_s=900, aht_s=180).z, 1)
        1.0
    """
    calls = checked("counts", counts, minimum=0)
    length = float(checked("interval_s", interval_s, above=0) / checked("aht_s", aht_s, above=0))
    if calls.ndim != 1 or len(calls) < 2 or not calls.any():
        raise InputError("Peakedness needs the counts of at least two intervals, and not all of them 0.")
    if thesis:
        kept = np.exp(-length)
        start = calls.mean() / (1 - kept) if start_load is None else start_load
        load = np.append(start, lfilter([1], [1, -kept], calls, zi=[kept * start])[0])
        mean, variance = float(load.mean()), float(load.var(ddof=1))
        return Peakedness(variance / mean * (1 + kept) / 2 + 0.5, mean, variance)
    mean = float(calls.mean() / length)
    variance = float(spread_load_squares(calls - calls.mean(), length).mean())
    return Peakedness(1 + variance / mean - poisson_spread_variance(length), mean, variance)


def spread_load_squares(counts: Floats, length: float) -> Floats:
    """Each interval's mean squared fluid load, with its count spread evenly. `length` is in handle times."""
    kept = np.exp(-length)
    steady = counts / length
    excess = lfilter([0, 1 - kept], [1, -kept], steady) - steady
    transient = (2 * steady * excess * (1 - kept) + excess**2 * (1 - kept**2) / 2) / length
    return np.asarray(steady**2 + transient)


def poisson_spread_variance(length: float) -> float:
    """The variance over the mean of that load, if the counts are Poisson."""
    return float((1 + np.expm1(-length) / length) / length)


def _arrivals(arrivals_s: ArrayLike) -> Floats:
    starts = checked("arrivals_s", arrivals_s, minimum=0)
    if starts.ndim != 1 or len(starts) < 2 or not starts.max():
        raise InputError("Peakedness needs at least two arrivals, the last of them after time 0.")
    return starts
