"""Infers when a team is open from when it answers calls."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE

from ..uncertainty import Flags, Floats
from ..volumes import MINUTES_PER_DAY, Volumes, by_weekday

Stretch = tuple[int, int, int]
"""A weekday (1 for Monday), and the minutes from its midnight at which a team opens and closes."""

RECENT_DAYS = 56
# A stretch in which this many answers were due, and none came, was closed.
_MIN_ANSWERS_DUE = 6.0


def team_opening_hours(
    teams: Mapping[str, Volumes], configured: Mapping[str, Sequence[Stretch]]
) -> dict[str, tuple[Flags, str]]:
    """Each team's hours as `configured` for it, or else for `(all)`, or else as inferred from its volumes.

    Returns:
        By team, the flags of `infer_opening_hours` and their source. `(all)` is open when any team is.
    """
    hours = {}
    for team, volumes in teams.items():
        stretches = configured.get(team, configured.get(WHOLE_CENTRE))
        if stretches is None:
            hours[team] = infer_opening_hours(volumes), "inferred"
        else:
            hours[team] = from_stretches(stretches, int(volumes.interval_s // 60)), "configured"
    if hours:
        flags, sources = zip(*hours.values(), strict=True)
        hours[WHOLE_CENTRE] = np.any(flags, axis=0), "inferred" if "inferred" in sources else "configured"
    return hours


def infer_opening_hours(volumes: Volumes) -> Flags:
    """Whether each interval of each weekday is open, as 7 rows from Monday.

    An interval is open if calls were answered in it on a third of the recent such days, or on the last two.
    A stretch without answers is open too if so few calls were due that chance explains the silence.
    """
    with_data = np.flatnonzero(volumes.has_data)
    rows = with_data[with_data > with_data[-1] - RECENT_DAYS] if len(with_data) else with_data
    weekday = volumes.weekdays[rows]
    answered = np.where(np.isfinite(volumes.answered[rows]), volumes.answered[rows], volumes.calls[rows])
    if not np.nansum(answered):
        answered = volumes.calls[rows]
    known = np.isfinite(answered)
    days, answers = by_weekday(known, weekday), by_weekday(answered, weekday)
    active = by_weekday(answered > 0, weekday)
    rate = answers / np.maximum(days, 1)

    def lately(table: np.ndarray, weeks: int) -> Floats:
        latest = rows > rows.max(initial=0) - 7 * weeks
        return by_weekday(table[latest], weekday[latest])

    opened = (lately(answered > 0, 2) == 2) & (lately(answered, 2) >= _MIN_ANSWERS_DUE)
    # Two silent weeks are too few: Christmas and New Year fall on the same weekday.
    shut = (lately(known, 3) == 3) & (lately(answered, 3) == 0) & (rate > _MIN_ANSWERS_DUE)
    is_open = ((active >= np.maximum(days / 3, 1)) & ~shut) | opened
    is_open = _without_strays(_with_quiet_times(is_open, answers, days, active), answers, days)
    is_open = _without_holes(is_open, answers, days) & (days > 0) & ~shut
    return _without_strays(is_open & ~_spill_over(is_open, rate), answers, days)


def _could_be_chance(answers: float, due: float) -> bool:
    """Whether so few `answers` are not clearly fewer than were `due` had the team been open."""
    return 3 * answers >= due - _MIN_ANSWERS_DUE


def _with_quiet_times(is_open: Flags, answers: Floats, days: Floats, active: Floats) -> Flags:
    """Open the stretches at times of day that are served in general, unless this weekday clearly differs."""
    is_open = is_open.copy()
    served = active.sum(axis=0) >= np.maximum(2, days.sum(axis=0) / 25)
    due = days * answers.sum(axis=0) / np.maximum(days.sum(axis=0), 1)
    for weekday in np.flatnonzero(answers.any(axis=1)):
        for start, end in _runs(served & ~is_open[weekday]):
            cells = weekday, slice(start, end)
            is_open[cells] = _could_be_chance(answers[cells].sum(), due[cells].sum())
    return is_open


def _without_holes(is_open: Flags, answers: Floats, days: Floats) -> Flags:
    """Open the stretches of up to six hours that are not clearly quieter than the hour on either side."""
    week, answers, days = is_open.ravel().copy(), answers.ravel(), days.ravel()
    hour = max(is_open.shape[1] // 24, 1)
    rate = answers / np.maximum(days, 1)
    first = int(np.argmax(week))
    for start, end in _runs(~np.roll(week, -first)):
        hole, before, after = (
            (np.arange(*span) + first) % len(week)
            for span in ((start, end), (start - hour, start), (end, end + hour))
        )
        due = min(rate[before].mean(), rate[after].mean()) * days[hole].sum()
        week[hole] = len(hole) <= is_open.shape[1] // 4 and _could_be_chance(answers[hole].sum(), due)
    return week.reshape(is_open.shape)


def _spill_over(is_open: Flags, rate: Floats) -> Flags:
    """The stray answers just before opening or after closing, by agents who came early or stayed late."""
    week, rate = is_open.ravel(), rate.ravel()
    stray = [~np.roll(week, side) & (rate < np.minimum(0.2 * np.roll(rate, -side), 3)) for side in (1, -1)]
    beside_busy = np.maximum(np.roll(rate, 1), np.roll(rate, -1)) >= 3
    return np.asarray((stray[0] | stray[1]) & beside_busy).reshape(is_open.shape)


def _without_strays(is_open: Flags, answers: Floats, days: Floats) -> Flags:
    """Close the lone stretches with next to no answers, each of which would cost a whole shift."""
    week, answers, days = is_open.ravel().copy(), answers.ravel(), days.ravel()
    first = int(np.argmin(week))
    for start, end in _runs(np.roll(week, -first)):
        stretch = (np.arange(start, end) + first) % len(week)
        week[stretch] = answers[stretch].sum() >= min(3 + days[stretch].max() / 2, answers.sum() / 100)
    return week.reshape(is_open.shape)


def _runs(flags: Flags) -> list[tuple[int, int]]:
    """The start and end of each run of true flags."""
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def as_stretches(is_open: Flags) -> pd.DataFrame:
    """Rows of `weekday` (1 for Monday), `opens_minute` and `closes_minute`."""
    minutes = MINUTES_PER_DAY // is_open.shape[1]
    rows = [
        (day + 1, start * minutes, end * minutes) for day in range(7) for start, end in _runs(is_open[day])
    ]
    return pd.DataFrame(rows, columns=["weekday", "opens_minute", "closes_minute"])


def from_stretches(stretches: Iterable[Stretch], interval_minutes: int) -> Flags:
    """Flags by weekday and interval. An interval is open if any of it is. A stretch may run past midnight."""
    week = np.zeros(7 * MINUTES_PER_DAY, dtype=bool)
    for weekday, opens, closes in stretches:
        week[((weekday - 1) * MINUTES_PER_DAY + np.arange(opens, closes)) % len(week)] = True
    return np.asarray(week.reshape(7, -1, interval_minutes).any(axis=2))
