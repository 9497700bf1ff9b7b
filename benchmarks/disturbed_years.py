"""A simulated year of calls, and the ordinary accidents that can befall it. All of it is synthetic."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache

import holidays
import numpy as np
import pandas as pd
from numpy.random import Generator

from .known_centres import START, KnownCentre

DAY = pd.Timedelta(days=1)
_COLUMNS = ["queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent", "caller"]


@dataclass(frozen=True)
class Year:
    """An export in local time, the Monday after it, and the settings that its centre would write."""

    calls: pd.DataFrame
    end: pd.Timestamp
    closed_days: tuple[str, ...] = ()
    renamed_queues: dict[str, str] = field(default_factory=dict)
    as_daily_totals: bool = False
    was_always_so: bool = False

    @property
    def day(self) -> pd.Series:
        return self.calls["arrived_at"].dt.normalize()

    def some_day(self, rng: Generator) -> pd.Timestamp:
        """A past weekday, more often a recent one, since those can do more harm."""
        return self.end - pd.offsets.BDay(int(np.exp(rng.uniform(0, np.log(200)))))

    def since_some_day(self, rng: Generator) -> pd.Series:
        """The calls that a lasting change reaches."""
        return (self.day >= self.some_day(rng)) | self.was_always_so

    def without(self, rows: pd.Series) -> "Year":
        return replace(self, calls=self.calls[~rows])

    def plus(self, rows: pd.DataFrame) -> "Year":
        return replace(self, calls=pd.concat([self.calls, rows], ignore_index=True))

    def moved(self, rows: pd.Series, by: pd.Timedelta) -> "Year":
        times = self.calls["arrived_at"]
        return replace(self, calls=self.calls.assign(arrived_at=times.where(~rows, times + by)))


@cache
def simulated_year(end: pd.Timestamp, erlangs: float) -> Year:
    """Two queues with the same agents, open on weekdays from 08:00 to 16:00 and shut on bank holidays."""
    calls = KnownCentre(erlangs=erlangs, open_hours=8, day_cv=0.05).log(52, seed=end.month).calls[_COLUMNS]
    times = (
        (calls["arrived_at"] + (end - 364 * DAY - START.tz_localize(None))).dt.tz_localize(None).dt.floor("s")
    )
    queues = np.random.default_rng(0).choice(["sales", "billing"], len(calls), p=[0.6, 0.4])
    year = Year(calls.assign(arrived_at=times, queue=queues), end)
    shut = holidays.country_holidays("GB", subdiv="ENG", years=[end.year - 1, end.year])
    return year.without(year.day.dt.date.isin(list(shut)))


def stray_dates(year: Year, rng: Generator) -> Year:
    rows = year.calls.index.isin(rng.choice(year.calls.index[-5000:], rng.integers(1, 4)))
    return year.moved(pd.Series(rows, year.calls.index), rng.choice([-3650, 31, 61, 365, 3650]) * DAY)


def closure(year: Year, rng: Generator) -> Year:
    """A day or up to a fortnight, listed in the settings or not, with perhaps one call in it."""
    days = pd.date_range(year.some_day(rng), periods=rng.choice([1, 1, 7, 14]))
    shut = year.day.isin(days)
    if shut.any() and rng.random() < 0.5:
        shut[rng.choice(shut.index[shut])] = False
    listed = tuple(days.strftime("%Y-%m-%d")) if rng.random() < 0.5 else ()
    return replace(year.without(shut), closed_days=year.closed_days + listed)


def closed_day_ahead(year: Year, rng: Generator) -> Year:
    return replace(year, closed_days=(*year.closed_days, f"{year.end + rng.integers(5) * DAY:%Y-%m-%d}"))


def lost_export(year: Year, rng: Generator) -> Year:
    """Some hours or days are missing, of one queue or of both."""
    first = year.some_day(rng) + pd.Timedelta(hours=rng.choice([0, 12]))
    lost = year.calls["arrived_at"].between(first, first + rng.choice([0.5, 1, 3]) * DAY)
    return year.without(lost & ((year.calls["queue"] == "billing") | (rng.random() < 0.5)))


def quiet_holiday_week(year: Year, rng: Generator) -> Year:
    """The week of the latest bank holiday had far fewer calls."""
    shut = holidays.country_holidays("GB", subdiv="ENG", years=[year.end.year - 1, year.end.year])
    latest = pd.Timestamp(max(day for day in shut if day < year.end.date()))
    in_week = year.day.dt.to_period("W") == latest.to_period("W")
    return year.without(in_week & (rng.random(len(year.calls)) < rng.uniform(0.3, 0.6)))


def renamed_queue(year: Year, rng: Generator) -> Year:
    queues = year.calls["queue"].mask((year.calls["queue"] == "sales") & year.since_some_day(rng), "Sales UK")
    joined = {"sales": "Sales UK"} if rng.random() < 0.3 else {}
    return replace(year, calls=year.calls.assign(queue=queues), renamed_queues=joined)


def retired_queue(year: Year, rng: Generator) -> Year:
    return year.without((year.calls["queue"] == "billing") & year.since_some_day(rng))


def new_queue(year: Year, rng: Generator) -> Year:
    rows = year.calls[year.since_some_day(rng)].sample(frac=rng.uniform(0.1, 0.4), random_state=rng)
    times = rows["arrived_at"] + pd.Timedelta(seconds=7)
    return year.plus(rows.assign(queue="web", arrived_at=times, agent=rows["agent"] + "w", caller=None))


def occasional_queue(year: Year, rng: Generator) -> Year:
    rows = year.calls[-20_000:].sample(rng.integers(2, 30), random_state=rng)
    return year.plus(rows.assign(queue="test", agent="engineer", caller=None))


def calls_out_of_hours(year: Year, rng: Generator) -> Year:
    rows = year.calls.sample(frac=rng.uniform(0.005, 0.03), random_state=rng)
    times = rows["arrived_at"].dt.normalize() + pd.to_timedelta(
        rng.integers(16 * 3600, 86_400, len(rows)), "s"
    )
    unanswered = {"outcome": "abandoned", "wait_s": 25.0, "talk_s": np.nan, "agent": None, "caller": None}
    return year.plus(rows.assign(arrived_at=times, **unanswered))


def changed_hours(year: Year, rng: Generator) -> Year:
    """The day is moved later, or ends earlier."""
    since, hours = year.since_some_day(rng), rng.integers(1, 4)
    if rng.random() < 0.5:
        return year.moved(since, pd.Timedelta(hours=hours))
    return year.without(since & (year.calls["arrived_at"].dt.hour >= 16 - hours))


def changed_working_week(year: Year, rng: Generator) -> Year:
    """Friday's work moves to Sunday, or stops."""
    fridays = year.since_some_day(rng) & (year.day.dt.weekday == 4)
    return year.moved(fridays, 2 * DAY) if rng.random() < 0.5 else year.without(fridays)


