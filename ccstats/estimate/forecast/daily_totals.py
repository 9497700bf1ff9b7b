"""Spreads a forecast made from daily totals over the day, so that it can be staffed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ccstats.notes import Flag

from ..arrivals.opening_hours import Stretch, infer_opening_hours
from ..uncertainty import Floats
from ..volumes import MINUTES_PER_DAY, Volumes, by_weekday, weekdays
from .calls import Forecast
from .day_shape import common_curve

MIN_FINER_CALLS = 200
# A weekday's own shape counts as much as that of all days once this many calls were due in an interval.
_PRIOR_CALLS = 20


@dataclass(frozen=True)
class AssumedShape:
    """How a day's calls are taken to spread: `rates` by weekday and minute, and the `words` for a reader."""

    rates: Floats
    words: str


def assumed_shape(
    hours: Sequence[Stretch] | None, steps: Sequence[tuple[int, float]] | None, finer: Volumes | None
) -> AssumedShape | None:
    """The shape of a team's days; None if nothing shows one, since a flat 24 hours never is the answer.

    Args:
        hours: The configured opening hours.
        steps: The configured shape, as minutes from midnight and the relative rate from then on.
        finer: Any of the team's past that is known by intervals of up to an hour.
    """
    if finer is not None and np.nansum(finer.calls) < MIN_FINER_CALLS:
        finer = None
    is_open = np.ones((7, MINUTES_PER_DAY), dtype=bool)
    if hours is not None:
        is_open[:] = False
        for weekday, opens, closes in hours:
            # A day's total holds the calls of that date, those after midnight of the evening before included.
            is_open.ravel()[((weekday - 1) * MINUTES_PER_DAY + np.arange(opens, closes)) % is_open.size] = (
                True
            )
    if steps:
        starts, heights = np.array(sorted(steps)).T
        rates = np.append(0, heights)[np.searchsorted(starts, np.arange(MINUTES_PER_DAY), side="right")]
        words = "by day_shape under [forecast]"
    elif finer is not None:
        rates = _measured_rates(finer, within_own_hours=hours is None)
        words = f"as on the {int(finer.has_data.sum())} days that have finer data"
    elif hours is not None and not is_open.all(axis=1).any():
        words = "evenly over the opening hours; to staff for peaks, set day_shape under [forecast]"
        return AssumedShape(is_open.astype(float), words)
    else:
        return None
    rates = rates * is_open
    # Hours that the shape does not reach at all can only be taken as even.
    return AssumedShape(np.where(rates.any(axis=1, keepdims=True), rates, is_open), words)


def shape_flag(shape: AssumedShape) -> Flag:
    """What the reader of a plan made with `shape` must know."""
    return Flag("assumed_day_shape", f"The data has daily totals, so the plan spreads them {shape.words}.")


def _measured_rates(finer: Volumes, *, within_own_hours: bool) -> Floats:
    known, calls = np.isfinite(finer.calls), np.nan_to_num(finer.calls)
    curve, volume = common_curve(calls, known)
    actual, due = (by_weekday(table, finer.weekdays) for table in (calls, volume[:, None] * curve * known))
    rates = curve * (actual + _PRIOR_CALLS) / (due + _PRIOR_CALLS)
    if within_own_hours:
        is_open = infer_opening_hours(finer)
        # A weekday without finer data is taken to keep the hours of most others.
        seen = is_open.any(axis=1, keepdims=True)
        rates = rates * np.where(seen, is_open, 2 * is_open.sum(axis=0) >= max(seen.sum(), 1))
    return np.repeat(rates, MINUTES_PER_DAY // rates.shape[1], axis=1)


def spread(forecast: Forecast, shape: AssumedShape, interval_minutes: int) -> Forecast:
    """A `forecast` of whole days, as one of shorter intervals. The error of the shape is unknown."""
    rates = shape.rates.reshape(7, -1, interval_minutes).sum(axis=2)[weekdays(forecast.days)]
    shares = rates / np.maximum(rates.sum(axis=1, keepdims=True), 1e-300)
    return replace(
        forecast,
        is_open=forecast.is_open & (shares > 0),
        calls=forecast.calls * shares,
        first_attempts=forecast.first_attempts * shares,
        interval_cv=np.zeros(shares.shape),
        redial_interval_cv=None,
        aht_s=np.repeat(forecast.aht_s, shares.shape[1], axis=1),
        four_week_average=forecast.four_week_average * shares,
    )
