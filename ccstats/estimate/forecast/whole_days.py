"""Turns a history by intervals, and the day totals of the years before it, into one total a day."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..uncertainty import Flags, Floats
from ..volumes import FIELDS, Days, Volumes, by_weekday, weekdays
from .long_range import MAX_WEEKS
from .special_days import Calendar

# A day is scaled up to a whole one if it has data for the times that bring this share of its calls.
_MIN_COVERED = 0.6


def is_listed(days: Days, listed: Collection[date]) -> Flags:
    """Whether each of the `days` is among those `listed`."""
    return np.isin(days, np.array(list(listed), dtype="datetime64[D]"))


@dataclass(frozen=True)
class WholeDays:
    """The calls in opening hours on the first days of a `calendar`; NaN on those that show nothing."""

    totals: Floats
    calendar: Calendar

    @classmethod
    def of(
        cls,
        volumes: Volumes,
        earlier: Volumes | None,
        is_open: Flags,
        days_ahead: int,
        holidays: Mapping[date, str],
        closed_days: Collection[date],
        ignored_days: Collection[date],
    ) -> "WholeDays":
        """The arguments are those of `forecast_calls`."""
        history = volumes.while_open(is_open)
        days, (calls, served) = volumes.days, _totals(history)
        if earlier is not None and (count := int((days[0] - earlier.days[0]).astype(int))) > 0:
            # Day totals include the calls outside opening hours, which are not forecast.
            inside, overall = (
                by_weekday(np.nansum(each.calls, axis=1), each.weekdays) for each in (history, volumes)
            )
            before = np.full((2, count), np.nan)
            before[:, : len(earlier.days)] = _totals(earlier)[:, :count]
            days = np.arange(earlier.days[0], days[-1] + 1)
            before *= (inside / np.maximum(overall, 1e-9))[weekdays(days[:count])]
            calls, served = np.hstack([before, [calls, served]])
        tables = dict.fromkeys(FIELDS, np.full((len(days), 1), np.nan))
        daily = Volumes(days, **tables | {"calls": calls[:, None], "answered": served[:, None]})
        daily, opens = daily.last(7 * MAX_WEEKS), np.asarray(is_open.any(axis=1, keepdims=True))
        calendar = Calendar.of(daily, opens, days_ahead, holidays, closed_days)
        skipped = calendar.is_closed[: len(daily.days)] | is_listed(daily.days, ignored_days)
        return cls(np.where(skipped, np.nan, daily.while_open(opens).calls[:, 0]), calendar)


def _totals(volumes: Volumes) -> Floats:
    """The calls offered and served on each day, in two rows. A partial day is scaled up."""
    known = np.isfinite(volumes.calls)
    sums = by_weekday(np.nan_to_num(volumes.calls), volumes.weekdays)
    usual = (sums / np.maximum(by_weekday(known, volumes.weekdays), 1))[volumes.weekdays] + 1e-12
    covered = (usual * known).sum(axis=1) / usual.sum(axis=1)
    totals = np.nansum([volumes.calls, volumes.served], axis=2)
    return np.asarray(totals / np.where(covered >= _MIN_COVERED, covered, np.nan))
