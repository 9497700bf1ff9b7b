"""Forecasts day totals for up to a year, from the level of whole weeks over all the years there are.

A week's level is its calls over those that its weekdays and holidays lead one to expect. Its log is a sum of
random effects, as in `day_level`: spells, drift, trend and the season, which may change over the years.
"""

from dataclasses import dataclass

import numpy as np

from ..silences import is_year_end
from ..uncertainty import Flags, Floats
from ..volumes import Integers
from .day_factors import HOLIDAY_SD, day_factors
from .day_level import inverse, level_shift, outlier_variances
from .special_days import Calendar

MAX_WEEKS = 8 * 52
"""Older weeks say next to nothing more."""
_YEAR_DAYS = 365.25
# The season is known from this many weeks with data, if the first and the last are a year apart.
_MIN_SEASON_WEEKS = 40
_ROUNDS = 11
_PRIOR_WEIGHT = 2.0
_FLAT_PRIOR = 0.5
_SEASON = slice(-2, None)  # its place among the effects
_NEW_HOLIDAY_SD = 0.4
# Assumed: a step in level that is this many weeks old is as likely to last as to pass.
_EVEN_ODDS_WEEKS = 4
_RECENT_STEP_WEEKS = 13


@dataclass(frozen=True)
class LongRange:
    """The forecast of each day of a calendar from the history's last one, were it open.

    Attributes:
        calls: The median of each day's calls.
        covariance: Between the errors in the days' log levels, without what a week has to itself.
        week_variance: What a week has to itself, without its holidays and Poisson noise.
        holiday_sd: The further error in the log of each day's calls, if it is a holiday.
        knows_season: Whether the history covers a year.
        recent_step: The day of the calendar around which the level jumped lately, if it did.
        calls_if_step_lasts: `calls` without the allowance for that jump's passing.
    """

    calls: Floats
    covariance: Floats
    week_variance: float
    holiday_sd: Floats
    knows_season: bool
    recent_step: int | None
    calls_if_step_lasts: Floats


def fit_long_range(totals: Floats, calendar: Calendar) -> LongRange:
    """From the `totals` of the calendar's first days, with NaN for one that was closed or has no data."""
    factors, today = day_factors(totals, calendar), len(totals) - 1
    weeks = _Weeks.of(totals, factors, calendar)
    times, ahead = weeks.times, np.arange(len(calendar.days) - today)
    knows_season = bool(np.ptp(times) >= 357 and len(times) >= _MIN_SEASON_WEEKS)
    priors, by_lag = _effects(np.arange(ahead[-1] + 1 - times[0]))
    centre = np.median(weeks.figures[-13:])
    fit = _fit(weeks, weeks.figures - centre, priors, by_lag, knows_season)

    shared = _FLAT_PRIOR + fit.variances[1:] @ by_lag[1:]
    cross = shared[ahead[:, None] - times] + _FLAT_PRIOR * sum(times >= times[step] for step in fit.steps)
    level = centre + cross @ fit.weights
    covariance = shared[np.abs(ahead[:, None] - ahead)] + _FLAT_PRIOR * len(fit.steps)
    covariance -= cross @ fit.precision @ cross.T
    recent_step, lasting = None, factors[today:] * np.exp(level)
    if fit.steps and (age := len(times) - max(fit.steps)) <= _RECENT_STEP_WEEKS:
        size = _FLAT_PRIOR * fit.weights[-age:].sum()
        passed = -np.expm1(-ahead / (7 * age)) / (1 + (age / _EVEN_ODDS_WEEKS) ** 2)
        level -= size * passed
        covariance += size**2 * (np.minimum.outer(passed, passed) - np.outer(passed, passed))
        recent_step = max(int(today + times[-age] - 3), 0)
    # A last week that was set aside as wild may yet be the start of something.
    covariance += fit.outlier_variance[-1] / 4
    calls, holiday_sd = factors[today:] * np.exp(level), _holiday_sd(totals, calendar)[today:]
    return LongRange(
        calls, covariance, float(fit.variances[0]), holiday_sd, knows_season, recent_step, lasting
    )


