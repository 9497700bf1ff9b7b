"""Forecasts one figure a day, such as the day's volume, as a sum of random effects.

The effects are the weekday, a drifting level, a damped trend, a short memory, the time of the month and of
the year, and holidays. Their variances maximise the Gaussian likelihood, which is the summed log score of
forecasts made one day ahead from a rolling origin. An effect that does not help those forecasts fades out.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky, lapack, solve_triangular

from ..silences import is_year_end
from ..uncertainty import Flags, Floats
from ..volumes import Integers
from .special_days import Calendar

_ROUNDS = 10
_PRIOR_WEIGHT = 0.5
_OUTLIER_SDS = 3.0
_SHIFT_SDS = 4.5
_SHIFT_DAYS = 3
_TREND = 3  # its place among the effects
# Growth is steady if a line explains this much of the last weeks' means, which one step in level cannot.
# Its trend then starts this much larger. Tuned on simulated growth; doing so always lost on real centres.
_STEADY_WEEKS, _MIN_STEADY_WEEKS, _STEADY_FIT, _STEADY_START = 10, 6, 0.85, 50
_FLAT_PRIOR = 0.5
"""The variance of an effect that the data alone should decide."""


@dataclass(frozen=True)
class DayLevels:
    """The forecast for each day to come is `weights` @ the figures seen."""

    weights: Floats
    variance: Floats
    """Of each forecast's error, without the sampling noise of the day itself."""
    ordinary_variance: float
    """The same for a typical day, which leaves out the doubt about holidays."""
    is_unusual: Flags
    covariance: Floats
    recent_shift: int | None
    """Which of the figures began a change that is taken to last, although it is under a week old."""

    def week_ahead_errors(self, figures: Floats, seen: Integers) -> Floats:
        """Each figure less its forecast from those at least 7 days older, by one Cholesky factorisation."""
        factor = cholesky(self.covariance, lower=True, check_finite=False)
        surprises = solve_triangular(factor, figures, lower=True, check_finite=False)
        return np.asarray((factor * (seen[:, None] - seen < 7)) @ surprises)


def fit_day_levels(
    figures: Floats,
    noise: Floats,
    calendar: Calendar,
    seen: Integers,
    ahead: Integers,
    *,
    typical_sd: float,
    free_weekdays: bool,
) -> DayLevels:
    """Fit the effects to the days `seen`, and forecast the days `ahead`. Both index the calendar.

    `figures` lie around 0 and have sampling variance `noise`. With `free_weekdays`, weekdays have no prior.
    `typical_sd` is how much such figures vary from day to day elsewhere, which matters in a short history.
    """
    count = len(seen)
    days = np.append(seen, ahead)
    scale = _excess_variance(figures, noise, typical_sd, used_up=7 if free_weekdays else 1)
    priors, effects, recurs = _effects(calendar, days, seen[-1], scale, typical_sd**2, free_weekdays)
    fixed = _FLAT_PRIOR * (1 + free_weekdays * (calendar.like[days, None] == calendar.like[days]))
    past = effects[:, :count, :count].reshape(len(effects), -1)
    ordinary = calendar.holiday[seen] == 0

    # Effects that recur start large, or a billing day would be dismissed as an outlier every month.
    variances, outlier_variance = np.where(recurs, np.maximum(priors, typical_sd**2), priors), np.zeros(count)
    if _grows_steadily(figures[ordinary], seen[ordinary]):
        variances[_TREND] *= _STEADY_START
    recent_shift = None
    for turn in range(_ROUNDS + 1):
        covariance = (
            fixed[:count, :count]
            + (variances @ past).reshape(count, count)
            + np.diag(noise + outlier_variance)
        )
        precision = inverse(covariance)
        if turn == _ROUNDS:
            break
        residual_weights = precision @ figures
        start = None
        if turn % 3 == 2:
            start = level_shift(precision, residual_weights, outlier_variance > 0, calendar.spell[seen] == 0)
        if start is not None:
            fixed = fixed + _FLAT_PRIOR * np.outer(days >= seen[start], days >= seen[start])
            outlier_variance = np.zeros(count)
            recent_shift = start if seen[-1] - seen[start] < 7 else recent_shift
            continue
        outlier_variance = (
            outlier_variances(precision, residual_weights, outlier_variance) * ordinary * (count >= 10)
        )
        if turn:
            # MacKay's fixed point: an effect's variance is its fitted size over the freedom that it uses.
            size, freedom = (
                past @ np.outer(residual_weights, residual_weights).ravel(),
                past @ precision.ravel(),
            )
            variances = (variances**2 * size + _PRIOR_WEIGHT * priors) / (variances * freedom + _PRIOR_WEIGHT)

    future = fixed[count:] + np.tensordot(variances, effects[:, count:], 1)
    weights = future[:, :count] @ precision
    variance = np.maximum(np.diag(future[:, count:]) - np.sum(weights * future[:, :count], axis=1), 0)
    if recent_shift:
        variance += ((np.median(figures[recent_shift:]) - np.median(figures[:recent_shift][-7:])) / 2) ** 2
    typical = (
        2 * max(float(np.median(1 / np.diag(precision) - noise - outlier_variance)), 0)
        if count >= 14
        else scale
    )
    return DayLevels(
        weights, variance, typical, outlier_variance > 3 * (noise + scale), covariance, recent_shift
    )


