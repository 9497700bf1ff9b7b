"""How busy each day is for its time of year: the effects of its weekday, of holidays and of the month."""

import numpy as np
from scipy.ndimage import correlate1d

from ..silences import is_year_end
from ..uncertainty import Flags, Floats
from ..volumes import Integers, weekdays
from .special_days import Calendar

# Assumed, like the priors below, and not tuned.
_LEVEL_DAYS = 14
_WEEKDAY_HALF_LIFE_DAYS = 120
_LINK_WEEKS = 6
# The spread of a holiday's log volume around its effect, against which the effects' priors are weighed.
HOLIDAY_SD = 0.12


def day_factors(totals: Floats, calendar: Calendar) -> Floats:
    """The calls expected on each day of the `calendar`, were the level constant.

    `totals` are those of its first days, with NaN for a day that was closed or has no data.
    """
    past = slice(len(totals))
    weekday, known = weekdays(calendar.days), np.isfinite(totals)
    is_plain = known & (calendar.holiday[past] == 0) & ~is_year_end(calendar.days[past])
    is_plain = is_plain if is_plain.any() else known
    link = _links(totals, calendar.like, is_plain)
    calls = np.where(is_plain, totals / link[past], 0)

    level = np.ones(len(totals))
    for _ in range(2):
        usual = _ratio_by_weekday(calls, level * is_plain, weekday[past])
        level = _local_level(calls, usual[weekday[past]] * is_plain)
    recency = 0.5 ** (np.arange(len(totals))[::-1] / _WEEKDAY_HALF_LIFE_DAYS)
    lately = _ratio_by_weekday(calls * recency, level * is_plain * recency, weekday[past])
    factors = link * np.append(usual[weekday[past]], lately[weekday[len(totals) :]])

    expected = (factors[past] * level)[known]
    misses = np.log((totals[known] + 1) / (expected + 1))
    return np.asarray(factors * np.exp(_calendar_effects(misses, 1 / (expected + 1), known, calendar)))


def _local_level(calls: Floats, due: Floats) -> Floats:
    """`calls` over `due` around each day, along a local line: a local mean would lag at the history's end."""
    offsets = np.arange(-4 * _LEVEL_DAYS, 4 * _LEVEL_DAYS + 1) / _LEVEL_DAYS

    def moment(values: Floats, power: int) -> Floats:
        return np.asarray(correlate1d(values, offsets**power * np.exp(-(offsets**2) / 2), mode="constant"))

    weight = np.maximum(moment(due, 0), 1e-12)
    mean, centre = moment(calls, 0) / weight, moment(due, 1) / weight
    spread = moment(due, 2) / weight - centre**2
    slope = (moment(calls, 1) / weight - mean * centre) / np.maximum(spread, 0.1)
    return np.asarray(np.clip(mean - slope * centre, 0.8 * mean, 1.25 * mean))


def _ratio_by_weekday(calls: Floats, levels: Floats, weekday: Integers) -> Floats:
    """A weekday without data gets the others' ratio."""
    sums, due = (np.bincount(weekday, values, 7) for values in (calls, levels))
    return np.where(due > 0, sums / np.maximum(due, 1e-300), sums.sum() / max(due.sum(), 1e-300))


def _links(totals: Floats, like: Integers, is_plain: Flags) -> Floats:
    """For the days before a weekday changed, their volume relative to what it has had since."""
    link = np.ones(len(like))
    for label in np.unique(like[like >= 7]):
        before, after = (totals[is_plain & (like[: len(totals)] == own)] for own in (label, label - 7))
        if len(before) and len(after):
            step = (np.median(before[-_LINK_WEEKS:]) + 1) / (np.median(after[:_LINK_WEEKS]) + 1)
            link[(like >= label) & (like % 7 == label % 7)] *= step
    return link


def _calendar_effects(misses: Floats, noise: Floats, known: Flags, calendar: Calendar) -> Floats:
    """A ridge regression of the log `misses` of the `known` days, in which wild days count less."""

    def each(labels: np.ndarray) -> Floats:
        return np.asarray(labels[:, None] == np.unique(labels[labels != 0]), dtype=float)

    busy, days = calendar.busyness[:, None], calendar.days
    year_end = is_year_end(days)
    scatter = 1.4826 * np.median(np.abs(misses))

    def standing_out(labels: Integers) -> Floats:
        """A column for each label whose days miss alike month after month, as large as they miss."""
        columns = each(labels)
        for column in columns.T:
            own = misses[column[: len(known)][known] > 0]
            size = abs(np.median(own)) if len(own) >= 3 else 0
            column *= size * (size * np.sqrt(len(own)) > 4 * scatter)
        return columns

    phase = 2 * np.pi * np.outer(calendar.month_phase, [1, 2])
    with_prior_sd = [
        (0.5, busy * each((calendar.holiday > 0) * (1 + calendar.is_public))),
        (0.2, busy * each(calendar.holiday)),
        (0.05, each(calendar.holiday)),
        (0.2, busy * each(year_end & ~calendar.is_public)),
        (0.1, busy * each(year_end * calendar.day_of_month)),
        (
            0.05,
            np.c_[calendar.before_holiday, calendar.after_holiday, calendar.spell > 0] * ~year_end[:, None],
        ),
        (0.03, np.c_[np.sin(phase), np.cos(phase), each(calendar.month_edge)]),
        (1.0, np.c_[standing_out(calendar.day_of_month), standing_out(calendar.month_edge)]),
    ]
    design = np.hstack([sd * columns for sd, columns in with_prior_sd])
    seen = design[: len(known)][known]
    is_special = ((calendar.holiday > 0) | year_end)[: len(known)][known]
    variance = noise + scatter**2 + is_special * HOLIDAY_SD**2
    weights = 1 / variance
    for _ in range(3):
        effects = np.linalg.solve(
            (seen.T * weights) @ seen + np.eye(seen.shape[1]), seen.T @ (weights * misses)
        )
        weights = 1 / np.maximum(variance, (misses - seen @ effects) ** 2 / 4)
    return np.asarray(design @ effects)
