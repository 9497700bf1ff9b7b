"""Fits the calibration factors to the weeks already predicted, one week at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import approx_fprime, least_squares, lsq_linear

from ccstats.queueing.patience import Floats

from ..service_model import Calibration

# Logarithms of load, variability, slope and odds. The prior holds a factor at 1 while the data is silent.
_PRIOR_SD = np.array([0.03, 0.12, 0.12, 0.12])
_WIDE_LOAD_SD = 0.2
# A plan holds agents steady, so it gets little credit for a calm that came from agents reacting to queues.
_BOUNDS = (np.log([0.7, 0.75, 0.5, 0.5]), np.log([1.6, 3.0, 1.25, 1.25]))
# With this many residuals this large, the fit may have to start elsewhere.
_MANY, _FAR_OFF = 3, 2.0
# A step that moves no residual by more than this is short enough to trust the linearisation.
_SHORT_STEP = 0.5

Residuals = Callable[[Floats], Floats]


@dataclass
class Calibrator:
    """Penalised least squares over the latest weeks.

    A week is evaluated only when it is added. Afterwards its linearised residuals stand in for it, which
    keeps the work in proportion to the number of weeks. They are a matrix that multiplies (log factors, 1).
    """

    memory_weeks: int
    _log_factors: Floats = field(default_factory=lambda: np.zeros(len(_PRIOR_SD)))
    _weeks: list[Floats] = field(default_factory=list)

    @property
    def calibration(self) -> Calibration:
        return _calibration(self._log_factors)

    def add_week(self, residuals: Callable[[Calibration], Floats]) -> None:
        """Learn from one more week, whose standardised errors under any calibration are `residuals`."""

        def softened(log_factors: Floats) -> Floats:
            # Large errors count by their size, not its square, so that one outage does not set the factors.
            errors = residuals(_calibration(log_factors))
            return errors * np.sqrt(2 / (np.hypot(1, errors) + 1))

        kept = self._weeks[max(len(self._weeks) - self.memory_weeks + 1, 0) :]
        start = self._log_factors
        far_off = int(np.sum(np.abs(softened(start)) > _FAR_OFF)) >= _MANY
        # Most centres need little correction, but a roster that counts breaks as duty needs a lot.
        prior_sd = np.hypot(_PRIOR_SD, [_WIDE_LOAD_SD if far_off else start[0], 0, 0, 0])
        known = np.vstack([np.column_stack([np.diag(1 / prior_sd), np.zeros(len(_PRIOR_SD))]), *kept])
        week = _linearised(softened, start)
        both = np.vstack([known, week])
        best = lsq_linear(both[:, :-1], -both[:, -1], bounds=_BOUNDS, method="bvls").x.clip(*_BOUNDS)
        if far_off or np.abs(week[:, :-1] @ (best - start)).max() > _SHORT_STEP:
            best = _refined(lambda x: np.append(known @ np.append(x, 1), softened(x)), best, far_off)
            week = _linearised(softened, best)
        self._log_factors, self._weeks = best, [*kept, week]


def _linearised(residuals: Residuals, at: Floats) -> Floats:
    slopes = approx_fprime(at, residuals, 1e-5)
    return np.column_stack([slopes, residuals(at) - slopes @ at])


def _refined(misfit: Residuals, start: Floats, far_off: bool) -> Floats:
    if far_off:
        # A large centre predicted at 0% or 100% gives no slope to follow.
        others = [
            np.array([load, *start[1:]]) for load in np.linspace(_BOUNDS[0][0], _BOUNDS[1][0], 15)[1:-1]
        ]
        start = min([start, *others], key=lambda trial: float(np.sum(misfit(trial) ** 2)))
    options = {"method": "dogbox", "x_scale": _PRIOR_SD, "ftol": 0.05, "max_nfev": 8}
    return least_squares(misfit, start, bounds=_BOUNDS, **options).x


def _calibration(log_factors: Floats) -> Calibration:
    return Calibration(*np.exp(log_factors).tolist())
