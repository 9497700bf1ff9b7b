"""What a pool without a queue passes on, for a stream described by its load and peakedness."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import checked
from ..erlang import log_erlang_b, log_inverse_loss
from ..patience import Floats
from ..search import root

MAX_ERLANGS = 1e5
MAX_AGENTS = 1e6
NO_LOAD = 1e-100  # added to a load that may be 0, so that it can be divided by


@dataclass(frozen=True)
class Overflow:
    """The calls that find a pool busy. Each field is a float, or an array shaped like the inputs.

    Attributes:
        share: Their share of the calls offered to the pool.
        erlangs: Their load.
        peakedness: The variance of that load over its mean.
    """

    share: Any
    erlangs: Any
    peakedness: Any


def overflow(agents: ArrayLike, erlangs: ArrayLike, *, peakedness: ArrayLike = 1) -> Overflow:
    """What a pool without a queue passes on (Van den Schrieck 2010, equations 4.2 to 4.5).

    It is exact for Poisson calls, and Hayward's B(s/z, a/z) for peaked ones. Arguments broadcast.

    Args:
        agents: The number of agents in the pool. It may be fractional.
        erlangs: The offered load: calls per hour times the mean handle time in hours.
        peakedness: The variance of the load over its mean: 1 for Poisson calls, more for bursts.

    Returns:
        The share, load and peakedness of the overflow.

    Example:
        >>> from ccstats.queueing.multiskill import overflow
        >>> stream = overflow(agents=125, erlangs=140)
        >>> print(round(stream.share, 3), round(stream.peakedness, 2))
        0.142 4.63
    """
    pool, load, z = np.broadcast_arrays(
        checked("agents", agents, minimum=0, maximum=MAX_AGENTS),
        checked("erlangs", erlangs, minimum=0, maximum=MAX_ERLANGS),
        checked("peakedness", peakedness, minimum=0.01, maximum=1e4),
    )
    share, z_out = (part.reshape(load.shape) for part in hayward(pool.ravel(), load.ravel(), z.ravel()))
    return Overflow(share[()], (share * load)[()], z_out[()])


def hayward(agents: Floats, erlangs: Floats, peakedness: Floats) -> tuple[Floats, Floats]:
    """The share that overflows and its peakedness, for flat and unchecked arrays."""
    share, z_out = np.where(agents > 0, 0.0, 1.0), peakedness.copy()
    working = (agents > 0) & (erlangs > NO_LOAD)
    z = peakedness[working]
    s, a = agents[working] / z, erlangs[working] / z
    lost = np.exp(-np.maximum(log_inverse_loss(s, a), 0))
    share[working] = lost
    z_out[working] = z * np.maximum(1 - a * lost + a / (s + 1 + a * lost - a), 1)
    return share, z_out


def equivalent_random_loss(agents: float, erlangs: float, *, peakedness: float) -> float:
    """The share of a peaked stream that a pool loses, by Wilkinson's equivalent random method.

    The stream is taken to be the overflow of an imaginary pool fed by Poisson calls, which is solved for
    exactly rather than by Rapp's approximation. The method is exact when the stream is such an overflow.

    Args:
        agents: The number of agents in the pool. It may be fractional.
        erlangs: The offered load: calls per hour times the mean handle time in hours.
        peakedness: The variance of the load over its mean, at least 1.

    Returns:
        The share lost.
    """
    checked("agents", agents, minimum=0, maximum=MAX_AGENTS)
    checked("erlangs", erlangs, minimum=1e-12, maximum=MAX_ERLANGS)
    checked("peakedness", peakedness, minimum=1, maximum=1e3)
    if peakedness < 1 + 1e-6:
        return float(overflow(agents, erlangs).share)
    slope = (erlangs + peakedness) / (erlangs + peakedness - 1)

    def first_pool(offered: float) -> float:
        """The imaginary pool's size that gives the right variance, if it gives the right mean."""
        return max(offered * slope - erlangs - 1, 0)

    def excess(offered: float) -> float:
        return float(np.log(offered / erlangs) + log_erlang_b(first_pool(offered), offered))

    low = high = (erlangs + 1) / slope
    while excess(high) > 0:
        high *= 2
    offered = root(excess, low, high, tolerance=1e-14) if high > low else low
    return min(float(offered / erlangs * np.exp(log_erlang_b(first_pool(offered) + agents, offered))), 1.0)


def through_pool(agents: Floats, erlangs: Floats, variances: Floats, offered: Any) -> tuple[Floats, Floats]:
    """Each call type's load and variance after a pool, for many designs at once, taking them as uncorrelated.

    `agents` has one element a design and the loads one row. `offered` is the share of each type that
    tries this pool; the rest passes by.
    """
    load, variance = erlangs * offered, variances * offered
    total = load.sum(axis=1)
    share, z_out = hayward(agents, total, variance.sum(axis=1) / np.maximum(total, NO_LOAD))
    lost = load * share[:, None]
    lost_variance = np.where(agents[:, None] > 0, lost * z_out[:, None], variance)
    return erlangs - load + lost, variances - variance + lost_variance
