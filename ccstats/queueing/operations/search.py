"""The two searches that the operational models need."""

from collections.abc import Callable

import numpy as np

from ..staffing import least_enough


def root(function: Callable[[float], float], low: float, high: float, *, tolerance: float = 1e-10) -> float:
    """Where a function changes sign."""
    from scipy.optimize import brentq  # slow to import, and most calculators never get here

    return float(brentq(function, low, high, xtol=tolerance))


def least(holds: Callable[[int], bool]) -> int:
    """The least whole number from 0 up for which `holds`, which then holds for every larger one."""
    if holds(0):
        return 0
    one = np.ones(1, dtype=np.int64)
    return int(least_enough(lambda _, tried: np.array([holds(int(n)) for n in tried]), one, one.copy())[0])
