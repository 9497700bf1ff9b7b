"""Forecasts how a day's calls spread over its intervals.

The forecast starts from the shape of all earlier days and adds corrections: for the weekday, for the last
few days, for the time of the month. Each correction is computed for past days from still earlier ones, and
weighted by how much it helped there.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import nnls

from ..uncertainty import Flags, Floats
from ..volumes import MINUTES_PER_DAY, Integers, by_weekday, weekdays
from .special_days import Calendar

HISTORY_DAYS = 182
VALIDATION_DAYS = 70
_TINY = 1e-9


@dataclass(frozen=True)
class DayShapes:
    """A count with mean m has variance m + `burstiness`·m + `unevenness`·m², given its day's volume."""

    shares: Floats
    """Of each day to come, by interval."""
    weekly_shares: Floats
    """A plain weekday shape, to judge how much of a day is missing."""
    burstiness: float
    unevenness: float


@dataclass(frozen=True)
class _Past:
    """Days seen, and the days to be predicted: the latest of those, then the days to come."""

    calls: Floats
    known: Flags
    day_weights: Floats
    age: Integers
    """[predicted, seen]: days from the one to the other."""
    is_open: Flags

    def decay_weights(self, half_life_days: float) -> Floats:
        return np.where(self.age > 0, 0.5 ** (np.abs(self.age) / half_life_days), 0) * self.day_weights

    def smooth(self, table: Floats, minutes: float) -> Floats:
        intervals = minutes * table.shape[1] / MINUTES_PER_DAY
        return gaussian_filter1d(table, intervals, axis=1, mode="constant", truncate=3) if minutes else table

    def as_shares(self, table: Floats) -> Floats:
        return _normalised(np.maximum(table, 0) * self.is_open + _TINY * self.is_open)


