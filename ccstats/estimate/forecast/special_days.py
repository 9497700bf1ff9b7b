"""What the calendar says about each day: holidays, the days around them, and its place in the month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np

from ..uncertainty import Flags, Floats
from ..volumes import Days, Integers, Volumes, by_weekday, weekdays


@dataclass(frozen=True)
class Calendar:
    """Consecutive days from the start of the history to the end of the forecast."""

    days: Days
    holiday: Integers
    """A number for each holiday's name; 0 on other days."""
    is_closed: Flags
    """Holidays on which a usually open centre was, or will be, closed."""
    before_holiday: Flags
    after_holiday: Floats
    """1 on the first open day after a holiday, when put-off calls come, and less on the second."""
    after_gap: Flags
    """The first open day after one without data, which may have been a closure that nobody listed."""
    month_phase: Floats
    month_edge: Integers
    """1, 2 and 3 on a month's first working days, -1 and -2 on its last, else 0."""
    day_of_month: Integers

    @classmethod
    def of(
        cls,
        volumes: Volumes,
        is_open: Flags,
        days_ahead: int,
        holidays: Mapping[date, str],
        closed_days: Collection[date],
    ) -> "Calendar":
        months = np.array([volumes.days[0], volumes.days[-1] + days_ahead]).astype("datetime64[M]")
        days = np.arange(months[0] - 1, months[1] + 2, dtype="datetime64[D]")
        dates = days.tolist()
        numbers = {name: number for number, name in enumerate(sorted(set(holidays.values())), start=2)}
        listed = np.array([day in closed_days for day in dates])
        holiday = np.array([numbers[holidays[day]] if day in holidays else 0 for day in dates])
        holiday[listed & (holiday == 0)] = 1

        open_share = is_open.mean(axis=1)
        usually_open = (open_share > 0)[weekdays(days)]
        past = np.isin(days, volumes.days)
        silent = usually_open & past & ~np.isin(days, volumes.days[_days_served(volumes)])
        will_close = listed | _closed_last_time(holiday, silent, usually_open & past)
        is_closed = np.where(past, silent & (holiday > 0), will_close)
        working = (open_share > 0.6 * open_share.max())[weekdays(days)] & (holiday == 0)
        month = days.astype("datetime64[M]")
        day_of_month = (days - month).astype(np.int64) + 1
        reopening = _next_open_day(holiday > 0, usually_open)
        columns = {
            "days": days,
            "holiday": holiday,
            "is_closed": is_closed,
            "before_holiday": np.roll(holiday > 0, -1) & (holiday == 0),
            "after_holiday": np.maximum(reopening, 0.4 * _next_open_day(reopening, usually_open))
            * (holiday == 0),
            "after_gap": _next_open_day(silent & (holiday == 0), usually_open),
            "month_phase": (day_of_month - 0.5) / ((month + 1) - month.astype("datetime64[D]")).astype(float),
            "month_edge": _month_edges(month, working),
            "day_of_month": day_of_month,
        }
        wanted = (days >= volumes.days[0]) & (days <= volumes.days[-1] + days_ahead)
        return cls(**{name: column[wanted] for name, column in columns.items()})

    def likeness_in_month(self, rows: Integers, columns: Integers) -> Floats:
        """From 1 for days at the same point of their months, to nearly 0 for days a week apart in them."""
        angle = 2 * np.pi * self.month_phase
        cosine = np.outer(np.cos(angle[rows]), np.cos(angle[columns]))
        cosine += np.outer(np.sin(angle[rows]), np.sin(angle[columns]))
        return np.exp(3 * (cosine - 1))


def _days_served(volumes: Volumes) -> Flags:
    """Flag the days on which the centre really answered calls."""
    answered = np.where(np.isfinite(volumes.answered), volumes.answered, volumes.calls)
    totals = np.nansum(answered, axis=1)
    days = np.maximum(by_weekday(volumes.has_data, volumes.weekdays), 1)
    usual = (by_weekday(totals, volumes.weekdays) / days)[volumes.weekdays]
    # A closed day may still log a few calls, and a small queue has days without any by chance.
    return volumes.has_data & ((totals > usual / 20) | (usual < 10))


def _closed_last_time(holiday: Integers, silent: Flags, seen: Flags) -> Flags:
    """Flag each named holiday that had next to no calls when it was last `seen`."""
    last_time = {name: closed for name, closed in zip(holiday[seen], silent[seen], strict=True) if name > 1}
    return np.array([last_time.get(name, False) for name in holiday])


def _next_open_day(marked: Flags, usually_open: Flags) -> Flags:
    """Flag the open day that follows each `marked` one."""
    open_days = np.flatnonzero(usually_open)
    follows = np.zeros(len(marked), dtype=bool)
    follows[open_days[1:]] = marked[open_days[:-1]]
    return follows


def _month_edges(month: Days, working: Flags) -> Integers:
    edges = np.zeros(len(month), dtype=np.int64)
    for each in np.unique(month):
        days = np.flatnonzero((month == each) & working)
        if len(days) >= 5:
            edges[days[[0, 1, 2, -2, -1]]] = [1, 2, 3, -2, -1]
    return edges