@dataclass(frozen=True)
class _Weeks:
    """The history's weeks, oldest first, counted back from its last day."""

    times: Integers
    """Each week's middle day, where the history's last day is 0."""
    figures: Floats
    noise: Floats
    size: Floats
    """1 for a usual week, and less for one that lacks days."""
    is_plain: Flags

    @classmethod
    def of(cls, totals: Floats, factors: Floats, calendar: Calendar) -> "_Weeks":
        days = np.flatnonzero(np.isfinite(totals))
        age = (len(totals) - 1 - days) // 7
        calls, due = np.bincount(age, totals[days]), np.bincount(age, factors[days])
        year_end = np.bincount(age, is_year_end(calendar.days[days]))
        size = due / np.median(due[due > 0])
        seen = np.flatnonzero(size > 0.25)[:MAX_WEEKS][::-1]
        figures = np.log((calls[seen] + 0.5) / due[seen])
        # How quiet a holiday or a year's end is varies, so its week says less about the level.
        is_special = (calendar.holiday[days] > 0) | is_year_end(calendar.days[days])
        special_share = np.bincount(age, factors[days] * is_special)[seen] / due[seen]
        noise = 1 / (calls[seen] + 0.5) + (HOLIDAY_SD * special_share) ** 2
        return cls(-7 * seen - 3, figures, noise, size[seen], year_end[seen] == 0)


@dataclass(frozen=True)
class _Fit:
    variances: Floats
    precision: Floats
    weights: Floats
    outlier_variance: Floats
    steps: list[int]


def _fit(weeks: _Weeks, figures: Floats, priors: Floats, by_lag: Floats, knows_season: bool) -> _Fit:
    """Find the effects' variances, the wild weeks and the steps in level, as `fit_day_levels` does."""
    times, count = weeks.times, len(figures)
    past = by_lag[:, np.abs(times[:, None] - times)].reshape(len(priors), -1)
    past[0] = np.diag(1 / weeks.size).ravel()
    fixed = np.full((count, count), _FLAT_PRIOR)
    variances, outlier_variance = priors, np.zeros(count)
    steps: list[int] = []
    for turn in range(_ROUNDS + 1):
        effects = (variances @ past).reshape(count, count)
        precision = inverse(fixed + effects + np.diag(weeks.noise + outlier_variance))
        weights = precision @ figures
        if turn == _ROUNDS:
            break
        is_outlier = outlier_variance > 0
        if turn in (1, 3, 5, 7) and (start := level_shift(precision, weights, is_outlier, weeks.is_plain)):
            fixed += _FLAT_PRIOR * np.outer(times >= times[start], times >= times[start])
            steps.append(start)
            outlier_variance = np.zeros(count)
            continue
        outlier_variance = outlier_variances(precision, weights, outlier_variance) * (count >= 6)
        if turn:
            size, freedom = past @ np.outer(weights, weights).ravel(), past @ precision.ravel()
            variances = (variances**2 * size + _PRIOR_WEIGHT * priors) / (variances * freedom + _PRIOR_WEIGHT)
        if not knows_season:
            # Some calm months do not show that the rest of the year is calm.
            variances[_SEASON] = priors[_SEASON]
    return _Fit(variances, precision, weights, outlier_variance, steps)


def _effects(lag: Integers) -> tuple[Floats, Floats]:
    """Each effect's expected variance, and its correlation at each `lag` in days.

    Sizes and time scales were chosen on Vancouver's 3-1-1 centre up to 2015.
    """
    turn = np.cos(2 * np.pi * lag / _YEAR_DAYS) - 1
    broad, fine = np.exp(2 * turn), np.exp(100 * turn)
    sds, by_lag = zip(
        (0.03, lag == 0),  # the week alone
        (0.04, np.exp(-lag / 14)),  # a busy or quiet spell
        (0.05, np.exp(-lag / 60)),  # a busy or quiet quarter
        (0.07, np.exp(-lag / 1500)),  # the wandering level
        (0.6, (1 + lag / 2000) * np.exp(-lag / 2000)),  # the damped trend
        (0.03, (broad + fine) * np.exp(-lag / 1500)),  # how the season changes over the years
        (0.12, broad),  # the season
        (0.05, fine),  # its peaks of a week or two
        strict=True,
    )
    return np.array(sds) ** 2, np.array(by_lag, dtype=float)


def _holiday_sd(totals: Floats, calendar: Calendar) -> Floats:
    seen = calendar.holiday[: len(totals)][np.isfinite(totals)]
    return np.where(np.isin(calendar.holiday, seen), HOLIDAY_SD, _NEW_HOLIDAY_SD) * (calendar.holiday > 0)
