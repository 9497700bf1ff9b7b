"""Predicts the surrogate's error at new designs from simulated ones, by Gaussian-process regression."""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

# Standard deviations of the error in slack: common to all designs, smooth in the design, and a design's own.
_COMMON, _SMOOTH, _OWN = 0.2, 0.35, 0.03


class Corrections:
    """The errors seen so far. The prediction is exact at each design that has been simulated."""

    def __init__(self, length_scale: float) -> None:
        """Designs that are `length_scale` agents apart have errors with little in common."""
        self.errors: dict[tuple[int, ...], Floats] = {}
        self._length_scale = length_scale
        self._confirmed: set[tuple[int, ...]] = set()
        self._designs: Floats = np.empty((0, 0))
        self._inverse: Any = np.empty((0, 0))

    def add(self, design: Integers, error: Floats, *, confirmed: bool) -> None:
        """Record a design's error. A `confirmed` one, from a long run on a new seed, replaces a trial's."""
        key = tuple(design)
        if confirmed and key in self.errors:
            # All trials meet the same callers. If this one looked better than it is, so did the others.
            luck = np.maximum(self.errors[key] - error, 0)
            for other in self.errors.keys() - self._confirmed:
                self.errors[other] = self.errors[other] - luck / 2
        if confirmed:
            self._confirmed.add(key)
        self.errors[key] = error
        self._designs = np.array(list(self.errors), dtype=float)
        self._inverse = np.linalg.inv(self._covariance(self._designs))

    def at(self, designs: Integers, caution: float) -> Floats:
        """Return the error expected for each design and call type, less `caution` standard deviations."""
        if not self.errors:
            return np.zeros((len(designs), 1))
        covariance = self._covariance(designs)
        weights = covariance @ self._inverse
        variance = _COMMON**2 + _SMOOTH**2 + _OWN**2 - (weights * covariance).sum(axis=1, keepdims=True)
        return weights @ np.array(list(self.errors.values())) - caution * np.sqrt(np.maximum(variance, 0))

    def _covariance(self, designs: Integers | Floats) -> Floats:
        apart = cdist(designs, self._designs) * np.sqrt(3) / self._length_scale
        return _COMMON**2 + _SMOOTH**2 * (1 + apart) * np.exp(-apart) + _OWN**2 * (apart == 0)
