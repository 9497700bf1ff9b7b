"""Fits the three calibration factors to the weeks already predicted, one week at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

from ccstats.queueing.patience import Floats

from .service_model import Calibration

# Logarithms of load, variability and slope. The prior holds a factor at 1 while the data is silent on it.
_PRIOR_SD = np.array([0.03, 0.12, 0.12])
_BOUNDS = (np.log([0.7, 0.5, 0.5]), np.log([1.6, 3.0, 1.25]))
_FAR_OFF = 1.0
"""A mean square of the residuals above which the fit may have to start elsewhere."""


@dataclass
class Calibrator:
    """Penalised least squares over the latest weeks.

    A week is evaluated only when it is added. Afterwards its linearised residuals stand in for it, which
    keeps the work in proportion to the number of weeks.
    """

    memory_weeks: int
    _log_factors: Floats = field(default_factory=lambda: np.zeros(3))
    _weeks: list[Floats] = field(default_factory=list)

    @property
    def calibration(self) -> Calibration:
        return _calibration(self._log_factors)

    def add_week(self, residuals: Callable[[Calibration], Floats]) -> None:
        """Learn from one more week, whose standardised errors under any calibration are `residuals`."""
        kept = self._weeks[max(len(self._weeks) - self.memory_weeks + 1, 0) :]
        known = np.vstack([np.column_stack([np.diag(1 / _PRIOR_SD), np.zeros(3)]), *kept])

        def misfit(log_factors: Floats) -> Floats:
            return np.append(known @ np.append(log_factors, 1), residuals(_calibration(log_factors)))

        fit = _solve(misfit, self._log_factors)
        if np.mean(fit.fun[len(known) :] ** 2) > _FAR_OFF:
            # A large centre predicted at 0% or 100% gives no slope to follow.
            starts = [
                np.array([load, *fit.x[1:]]) for load in np.linspace(_BOUNDS[0][0], _BOUNDS[1][0], 15)[1:-1]
            ]
            best = min([fit.x, *starts], key=lambda start: float(np.sum(misfit(start) ** 2)))
            fit = _solve(misfit, best)
        slopes, errors = fit.jac[len(known) :], fit.fun[len(known) :]
        summary = np.linalg.qr(np.column_stack([slopes, errors - slopes @ fit.x]), mode="r")
        self._log_factors, self._weeks = fit.x, [*kept, summary]


def _solve(misfit: Callable[[Floats], Floats], start: Floats) -> OptimizeResult:
    return least_squares(
        misfit, start, bounds=_BOUNDS, x_scale=_PRIOR_SD, ftol=0.05, max_nfev=8, method="dogbox"
    )


def _calibration(log_factors: Floats) -> Calibration:
    return Calibration(*np.exp(log_factors).tolist())
