"""A figure with its standard error, and the ways in which estimators find one."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Z_95 = 1.959964


@dataclass(frozen=True)
class Estimate:
    """A figure and its standard error.

    Attributes:
        value: The figure; None if the data cannot support one.
        se: Its standard error, in the same unit.
        reason: Why there is no value or, beside one, a caveat.
    """

    value: float | None
    se: float | None = None
    reason: str | None = None

    def or_else(self, default: float) -> float:
        """The value, or `default` if there is none."""
        return default if self.value is None else self.value

    @property
    def lower(self) -> float | None:
        """The lower end of a 95% interval."""
        return None if self.value is None or self.se is None else self.value - Z_95 * self.se

    @property
    def upper(self) -> float | None:
        """The upper end of a 95% interval."""
        return None if self.value is None or self.se is None else self.value + Z_95 * self.se


def standard_errors(negative_log_likelihood: Callable[[Floats], float], best: Floats) -> Floats:
    """Standard errors at the optimum `best`, from the curvature; NaN where the likelihood is flat."""
    step = 1e-3
    moves = np.eye(len(best)) * step
    curvature = np.empty((len(best), len(best)))
    for i, j in zip(*np.triu_indices(len(best)), strict=True):
        corners = [
            a * b * negative_log_likelihood(best + a * moves[i] + b * moves[j])
            for a in (1, -1)
            for b in (1, -1)
        ]
        curvature[i, j] = curvature[j, i] = sum(corners) / (4 * step**2)
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature).min() <= 1e-6:
        return np.full(len(best), np.nan)
    return np.sqrt(np.diag(np.linalg.inv(curvature)))


def ratio_of_sums(numerators: Floats, denominators: Floats) -> tuple[float, float]:
    """Σ numerators / Σ denominators over two or more independent units, and its standard error."""
    ratio = numerators.sum() / denominators.sum()
    count = len(numerators)
    spread = np.sum((numerators - ratio * denominators) ** 2) * count / (count - 1)
    return float(ratio), float(np.sqrt(spread) / denominators.sum())


def weighted_quantile(values: Floats, weights: Floats, share: float) -> float:
    """The least of the sorted `values` at or below which `share` of the weight lies."""
    cumulative = np.cumsum(weights)
    return float(values[min(np.searchsorted(cumulative, share * cumulative[-1]), len(values) - 1)])


def finite(value: float) -> float | None:
    """`value`, or None if it is NaN or infinite."""
    return float(value) if np.isfinite(value) else None