def everyone_redials(year: Year, rng: Generator) -> Year:
    """The next call after each hang-up is from the same number."""
    calls = year.calls.sort_values("arrived_at")
    follows = calls["outcome"].shift() == "abandoned"
    return replace(year, calls=calls.assign(caller=calls["caller"].mask(follows).ffill()))


def monday_morning(year: Year, rng: Generator) -> Year:
    """The export was made in the first minutes of the week to plan."""
    rows = year.calls.sample(rng.integers(1, 20), random_state=rng)
    return year.plus(
        rows.assign(arrived_at=year.end + pd.to_timedelta(8 * 3600 + 45 * np.arange(len(rows)), "s"))
    )


def daily_totals(year: Year, rng: Generator) -> Year:
    return replace(year, as_daily_totals=True)


Accident = Callable[[Year, Generator], Year]

LASTING: list[Accident] = [retired_queue, new_queue, changed_hours, changed_working_week]
"""These change what the centre needs, so a right plan differs from the undisturbed one."""
ACCIDENTS: list[Accident] = [
    *LASTING,
    *(renamed_queue, closure, closed_day_ahead, lost_export, quiet_holiday_week, occasional_queue),
    *(calls_out_of_hours, everyone_redials, monday_morning, stray_dates, daily_totals),
]
