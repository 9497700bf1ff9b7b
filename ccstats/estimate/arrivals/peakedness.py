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
    """z, and the `mean` and `variance` of the load that the method follows."""

    z: float
    mean: float
    variance: float
    busy_shares: tuple[float, ...] = ()
    """For a replay: the share of the time with 0, 1, 2, ... calls in progress."""


def replay_peakedness(
    arrivals_s: ArrayLike, handle_s: ArrayLike, *, in_progress_s: ArrayLike = ()
) -> Peakedness:
    """Replay calls from time 0 to the last arrival. `in_progress_s` is what is left of earlier calls."""
    starts = _arrivals(arrivals_s)
    handle, left = (
        checked("handle_s", handle_s, minimum=0),
        checked("in_progress_s", in_progress_s, minimum=0),
    )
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
    """The fluid method, which needs no handle times: each call adds 1 to a load that decays at rate 1/AHT."""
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
    """From the counts of consecutive intervals, with the calls spread evenly over each.

    `thesis` selects formula 3.16 instead, which overstates z − 1 when an interval is longer than a call.
    It starts from `start_load`, or else from the stationary mean.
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
    mean, variance = (
        float(calls.mean() / length),
        float(spread_load_squares(calls - calls.mean(), length).mean()),
    )
    return Peakedness(1 + variance / mean - poisson_spread_variance(length), mean, variance)


def spread_load_squares(counts: Floats, length: float) -> Floats:
    """Each interval's mean squared fluid load, with its count spread evenly. `length` is in handle times."""
    kept = np.exp(-length)
    heading = counts / length
    excess = lfilter([0, 1 - kept], [1, -kept], heading) - heading
    return np.asarray(
        heading**2 + (2 * heading * excess * (1 - kept) + excess**2 * (1 - kept**2) / 2) / length
    )


def poisson_spread_variance(length: float) -> float:
    """The variance over the mean of that load, if the counts are Poisson."""
    return float((1 + np.expm1(-length) / length) / length)


def _arrivals(arrivals_s: ArrayLike) -> Floats:
    starts = checked("arrivals_s", arrivals_s, minimum=0)
    if starts.ndim != 1 or len(starts) < 2 or not starts.max():
        raise InputError("Peakedness needs at least two arrivals, the last of them after time 0.")
    return starts
