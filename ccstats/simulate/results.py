"""Measures of a simulated centre, with confidence intervals from its independent replications."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from ccstats.errors import InputError
from ccstats.queueing.measures import fraction
from ccstats.queueing.patience import Floats
from ccstats.simulate.kernel import state
from ccstats.simulate.limits import check_range

Names = str | Sequence[str] | None

# There is no sl5, since a caller who hangs up never shows when an agent would have answered.
_SERVICE_MEASURES = ("sl1", "sl2", "sl3", "sl4", "sl6", "sl7", "p_wait", "asa_s")
# Measures that only the simulator has, each a sum over a sum.
_RATIOS = {
    "p_diverted": ("diverted", "offered"),
    "p_blocked": ("blocked", "attempts"),
    "mean_wait_s": ("wait_s", "offered"),
    "aht_s": ("handle_s", "answered"),
}
_COUNTS = (
    "attempts",
    "first_attempts",
    "offered",
    "answered",
    "abandoned",
    "diverted",
    "blocked",
    "unfinished",
)
_LEVELS = {"queue_length": state.IN_QUEUE, "in_service": state.IN_SERVICE, "orbit": state.IN_ORBIT}
_MEAN_LEVELS = {f"mean_{name}": gauge for name, gauge in _LEVELS.items()}
_POOL_MEANS = {"mean_busy": state.ON_CALLS, "mean_present": state.PRESENT}
_OF_POOLS = (*_POOL_MEANS, "occupancy", "jobs_per_hour")
MEASURES = (*_SERVICE_MEASURES, *_RATIOS, *_COUNTS, *_LEVELS, *_MEAN_LEVELS, *_OF_POOLS)


@dataclass(frozen=True)
class Estimate:
    """A value with its confidence interval. Fields are floats, or arrays by interval; NaN without data.

    Attributes:
        value: The estimate, in the unit of what is measured.
        lower: The lower end of the confidence interval.
        upper: Its upper end.
        standard_error: The standard error of the value.
    """

    value: Any
    lower: Any
    upper: Any
    standard_error: Any


def estimate_mean(samples: ArrayLike, *, confidence: float = 0.95) -> Estimate:
    """The mean over independent replications, with Student's confidence interval.

    Args:
        samples: One value, or one array of values, for each replication.
        confidence: The confidence level, such as 0.95.

    Returns:
        The mean along the first axis, with its interval.

    Example:
        >>> from ccstats.simulate import estimate_mean
        >>> mean = estimate_mean([0.78, 0.80, 0.82, 0.84])
        >>> round(mean.value, 3), round(mean.lower, 3), round(mean.upper, 3)
        (0.81, 0.769, 0.851)
    """
    values = np.asarray(samples, dtype=float)
    return _estimate(*_ratio_of_sums(values, np.ones_like(values)), confidence)


def estimate_ratio(above: Floats, below: Floats) -> Estimate:
    """The ratio of two sums over replications, with its 95% interval."""
    return _estimate(*_ratio_of_sums(above, below), 0.95)


def _ratio_of_sums(above: Floats, below: Floats) -> tuple[Floats, Floats]:
    """The ratio, and each replication's contribution to its error by the delta method."""
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = above.sum(axis=0) / below.sum(axis=0)
        return ratio, (above - ratio * below) / below.mean(axis=0)


def _estimate(value: Floats, errors: Floats, confidence: float) -> Estimate:
    check_range("confidence", confidence, 0, 1)
    count = len(errors)
    with np.errstate(divide="ignore", invalid="ignore"):
        standard_error = np.sqrt((errors**2).sum(axis=0) / (count * (count - 1)))
        margin = stdtrit(count - 1, (1 + confidence) / 2) * standard_error
        parts = (value, value - margin, value + margin, standard_error)
    return Estimate(*(part if np.ndim(part) else float(part) for part in parts))


