"""Lays a forecast out on the calendar: as intervals in real time, days and weeks."""

from collections.abc import Collection
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd

from ..volumes import MINUTES_PER_DAY, Days
from .calls import Forecast, count_band

_WEEK = timedelta(days=7)
_MAX_CLOSED_WEEKS = 4


def first_week_ahead(days: pd.DataFrame, closed_days: Collection[date] = ()) -> date:
    """The first day of the week to plan, from the data's `days` with calls: `day`, `week` and `offered`.

    That is the data's last week if it has had under half a day's calls, and otherwise the next. Weeks whose
    working days are all in `closed_days` are passed over.
    """
    by_week = days.groupby("week")["offered"].sum()
    has_just_begun = len(by_week) > 1 and by_week.iloc[-1] < days["offered"].median() / 2
    is_nearly_over = (days["day"].max() - by_week.index[-1]).days > 2
    week = by_week.index[-1].date() + _WEEK * (is_nearly_over or not has_just_begun)
    by_weekday = days.groupby(days["day"].dt.weekday)["offered"].sum()
    working = by_weekday.index[by_weekday > by_weekday.max() / 10]
    for candidate in (week + _WEEK * weeks for weeks in range(_MAX_CLOSED_WEEKS + 1)):
        dates = (candidate + timedelta(days=day) for day in range(7))
        if any(day.weekday() in working and day not in closed_days for day in dates):
            return candidate
    return week


def with_weeks(rows: pd.DataFrame, next_week: date) -> pd.DataFrame:
    """Add each `day`'s `week` and `weeks_ahead`, which is 1 in `next_week` and 0 before it."""
    if rows.empty:
        return rows
    weeks = (rows["day"] - pd.Timestamp(next_week)).dt.days // 7
    week = pd.Timestamp(next_week) + pd.to_timedelta(7 * weeks, "D")
    return rows.assign(week=week, weeks_ahead=(weeks + 1).clip(lower=0))


def future_intervals(days: Days, interval_minutes: int, timezone: str, since: datetime) -> pd.DataFrame:
    """Each `interval_start` from `since`, its `row` and `slot` in a forecast, and its `length` in intervals.

    When clocks go back, an interval of up to an hour comes twice and a longer one is stretched.
    """
    tick = np.gcd(interval_minutes, 15)
    instants = pd.date_range(days[0] - 1, days[-1] + 2, freq=f"{tick}min", tz="UTC")
    clock = instants.tz_convert(timezone).tz_localize(None)
    row, minute = np.divmod((clock.to_numpy() - days[0]) // np.timedelta64(1, "m"), MINUTES_PER_DAY)
    offset = (clock - instants.tz_localize(None)) * (interval_minutes <= 60)
    ticks = pd.DataFrame(
        {"start": instants, "row": row, "slot": minute // interval_minutes, "offset": offset}
    )
    grouped = ticks[(row >= 0) & (row < len(days))].groupby(["row", "slot", "offset"])["start"]
    intervals = grouped.agg(interval_start="min", length="size").reset_index().drop(columns="offset")
    intervals["length"] *= tick / interval_minutes
    return intervals[intervals["interval_start"] >= since].sort_values("interval_start", ignore_index=True)


def by_interval(forecast: Forecast, intervals: pd.DataFrame) -> pd.DataFrame:
    """The open ones of `future_intervals`, with the forecast and a 90% band for the count."""
    intervals = intervals[forecast.is_open[intervals["row"], intervals["slot"]]]
    row, slot, length = (intervals[name].to_numpy() for name in ("row", "slot", "length"))
    calls = forecast.calls[row, slot] * length
    lower, upper = count_band(calls, forecast.rate_cv[row, slot])
    of_day, within = forecast.redial_day_cv, forecast.redial_interval_cv
    return pd.DataFrame(
        {
            "interval_start": intervals["interval_start"].array,
            "day": forecast.days[row],
            "calls": calls,
            "lower": lower,
            "upper": upper,
            "first_attempts": forecast.first_attempts[row, slot] * length,
            "aht_s": forecast.aht_s[row, slot],
            "day_cv": forecast.day_cv[row],
            "interval_cv": forecast.interval_cv[row, slot],
            "aht_cv": forecast.aht_cv[row],
            "four_week_average": forecast.four_week_average[row, slot] * length,
            "redial_day_cv": 0.0 if of_day is None else of_day[row],
            "redial_interval_cv": 0.0 if within is None else within[row, slot],
        }
    )


def by_day(intervals: pd.DataFrame) -> pd.DataFrame:
    """The sums by day of rows from `by_interval`, with a 90% band and the mean handle time."""
    days, first, day = np.unique(intervals["day"].to_numpy(), return_index=True, return_inverse=True)
    calls = np.bincount(day, intervals["calls"]).astype(float)
    daily = pd.DataFrame({"day": days, "calls": calls})
    daily["lower"], daily["upper"] = count_band(calls, intervals["day_cv"].to_numpy()[first])
    daily["first_attempts"] = np.bincount(day, intervals["first_attempts"])
    work_s = np.bincount(day, intervals["calls"] * intervals["aht_s"])
    return daily.assign(aht_s=work_s / np.where(calls > 0, calls, np.nan))
