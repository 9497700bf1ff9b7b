"""Turns agents on the phones into people to roster."""

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing.checks import checked
from ccstats.queueing.staffing import Integers


def rostered_by_day(agents: ArrayLike, shrinkage: float, day: ArrayLike, calls: ArrayLike) -> Integers:
    """Whole people for each interval, rounded up once a day and not once an interval.

    One agent at 30% is 1.43 people; rounding that up every time would double the day's hours. So each
    interval is rounded down, and what the day then lacks goes to the intervals with the largest remainders,
    the busiest first.

    Args:
        agents: Those needed on the phones in each interval.
        shrinkage: The share of rostered time that is not spent on the phones.
        day: Each interval's day.
        calls: Each interval's calls.
    """
    checked("shrinkage (a share, such as 0.3)", shrinkage, minimum=0, maximum=0.99)
    # Rounding first keeps 21 / 0.7, which is 30.000000000000004, at 30.
    exact = np.round(np.asarray(agents, dtype=float) / (1 - shrinkage), 8)
    rostered, remainder = np.floor(exact).astype(np.int64), np.round(exact % 1, 8)
    order, days = np.lexsort((-np.asarray(calls, dtype=float), -remainder)), np.asarray(day)
    for each in np.unique(days):
        own = order[days[order] == each]
        rostered[own[: int(np.ceil(np.round(remainder[own].sum(), 5)))]] += 1
    return rostered