@dataclass(frozen=True, eq=False)
class Results:
    """What `simulate` returns: the counts of every replication, from which `measure` gives each figure.

    A call belongs to the interval in which it reached the queue. One that nobody would ever answer is
    `unfinished`: it is offered, not answered, and has an infinite wait.

    Attributes:
        type_names: The names of the call types.
        pool_names: The names of the pools.
        interval_s: The length of an interval, in seconds.
        answered_by: The calls answered, by replication, type and pool.
    """

    type_names: tuple[str, ...]
    pool_names: tuple[str, ...]
    interval_s: float
    answered_by: Floats = field(repr=False)
    _tallies: np.ndarray = field(repr=False)
    _history: np.ndarray = field(repr=False)

    def measure(
        self, name: str, *, of: Names = None, by_interval: bool = False, confidence: float = 0.95
    ) -> Estimate:
        """Estimate a measure from all replications. Shares and mean times are ratios of sums.

        Args:
            name: A service measure (sl1 to sl7 except sl5, p_wait, asa_s), a count such as offered, or a
                measure of pools such as occupancy. The error for an unknown name lists them all.
            of: The call types to count, or the pools for a measure of pools: a name, several, or None for
                all.
            by_interval: Whether to give arrays with a value for each interval.
            confidence: The confidence level, such as 0.95.

        Returns:
            The value with its confidence interval.
        """
        return _estimate(*_ratio_of_sums(*self._fraction(name, of, by_interval)), confidence)

    def samples(self, name: str, *, of: Names = None, by_interval: bool = False) -> Floats:
        """Each replication's own value. `name`, `of` and `by_interval` are as for `measure`."""
        above, below = self._fraction(name, of, by_interval)
        with np.errstate(divide="ignore", invalid="ignore"):
            return above / below

    def sums(self, *, of: Names = None) -> dict[str, Floats]:
        """Every count and total time of the call types `of`, by name, then by replication and interval."""
        chosen = _numbers("call type", of, self.type_names)
        return {name: self._tallies[name][:, :, chosen].sum(axis=2) for name in state.TALLY.names or ()}

    def difference(
        self,
        other: "Results",
        name: str,
        *,
        of: Names = None,
        by_interval: bool = False,
        confidence: float = 0.95,
    ) -> Estimate:
        """Estimate a measure here less the same measure in `other`.

        Replications are paired, so two runs with one seed give a narrow interval. `name`, `of`, `by_interval`
        and `confidence` are as for `measure`.
        """
        if len(self._tallies) != len(other._tallies):
            raise InputError("A difference needs the same number of replications on both sides.")
        value, errors = _ratio_of_sums(*self._fraction(name, of, by_interval))
        other_value, other_errors = _ratio_of_sums(*other._fraction(name, of, by_interval))
        return _estimate(value - other_value, errors - other_errors, confidence)

    def _fraction(self, name: str, of: Names, by_interval: bool) -> tuple[Floats, Floats]:
        """The numerator and denominator of a measure, for each replication."""
        if name not in MEASURES:
            raise InputError(f"The simulator has no measure {name!r}. Use one of: {', '.join(MEASURES)}.")
        above, below = self._pool_fraction(name, of) if name in _OF_POOLS else self._type_fraction(name, of)
        if by_interval:
            return above, below
        if name in _LEVELS:
            return above[:, -1], below[:, -1]
        return above.sum(axis=1), below[:, 0] if name in _COUNTS else below.sum(axis=1)

    def _type_fraction(self, name: str, of: Names) -> tuple[Floats, Floats]:
        chosen = _numbers("call type", of, self.type_names)

        def total(column: str) -> Floats:
            return self._tallies[column][:, :, chosen].sum(axis=2)

        if name in _SERVICE_MEASURES:
            return fraction(name, total)
        if name in _RATIOS:
            above, below = _RATIOS[name]
            return total(above), total(below)
        if name in _COUNTS:
            values = total(name)
        elif name in _LEVELS:
            values = self._gauges("level", chosen, _LEVELS[name])[:, 1:]
        else:
            values = self._mean_level(chosen, _MEAN_LEVELS[name])
        return values, np.ones_like(values)

    def _pool_fraction(self, name: str, of: Names) -> tuple[Floats, Floats]:
        chosen = len(self.type_names) + _numbers("pool", of, self.pool_names)
        if name == "occupancy":
            gauges = {"busy_s": state.ON_CALLS, "duty_s": state.PRESENT}
            return fraction(name, lambda count: self._mean_level(chosen, gauges[count]))
        if name == "jobs_per_hour":
            values = np.diff(self._gauges("level", chosen, state.JOBS_DONE)) * 3600 / self.interval_s
        else:
            values = self._mean_level(chosen, _POOL_MEANS[name])
        return values, np.ones_like(values)

    def _gauges(self, part: str, owners: np.ndarray, gauge: int) -> Floats:
        return self._history[part][:, :, state.GAUGES_EACH * owners + gauge].sum(axis=2)

    def _mean_level(self, owners: np.ndarray, gauge: int) -> Floats:
        times_s = np.arange(self._history.shape[1]) * self.interval_s
        areas = self._gauges("level", owners, gauge) * times_s - self._gauges("moment", owners, gauge)
        # Rounding in the moments must not give an empty interval a tiny level.
        return np.round(np.diff(areas) / self.interval_s, 7) + 0.0


def _numbers(part: str, of: Names, names: tuple[str, ...]) -> np.ndarray:
    """The positions in `names` of those that `of` picks. `part` says what they name, for the error."""
    wanted = names if of is None else [of] if isinstance(of, str) else of
    for name in wanted:
        if name not in names:
            raise InputError(f"There is no {part} {name!r}. Use one of: {', '.join(names)}.")
    return np.array([names.index(name) for name in wanted], dtype=int)
