"""Infers when a team is open from when it answers calls."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE

from ..silences import days_served, is_year_end, runs, shutdowns
from ..uncertainty import Flags, Floats
from ..volumes import MINUTES_PER_DAY, Integers, Volumes, by_weekday

Stretch = tuple[int, int, int]
"""A weekday (1 for Monday), and the minutes from its midnight at which a team opens and closes."""

RECENT_DAYS = 56
# A stretch in which this many answers were due, and none came, was closed.
_MIN_ANSWERS_DUE = 6.0
# Hours have changed once this many answers failed to come, or came where none used to.
_MIN_ANSWERS_CHANGED = 12.0


def team_opening_hours(
    teams: Mapping[str, Volumes],
    configured: Mapping[str, Sequence[Stretch]],
    special_days: Collection[date] = (),
) -> dict[str, tuple[Flags, str]]:
    """Each team's hours as `configured` for it, or else for `(all)`, or else as inferred from its volumes.

    Returns:
        By team, the flags of `infer_opening_hours` and their source. `(all)` is open when any team is.
    """
    hours = {}
    for team, volumes in teams.items():
        stretches = configured.get(team, configured.get(WHOLE_CENTRE))
        if stretches is None:
            hours[team] = infer_opening_hours(volumes, special_days), "inferred"
        else:
            hours[team] = from_stretches(stretches, int(volumes.interval_s // 60)), "configured"
    if hours:
        flags, sources = zip(*hours.values(), strict=True)
        hours[WHOLE_CENTRE] = np.any(flags, axis=0), "inferred" if "inferred" in sources else "configured"
    return hours


def infer_opening_hours(volumes: Volumes, special_days: Collection[date] = ()) -> Flags:
    """Whether each interval of each weekday is open, as 7 rows from Monday.

    An interval is open if calls were answered in it on a third of the recent such days. A stretch without
    answers is open too if so few calls were due that chance explains the silence. A change that two such days
    in a row show is followed, unless they are `special_days`, closed beside one, at the year's end, or within
    a shutdown.
    """
    is_special = np.isin(volumes.days, np.array(list(special_days), dtype="datetime64[D]"))
    is_usual = ~shutdowns(volumes, min_days=7) & (days_served(volumes) | ~is_special)
    rows = np.flatnonzero(is_usual)
    rows = rows[rows <= rows[volumes.has_data[rows]].max(initial=-1)][-RECENT_DAYS:]
    weekday, answered = volumes.weekdays[rows], volumes.served[rows]
    if not np.nansum(answered):
        answered = volumes.calls[rows]
    days, answers = by_weekday(np.isfinite(answered), weekday), by_weekday(answered, weekday)
    active = by_weekday(answered > 0, weekday)
    rate = answers / np.maximum(days, 1)

    is_telling = ~is_special[rows] & ~is_year_end(volumes.days[rows])
    is_bridge = np.convolve(is_special, np.ones(3))[1:-1].astype(bool) & ~days_served(volumes)
    is_telling &= ~is_bridge[rows]
    is_telling &= np.cumsum(volumes.has_data[rows]) > 0
    opened, shut = _recent_changes(answered[is_telling], weekday[is_telling])
    is_open = ((active >= np.maximum(days / 3, 1)) & ~shut) | opened
    is_open = _without_strays(_with_quiet_times(is_open, answers, days, active), answers, days)
    is_open = _without_holes(is_open, answers, days) & (days > 0) & ~shut
    return _without_strays(is_open & ~_spill_over(is_open, rate), answers, days) | opened


def _recent_changes(answered: Floats, weekday: Integers) -> tuple[Flags, Flags]:
    """The intervals that have opened, and those that have shut, within the last two to six weeks."""
    opened, shut = np.zeros((2, 7, answered.shape[1]), dtype=bool)
    if not len(answered):
        return opened, shut
    # A row that an export leaves out had no answers, except after the data's end.
    to_come = np.zeros(answered.shape, dtype=bool)
    to_come[-1] = np.isfinite(answered[-1]).any() & (np.cumsum(np.isfinite(answered[-1, ::-1]))[::-1] == 0)
    later = np.triu(weekday[:, None] == weekday, 1).astype(int) @ ~to_come
    for weeks in range(6, 1, -1):
        sides = (later < weeks) & ~to_come, later >= weeks
        (days, lately, active), (days_before, before, _) = (
            [by_weekday(np.where(side, table, 0), weekday) for table in (side, answered, answered > 0)]
            for side in sides
        )
        compared = (days == weeks) & (days_before > 0)
        due = before * weeks / np.maximum(days_before, 1)
        pace = lately.sum(axis=1, keepdims=True) / np.maximum(due.sum(axis=1, keepdims=True), 1e-9)
        # A day that has only become quiet is still open.
        is_dead = (pace < 0.02) & (lately.sum(axis=1, keepdims=True) <= 3 * weeks)
        due_now = due * np.where(is_dead, 1, np.minimum(pace, 1))
        now_shut = _clear_stretches(compared & (lately <= 0.1 * due_now), due_now - 5 * lately)
        now_open = _clear_stretches(compared & (due <= 0.1 * lately) & (lately > 0), lately - 5 * due)
        # One evening's overtime is no change.
        for day in range(7):
            for start, end in runs(now_open[day]):
                now_open[day, start:end] = active[day, start:end].max() == weeks
        opened, shut = (opened & ~now_shut) | now_open, (shut & ~now_open) | now_shut
    return opened, shut


def _clear_stretches(differs: Flags, answers: Floats) -> Flags:
    """The stretches that `differ` by enough `answers`, on their own weekday or on all weekdays together."""
    is_clear = np.zeros_like(differs)
    for day in range(7):
        for start, end in runs(differs[day]):
            is_clear[day, start:end] = answers[day, start:end].sum() >= _MIN_ANSWERS_CHANGED
    on_most_days = (answers.sum(axis=0) > 0) & (differs.sum(axis=0) >= 4)
    for start, end in runs(on_most_days):
        if answers[:, start:end].sum() >= 2 * _MIN_ANSWERS_CHANGED:
            is_clear[:, start:end] |= differs[:, start:end]
    return is_clear


def _could_be_chance(answers: float, due: float) -> bool:
    """Whether so few `answers` are not clearly fewer than were `due` had the team been open."""
    return 3 * answers >= due - _MIN_ANSWERS_DUE


def _with_quiet_times(is_open: Flags, answers: Floats, days: Floats, active: Floats) -> Flags:
    """Open the stretches at times of day that are served in general, unless this weekday clearly differs."""
    is_open = is_open.copy()
    served = active.sum(axis=0) >= np.maximum(2, days.sum(axis=0) / 25)
    due = days * answers.sum(axis=0) / np.maximum(days.sum(axis=0), 1)
    for weekday in np.flatnonzero(answers.any(axis=1)):
        for start, end in runs(served & ~is_open[weekday]):
            cells = weekday, slice(start, end)
            is_open[cells] = _could_be_chance(answers[cells].sum(), due[cells].sum())
    return is_open


def _without_holes(is_open: Flags, answers: Floats, days: Floats) -> Flags:
    """Open the stretches of up to six hours that are not clearly quieter than the hour on either side."""
    week, answers, days = is_open.ravel().copy(), answers.ravel(), days.ravel()
    hour = max(is_open.shape[1] // 24, 1)
    rate = answers / np.maximum(days, 1)
    first = int(np.argmax(week))
    for start, end in runs(~np.roll(week, -first)):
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
    for start, end in runs(np.roll(week, -first)):
        stretch = (np.arange(start, end) + first) % len(week)
        week[stretch] = answers[stretch].sum() >= min(3 + days[stretch].max() / 2, answers.sum() / 100)
    return week.reshape(is_open.shape)


def as_stretches(is_open: Flags) -> pd.DataFrame:
    """Rows of `weekday` (1 for Monday), `opens_minute` and `closes_minute`."""
    minutes = MINUTES_PER_DAY // is_open.shape[1]
    rows = [
        (day + 1, start * minutes, end * minutes) for day in range(7) for start, end in runs(is_open[day])
    ]
    return pd.DataFrame(rows, columns=["weekday", "opens_minute", "closes_minute"])


def from_stretches(stretches: Iterable[Stretch], interval_minutes: int) -> Flags:
    """Flags by weekday and interval. An interval is open if any of it is. A stretch may run past midnight."""
    week = np.zeros(7 * MINUTES_PER_DAY, dtype=bool)
    for weekday, opens, closes in stretches:
        week[((weekday - 1) * MINUTES_PER_DAY + np.arange(opens, closes)) % len(week)] = True
    return np.asarray(week.reshape(7, -1, interval_minutes).any(axis=2))
