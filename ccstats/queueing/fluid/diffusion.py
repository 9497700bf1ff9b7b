"""The diffusion refinement: how far one day strays from the fluid path.

The covariance follows Σ' = JΣ + ΣJᵀ + B (Henken 2007, equations 4.2 and 4.26 to 4.31). The Jacobian J
and the noise B are built from the list of transitions, because the printed matrices have misprints.
"""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy.linalg import expm

from ..checks import checked
from ..patience import Floats
from .flows import ratio
from .paths import FluidPath, TwoClassPath

# What an arrival, a redial, a departure for good and a hang-up that will redial do to (system, orbit).
_JUMPS = np.array([[1, 0], [1, -1], [-1, 0], [-1, 1]])


@dataclass(frozen=True, eq=False)
class Spread:
    """How far the counts on a single day stray from the fluid path.

    The counts are the callers in the system and in the orbit, for each class in turn. Do not trust the spread
    while the number in the system lingers near the number of agents.

    Attributes:
        mean: The fluid path, by time and count.
        covariance: By time, count and count.
    """

    mean: Floats
    covariance: Floats

    @property
    def variance(self) -> Floats:
        """The variance, by time and count."""
        return np.maximum(np.diagonal(self.covariance, axis1=1, axis2=2), 0)

    def correlation(self, first: int = 0, second: int = 1) -> Floats:
        """The correlation through time of the counts numbered `first` and `second`.

        It is NaN while either does not vary, as when the orbit is empty.
        """
        variance = self.variance
        return ratio(self.covariance[:, first, second], np.sqrt(variance[:, first] * variance[:, second]))

    def band(self, confidence: float = 0.95) -> tuple[Floats, Floats]:
        """Lower and upper limits that hold a single day's counts with the chance `confidence`."""
        checked("confidence", confidence, above=0, below=1)
        reach = NormalDist().inv_cdf((1 + confidence) / 2) * np.sqrt(self.variance)
        return np.maximum(self.mean - reach, 0), self.mean + reach


def diffusion(path: FluidPath | TwoClassPath) -> Spread:
    """The random spread around a fluid path whose start is known for certain.

    Args:
        path: The result of `fluid_path` or `two_class_path`.

    Returns:
        The means and covariances at the path's times.
    """
    classes = path.classes if isinstance(path, TwoClassPath) else (path,)
    mean = np.column_stack([counts for one in classes for counts in (one.in_system, one.in_orbit)])
    jacobian, noise = _linearised([one._rates for one in classes], (mean[:-1] + mean[1:]) / 2)
    step_s = classes[0].time_s[1]
    # J is constant within a step, so its exponential is exact and stable across the kink at capacity.
    distinct, which = np.unique(jacobian.round(9), axis=0, return_inverse=True)
    half = expm(distinct * step_s / 2)[which]
    whole = half @ half
    added = (noise + 4 * half @ noise @ half.mT + whole @ noise @ whole.mT) * step_s / 6
    covariance = np.zeros((len(mean), *noise.shape[1:]))
    for step, carry in enumerate(whole):
        covariance[step + 1] = carry @ covariance[step] @ carry.T + added[step]
    return Spread(mean, covariance)


def _linearised(rates: list[np.ndarray], states: Floats) -> tuple[Floats, Floats]:
    """The Jacobian J and the noise B in each step."""
    jumps = np.kron(np.eye(len(rates)), _JUMPS)
    intensity = _intensities(rates, states)
    nudge = 1e-4  # The intensities are piecewise linear, so a difference is their derivative.
    slopes = [
        (_intensities(rates, states + nudge * unit) - intensity) / nudge for unit in np.eye(len(jumps.T))
    ]
    jacobian = np.stack([slope @ jumps for slope in slopes], axis=-1)
    return jacobian, np.einsum("st,ti,tj->sij", intensity, jumps, jumps)


def _intensities(rates: list[np.ndarray], states: Floats) -> Floats:
    """The rate of each of `_JUMPS` for each class, by step."""
    intensities = []
    free_generalists = rates[0]["generalists"]
    for rate, system, orbit in zip(rates, states.T[::2], states.T[1::2], strict=True):
        with_specialists = np.minimum(system, rate["specialists"])
        with_generalists = np.minimum(system - with_specialists, free_generalists)
        free_generalists = free_generalists - with_generalists
        hang_ups = rate["hang_up"] * (system - with_specialists - with_generalists)
        served = rate["service"] * with_specialists + rate["generalist_service"] * with_generalists
        to_orbit = rate["redial_chance"] * hang_ups
        intensities += [rate["arrival"], rate["redial"] * orbit, served + hang_ups - to_orbit, to_orbit]
    return np.column_stack(intensities)
