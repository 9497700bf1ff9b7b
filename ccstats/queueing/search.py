"""Searches for one number. `staffing.least_enough` searches for many at once."""

import math
from collections.abc import Callable

import numpy as np

from .staffing import least_enough


def root(function: Callable[[float], float], low: float, high: float, *, tolerance: float = 1e-10) -> float:
    """Where a function changes sign between `low` and `high`."""
    from scipy.optimize import brentq  # slow to import, and most calculators never get here

    return float(brentq(function, low, high, xtol=tolerance))


def least(holds: Callable[[int], bool], *, near: float = 0, may_be_zero: bool = False) -> int:
    """The least whole number for which `holds`, which must then hold for every larger one.

    The search starts just above `near`. The answer is at least 1 unless it `may_be_zero`.
    """
    if may_be_zero and holds(0):
        return 0
    guess, stride = np.array([math.floor(near) + 1]), np.array([math.ceil(math.sqrt(near) / 2)])
    return int(least_enough(lambda _, tried: np.array([holds(int(tried[0]))]), guess, stride)[0])
