"""What a caller who finds every agent busy can expect, by the number already waiting.

With agents who together finish c calls a second and patience survival S, a caller behind l others would be
answered after a time with density proportional to H(x)^l·exp(−cx), where H = ∫S (Movaghar 1998). A
birth-death chain with the hang-up rates that follow has the queue-length distribution of M/M/s+G (Brandt
and Brandt 2002). This is exact in steady state for any patience, and at all times for exponential patience.
"""

import math
from functools import lru_cache

import numpy as np

from ..patience import Floats, Patience
from ..quadrature import gauss_legendre
from ..virtual_wait import outcomes

# The columns of a table: the outcomes in the order of Service's own fields, then the hang-up rate.
OUTCOMES = 7
ANSWERED_AT_ONCE = np.array([1.0, 1, 1, 0, 0, 0, 0])

_MIN_CAPACITY = 1 / 86_400
_CAPACITY_STEP = 0.005


def waiting_table(
    patience: Patience, capacity_per_s: float, room: int, tau_s: float, short_s: float
) -> Floats:
    """Row l, up to `room`: the outcomes for a caller behind l others, and hang-ups a second of all l + 1."""
    # Capacities within half a percent share a table, so that a week needs few.
    level = round(math.log(max(capacity_per_s, _MIN_CAPACITY)) / _CAPACITY_STEP)
    return _table(patience, level, room, tau_s, short_s)


@lru_cache(maxsize=2048)
def _table(patience: Patience, level: int, room: int, tau_s: float, short_s: float) -> Floats:
    capacity = math.exp(level * _CAPACITY_STEP)
    waits_s, widths_s = _quadrature(capacity, room, (tau_s, short_s, *patience.knots_s))
    staying = patience.survival(waits_s)
    area = np.maximum(patience.integrated_survival(waits_s), 1e-300)
    joining = float(patience.survival(0))
    by_wait = [values for _, values in outcomes(waits_s, staying, patience, tau_s, short_s)]
    by_wait.append(np.ones(len(waits_s)))  # delayed

    ahead = _rows_to_compute(room)
    log_density = np.outer(ahead, np.log(area)) + (np.log(widths_s) - capacity * waits_s)
    density = np.exp(np.maximum(log_density - log_density.max(axis=1, keepdims=True), -60))
    means = density @ np.column_stack([*by_wait, area]) / density.sum(axis=1, keepdims=True)
    # The last column holds the mean of H so far. The hang-up rate replaces it.
    means[:, OUTCOMES] = (ahead + 1) * np.maximum(joining - means[:, 0], 0) / means[:, OUTCOMES]
    return np.column_stack([np.interp(np.arange(room + 1), ahead, column) for column in means.T])


def _rows_to_compute(room: int) -> Floats:
    """Every short queue, and long ones 4% apart: the rest are interpolated."""
    return np.unique(np.append(0, np.geomspace(1, room, math.ceil(25 * math.log(room))).round()))


def _quadrature(capacity: float, room: int, knots_s: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Gauss-Legendre panels that widen geometrically, narrow enough for the peak behind `room` callers."""
    first_s, last_s = 0.05 / capacity, (room + 8 * math.sqrt(room) + 20) / capacity
    panels = math.ceil(math.log(last_s / first_s) * math.sqrt(room) / 2.5)
    edges = np.unique(np.minimum([0, *np.geomspace(first_s, last_s, panels), *knots_s], last_s))
    return gauss_legendre(edges[:-1], np.diff(edges), 6)
