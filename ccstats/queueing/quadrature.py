"""Gauss-Legendre quadrature over a row of panels."""

from functools import cache

import numpy as np

from .patience import Floats

_rule = cache(np.polynomial.legendre.leggauss)


def gauss_legendre(starts: Floats, widths: Floats, points: int) -> tuple[Floats, Floats]:
    """The nodes and weights of panels with `points` nodes each. All three lie along the last axis."""
    nodes, weights = _rule(points)
    halves = widths[..., None] / 2
    shape = (*widths.shape[:-1], -1)
    return (starts[..., None] + halves * (1 + nodes)).reshape(shape), (halves * weights).reshape(shape)