def _grows_steadily(figures: Floats, days: Integers) -> bool:
    """Whether the latest weeks rise or fall along a line. A small trend would take that for steps."""
    age = (days.max(initial=0) - days) // 7
    weeks = np.unique(age[age < _STEADY_WEEKS])
    means = np.array([figures[age == week].mean() for week in weeks])
    if len(weeks) < _MIN_STEADY_WEEKS or means.std() < 1e-9:
        return False
    return bool(np.corrcoef(weeks, means)[0, 1] ** 2 >= _STEADY_FIT)


def _excess_variance(figures: Floats, noise: Floats, typical_sd: float, used_up: int) -> float:
    """The variance of the figures beyond their noise, drawn towards `typical_sd` in a short history."""
    freedom = max(len(figures) - used_up, 0)
    spread = (1.4826 * np.median(np.abs(figures - np.median(figures)))) ** 2 * len(figures) / max(freedom, 1)
    excess = max(spread - np.median(noise), 0)
    return float((freedom * excess + 2 * typical_sd**2) / (freedom + 2))


def _effects(
    calendar: Calendar, days: Integers, today: int, scale: float, typical: float, free_weekdays: bool
) -> tuple[Floats, Floats, Flags]:
    """Each effect's expected variance, its covariance at a variance of 1, and whether it recurs."""
    apart = np.abs(days[:, None] - days)
    lag = np.arange(apart.max() + 1)
    same_weekday = lag % 7 == 0

    def same(labels: np.ndarray) -> Floats:
        return np.asarray((labels[days, None] == labels[days]) & (labels[days] != 0), dtype=float)

    def on_holidays(labels: np.ndarray) -> Floats:
        return same(labels) * together(calendar.busyness)

    def together(sizes: Floats) -> Floats:
        return np.outer(sizes[days], sizes[days])

    holiday = calendar.holiday > 0
    public = calendar.holiday * calendar.is_public
    year_end = is_year_end(calendar.days)
    by_lag = [
        (0.3 * scale, lag == 0),  # the day alone
        (0.2 * scale, 0.6**lag),  # a busy or quiet spell
        (0.3 * scale, np.exp(-lag / 30)),  # the drifting level
        (2 * scale, (1 + lag / 300) * np.exp(-lag / 300)),  # the damped trend
        (0.05 * scale, same_weekday * np.exp(-lag / 70)),  # the drifting weekday
    ]
    if not free_weekdays:
        by_lag.append((0.2 * scale, same_weekday))
    if today - days[0] > 364:
        by_lag.append((0.1 * scale, np.exp(150 * (np.cos(2 * np.pi * lag / 365.25) - 1))))
    turn_of_month = np.isin(calendar.month_edge, (-1, 1, 2, 3)) * (1 + (calendar.month_edge == 1)) / 2
    eve_of = np.roll(calendar.holiday, -1) * calendar.before_holiday
    effects = [(prior, np.asarray(by, dtype=float)[apart]) for prior, by in by_lag] + [
        (0.1 * scale, calendar.likeness_in_month(days, days)),
        (0.2 * scale, same(calendar.month_edge)),
        (0.5 * scale, together(turn_of_month)),
        (0.02 * scale, same(calendar.day_of_month)),
        (3 * typical, on_holidays(holiday * (1 + calendar.is_public))),
        *(
            (3 * typical, on_holidays(names) + 0.1 * same(names))
            for names in (public, calendar.holiday - public)
        ),
        (0.1 * typical, same(calendar.spell)),
        (3 * typical, on_holidays(year_end) * (0.5 + 0.5 * 0.8**apart)),
        (0.5 * typical, same(calendar.before_holiday) + same(eve_of)),
        (typical, together(calendar.after_holiday) * (0.3 + 2 * same_weekday[apart])),
        (0.3 * typical, same(calendar.after_gap)),
    ]
    present = [(prior, effect) for prior, effect in effects if effect.any()]
    priors, covariances = map(np.array, zip(*present, strict=True))
    return priors, covariances, np.arange(len(present)) >= len(by_lag)


def inverse(covariance: Floats) -> Floats:
    half, _ = lapack.dpotri(cholesky(covariance, lower=True, check_finite=False), lower=True)
    return np.asarray(half + half.T - np.diag(np.diag(half)))


def outlier_variances(precision: Floats, residual_weights: Floats, outlier_variance: Floats) -> Floats:
    """Extra variance for each day that lies far from what all the other days predict for it."""
    miss = residual_weights / np.diag(precision)
    expected = np.maximum(1 / np.diag(precision) - outlier_variance, 0)
    return np.maximum(miss**2 - _OUTLIER_SDS**2 * expected, 0)


def level_shift(
    precision: Floats, residual_weights: Floats, is_outlier: Flags, is_plain: Flags
) -> int | None:
    """The first day of a lasting change, which would otherwise be dismissed as a string of outliers.

    Only plain days, which are far from any holiday, can show that a change lasts.
    """
    if len(residual_weights) < 10:
        return None
    alike = is_outlier & (np.sign(residual_weights) == np.sign(residual_weights[-1]))
    run = int(np.argmin(alike[::-1]))
    if is_plain[len(is_plain) - run :].sum() >= _SHIFT_DAYS:
        return len(residual_weights) - run
    spread = np.diag(precision[::-1, ::-1].cumsum(axis=0).cumsum(axis=1))[::-1]
    evidence = (np.abs(np.cumsum(residual_weights[::-1])[::-1]) / np.sqrt(np.maximum(spread, 1e-12)))[
        : 1 - _SHIFT_DAYS
    ]
    evidence *= (np.cumsum(is_plain[::-1])[::-1] >= _SHIFT_DAYS)[: len(evidence)]
    start = int(np.argmax(evidence))
    return start if start and evidence[start] > _SHIFT_SDS else None
