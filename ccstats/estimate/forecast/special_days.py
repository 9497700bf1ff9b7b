"""What the calendar says about each day: holidays, the days around them, and its place in the month."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ..silences import days_served, is_year_end, runs, shutdowns
from ..uncertainty import Flags, Floats
from ..volumes import Days, Integers, Volumes, weekdays
from .working_week import Change, find_changes, like_days

# A holiday may lower the volume this many days either side: from Monday to Good Friday, say.
_SPELL_DAYS = 4
# A public holiday that has not been seen is closed if this share of those seen were, and at least two.
_MIN_CLOSED_SHARE = 0.75
_NOT_PUBLIC = ("Year end", "Listed holiday")
# Most firms that close on the other holidays of the United States work on these.
_OFTEN_WORKED = (
    "Columbus",
    "Indigenous",
    "Veterans",
    "Martin Luther",
    "Washington",
    "Presidents",
    "Juneteenth",
)


@dataclass(frozen=True)
class Calendar:
    """Consecutive days from the start of the history to the end of the forecast."""

    days: Days
    holiday: Integers
    """A number for each holiday's name; 0 on other days."""
    is_public: Flags
    """Holidays other than the user's own and the working days around Christmas."""
    spell: Integers
    """A number for each run of days around holidays, or at a year's end; 0 on other days."""
    is_closed: Flags
    """Holidays and shutdowns on which a usually open centre was, or will be, closed."""
    is_shutdown: Flags
    """The past days of a closure that nobody listed."""
    like: Integers
    """The same for days that are alike: the weekday, and 7 or more before that weekday changed for good."""
    busyness: Floats
    """1 on the busy weekdays and less on the quiet ones, which have less to lose to a holiday."""
    before_holiday: Flags
    after_holiday: Floats
    """1 on the first open day after a holiday, when put-off calls come, and less on the second."""
    after_gap: Flags
    """The first open day after one without data, which may have been a closure that nobody listed."""
    month_phase: Floats
    month_edge: Integers
    """1, 2 and 3 on a month's first working days, -1 and -2 on its last, else 0."""
    day_of_month: Integers
    changes: list[Change]

    @classmethod
    def of(
        cls,
        volumes: Volumes,
        is_open: Flags,
        days_ahead: int,
        holidays: Mapping[date, str],
        closed_days: Collection[date],
    ) -> "Calendar":
        """From all of the past `volumes`, those outside opening hours included."""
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
        is_public = np.array([not holidays.get(day, _NOT_PUBLIC[0]).startswith(_NOT_PUBLIC) for day in dates])
        is_major = is_public & [not holidays.get(day, "").startswith(_OFTEN_WORKED) for day in dates]
        changes = find_changes(volumes, _ordinary_days(volumes, holiday > 0, past, usually_open))
        like = weekdays(days)
        like[past] = like_days(volumes.weekdays, changes)
        history = volumes.while_open(is_open)
        silent, is_shutdown = np.zeros((2, len(days)), dtype=bool)
        silent[past] = usually_open[past] & ~days_served(history, like[past])
        is_shutdown[past] = shutdowns(history, 3, like[past]) & history.has_data & (holiday[past] == 0)
        # The last day may have only just begun, and a holiday within a gap in the data shows nothing.
        seen = usually_open & past & (like < 7) & (days < volumes.days[-1]) & (np.cumsum(past & ~silent) > 0)
        seen[past] &= history.has_data | ~shutdowns(history, 12, like[past])
        will_close = listed | _closed_as_before(days, holiday, is_major, silent, seen)
        is_closed = will_close.copy()
        # A holiday on which a few calls were answered still shows how quiet holidays are.
        is_closed[past] = silent[past] & (holiday[past] > 0) & ~days_served(history, like[past], share=0.01)
        is_closed |= is_shutdown | (silent & listed)
        is_closed[days == volumes.days[-1]] &= (will_close | is_shutdown)[days == volumes.days[-1]]
        working = (open_share > 0.6 * open_share.max())[weekdays(days)] & (holiday == 0)
        month = days.astype("datetime64[M]")
        day_of_month = (days - month).astype(np.int64) + 1
        reopening = _next_open_day((holiday > 0) | is_shutdown, usually_open)
        columns = {
            "days": days,
            "holiday": holiday,
            "is_public": is_public,
            "spell": _spells(days, (holiday > 0) | is_shutdown),
            "is_closed": is_closed,
            "is_shutdown": is_shutdown,
            "like": like,
            "busyness": _busyness(history, like[past], is_public[past])[weekdays(days)],
            "before_holiday": np.roll(holiday > 0, -1) & (holiday == 0),
            "after_holiday": np.maximum(reopening, 0.4 * _next_open_day(reopening, usually_open))
            * (holiday == 0),
            "after_gap": _next_open_day(silent & (holiday == 0), usually_open),
            "month_phase": (day_of_month - 0.5) / ((month + 1) - month.astype("datetime64[D]")).astype(float),
            "month_edge": _month_edges(month, working),
            "day_of_month": day_of_month,
        }
        wanted = (days >= volumes.days[0]) & (days <= volumes.days[-1] + days_ahead)
        return cls(**{name: column[wanted] for name, column in columns.items()}, changes=changes)

    def likeness_in_month(self, rows: Integers, columns: Integers) -> Floats:
        """From 1 for days at the same point of their months, to nearly 0 for days a week apart in them."""
        angle = 2 * np.pi * self.month_phase
        cosine = np.outer(np.cos(angle[rows]), np.cos(angle[columns]))
        cosine += np.outer(np.sin(angle[rows]), np.sin(angle[columns]))
        return np.exp(3 * (cosine - 1))