def fit_day_shapes(calls: Floats, is_open: Flags, calendar: Calendar, ahead: Integers) -> DayShapes:
    """Forecast the shapes of the days `ahead`, from `calls` by past day (NaN if closed or without data)."""
    has_calls = np.nansum(calls, axis=1) > 0
    # The days before a change of hours or of the working week had another shape.
    is_current = has_calls & (calendar.like[: len(calls)] < 7)
    with_calls = np.flatnonzero(is_current if is_current.any() else has_calls)
    seen = with_calls[with_calls > with_calls[-1] - HISTORY_DAYS]
    weekday = weekdays(calendar.days)
    known, calls = np.isfinite(calls[seen]), np.nan_to_num(calls[seen])
    curve, volume = common_curve(calls, known)
    expected = volume[:, None] * curve * known
    actual, due = (by_weekday(table, weekday[seen]) for table in (calls, expected))
    weekly = _normalised((curve * (actual + 2) / (due + 2) + _TINY) * is_open)
    day_weights = _day_weights(calls, known, weekly[weekday[seen]], weekday[seen])
    day_weights *= np.where(calendar.holiday[seen], 0.1, 1)

    validated = np.flatnonzero(seen > seen[-1] - VALIDATION_DAYS)
    validated = validated[validated >= min(7, len(seen) // 2)]
    predicted = np.append(seen[validated], ahead)
    past = _Past(calls, known, day_weights, predicted[:, None] - seen, is_open[weekday[predicted]])
    base, by_day_of_week = _weekday_corrections(past, volume)

    totals = calls[validated].sum(axis=1, keepdims=True)
    whole = (known[validated] == past.is_open[: len(validated)]).all(axis=1, keepdims=True)
    weights = day_weights[validated, None] * whole

    def blend(start: Floats, corrections: list[Floats], prior: list[float]) -> Floats:
        rows = slice(len(validated))
        scale = np.sqrt(weights / (totals * start[rows] + 0.5))
        design = np.array([(correction[rows] * totals * scale).ravel() for correction in corrections]).T
        miss = ((calls[validated] - totals * start[rows]) * scale).ravel()
        return past.as_shares(start + np.tensordot(_weights(design, miss, prior), corrections, 1))

    shares = blend(base, by_day_of_week, [0.2, 0.2, 0.3, 0.2, 0.0])
    misses, due = np.zeros_like(calls), np.zeros_like(calls)
    due[validated] = totals * shares[: len(validated)] * whole
    misses[validated] = calls[validated] * whole - due[validated]
    recent = _recent_corrections(past, shares, misses, due, calendar.likeness_in_month(predicted, seen))
    shares = blend(shares, recent, [0.0] * len(recent))
    return DayShapes(shares[len(validated) :], weekly, *_overdispersion(misses[validated], due[validated]))


def _normalised(table: Floats) -> Floats:
    return np.asarray(table / np.maximum(table.sum(axis=1, keepdims=True), 1e-300))


def common_curve(calls: Floats, known: Flags) -> tuple[Floats, Floats]:
    """One curve for all days, and each day's volume on its scale, however long the day was open."""
    volume = calls.sum(axis=1)
    for _ in range(6):
        curve = calls.sum(axis=0) / np.maximum(volume @ known, _TINY)
        volume = calls.sum(axis=1) / np.maximum(known @ curve, _TINY)
    return curve, volume


def _day_weights(calls: Floats, known: Flags, shares: Floats, weekday: Integers) -> Floats:
    """Less than 1 for a day of odd shape, as with an outage, or of a volume that would drown others."""
    totals = calls.sum(axis=1)
    medians = np.array([np.median(totals[weekday == day]) if day in weekday else 0 for day in range(7)])
    usual = medians[weekday]
    expected = totals[:, None] * _normalised(shares * known)
    oddness = ((calls - expected) ** 2 / (expected + 1)).sum(axis=1) / known.sum(axis=1) + _TINY
    return np.minimum(1, 2 * np.median(oddness) / oddness) * np.minimum(1, (1.5 * usual + 10) / totals)


def _weekday_corrections(past: _Past, volume: Floats) -> tuple[Floats, list[Floats]]:
    """The mean shape of earlier days, and corrections towards a smoother one and the weekday's own."""
    exposure = volume[:, None] * past.known
    slow_decay = past.decay_weights(70)
    all_calls, all_exposure = slow_decay @ past.calls, slow_decay @ exposure
    rounded = past.smooth(all_calls, 45) / (past.smooth(all_exposure, 45) + _TINY)
    # One call's worth of the rounded curve keeps a sparse queue from forecasting exactly none.
    prior_exposure = 1 / (rounded + _TINY)
    curve = (all_calls + 1) / (all_exposure + prior_exposure)
    base = past.as_shares(curve)
    corrections = [past.as_shares(rounded) - base]
    for half_life_days, minutes in ((70, 0), (70, 20), (70, 60), (14, 45)):
        decay_weights = past.decay_weights(half_life_days) * (past.age % 7 == 0)
        actual, due = (
            past.smooth(table, minutes)
            for table in (decay_weights @ past.calls, decay_weights @ exposure * curve)
        )
        corrections.append(past.as_shares(curve * (actual + 0.5) / (due + 0.5)) - base)
    return base, corrections


def _recent_corrections(
    past: _Past, shares: Floats, misses: Floats, due: Floats, likeness_in_month: Floats
) -> list[Floats]:
    """Corrections for the errors of the last days, the last weeks, and the same time of earlier months.

    Each is averaged with one day without error, so that it fades with the horizon.
    """
    no_miss = shares * due.sum() / max(due.any(axis=1).sum(), 1)
    corrections = []
    for decay_weights, minutes in (
        (past.decay_weights(1.5), 60),
        (past.decay_weights(10), 30),
        (past.decay_weights(365) * likeness_in_month * (past.age > 14), 60),
    ):
        relative = past.smooth(decay_weights @ misses, minutes) / (
            past.smooth(decay_weights @ due + no_miss, minutes) + 1
        )
        corrections.append(past.as_shares(shares * (1 + relative)) - shares)
    return corrections


def _weights(design: Floats, miss: Floats, prior: list[float]) -> Floats:
    """Non-negative least squares, drawn towards `prior` where the validation says little."""
    pull = 3 * np.eye(len(prior))
    return np.asarray(nnls(np.vstack([design, pull]), np.append(miss, pull @ prior))[0])


def _overdispersion(misses: Floats, due: Floats) -> tuple[float, float]:
    """The burstiness and unevenness of `DayShapes`, from the validation errors."""
    used = due > 1e-6
    # Fitting the day's total takes this share out of each interval's variance.
    squares = (misses**2 / np.maximum(1 - _normalised(due), 0.25))[used]
    mean = due[used]
    if not len(mean):
        return 0.0, 0.1**2
    terms = np.array([mean, mean**2]).T
    variance = mean * max(1, np.median(squares / mean) / 0.455)
    for _ in range(3):
        excess = np.minimum(squares, 16 * (variance + 1)) - mean
        sizes = nnls(terms / (variance[:, None] + 0.5), excess / (variance + 0.5))[0]
        variance = mean + terms @ sizes
    return float(sizes[0]), float(sizes[1])
