"""The run's time grid: slot 0 is the warm-up, which copies the first interval, and slot i is interval i."""

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing.patience import Floats

from .centre import Centre

DAY_S = 86_400


def slot_edges_s(centre: Centre, warm_up_s: float) -> Floats:
    """Return the start of each slot and the end of the last. The warm-up has negative times."""
    return np.append(-float(warm_up_s), np.arange(centre.interval_count + 1) * float(centre.interval_s))


def by_slot(values: ArrayLike, edges_s: Floats) -> Floats:
    """Turn one number, or one for each interval, into one for each slot."""
    given = np.asarray(values, dtype=float)
    return np.append(given[0], given) if given.ndim else np.full(len(edges_s) - 1, given)