def _ordinary_days(volumes: Volumes, is_holiday: Flags, past: Flags, usually_open: Flags) -> Flags:
    """The past days that show the working week. One that is no longer open needs no data to show it."""
    beside_holiday = is_holiday | np.roll(is_holiday, 1) | np.roll(is_holiday, -1)
    known = np.isfinite(volumes.calls).sum(axis=1)
    usable = ~beside_holiday[past] & ~is_year_end(volumes.days) & ~shutdowns(volumes, min_days=7)
    usable &= (known > 0) | ~usually_open[past]
    # The first and the last day may be cut short.
    usable[0] = False
    usable[-1] &= len(known) > 7 and known[-1] >= known[-8]
    return usable


def _spells(days: Days, is_holiday: Flags) -> Integers:
    near = is_holiday.copy()
    for step in range(1, _SPELL_DAYS + 1):
        near[:-step] |= is_holiday[step:]
        # The lull ends with the holiday's own week: the Monday after Thanksgiving is no quiet day.
        near[step:] |= is_holiday[:-step] & (weekdays(days[step:]) >= step)
    spell = np.zeros(len(days), dtype=np.int64)
    for number, (start, end) in enumerate(runs(near | is_year_end(days)), start=1):
        spell[start:end] = number
    return spell


def _busyness(history: Volumes, like: Integers, is_holiday: Flags) -> Floats:
    """How far each weekday's volume lies above a holiday's, on a log scale on which the busy ones have 1."""
    totals, has_data = np.nansum(history.calls, axis=1), history.has_data
    days = (totals[has_data & (like == weekday)] for weekday in range(7))
    usual = np.array([np.median(own) if len(own) else 0 for own in days]) + 1
    seen = totals[has_data & is_holiday]
    floor = min(np.median(seen) + 1 if len(seen) else np.inf, 0.4 * usual.max())
    return np.asarray(np.clip(np.log(usual / floor) / np.log(0.8 * usual.max() / floor), 0.15, 1))


def _closed_as_before(days: Days, holiday: Integers, is_major: Flags, silent: Flags, seen: Flags) -> Flags:
    """Flag each named holiday that was `silent` when last `seen`. A new one follows others of its kind."""
    last_time = {name: closed for name, closed in zip(holiday[seen], silent[seen], strict=True) if name > 1}
    others = silent[seen & is_major][-12:]
    closes = is_major & (others.sum() >= max(2, _MIN_CLOSED_SHARE * len(others)))
    dates = pd.DatetimeIndex(days).strftime("%m-%d")
    # Whoever closes on any holiday closes on Christmas Day, so one is evidence enough.
    closes |= is_major & (dates == "12-25") & (others.sum() >= max(1, len(others) / 2))
    # The days that fell on last year's weekend belong to the same break as those around them.
    is_between = (dates >= "12-27") & (holiday > 1) & ~is_major
    between = silent[seen & is_between][-3:]
    closes |= is_between & (len(between) >= 2) & between.all()
    return np.array([last_time.get(name, rule) for name, rule in zip(holiday, closes, strict=True)])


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
