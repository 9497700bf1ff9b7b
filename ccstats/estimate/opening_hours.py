"""Infers when a team is open from when it answers calls."""

import numpy as np
import pandas as pd

from .uncertainty import Flags
from .volumes import MINUTES_PER_DAY, Volumes, by_weekday

RECENT_DAYS = 56
# A stretch in which this many answers were due, and none came, was closed.
_TELLING_SILENCE = 6.0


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

    latest = rows > rows.max(initial=0) - 14
    lately_known, lately_active = (by_weekday(x[latest], weekday[latest]) for x in (known, answered > 0))
    opened = (lately_active == 2) & (by_weekday(answered[latest], weekday[latest]) >= _TELLING_SILENCE)
    shut = (lately_known == 2) & (lately_active == 0) & (rate > _TELLING_SILENCE)
    is_open = ((active >= np.maximum(days / 3, 1)) & ~shut) | opened
    is_open = _with_quiet_stretches(is_open, answers, days) & (days > 0) & ~shut
    return np.asarray(is_open & ~_spill_over(is_open, rate))


def _with_quiet_stretches(is_open: Flags, answers: np.ndarray, days: np.ndarray) -> Flags:
    """Open the stretches whose answers are not clearly fewer than their quiet neighbours would suggest."""
    week, answers, days = is_open.ravel().copy(), answers.ravel(), days.ravel()
    slots = is_open.shape[1]
    if not week.any():
        return answers.reshape(7, slots) > 0
    reach = max(slots // 24, 1)
    rate = answers / np.maximum(days, 1)
    answering_weekdays = np.tile((answers.reshape(7, slots) > 0).sum(axis=0), 7)
    first = int(np.argmax(week))
    for start, end in _runs(~np.roll(week, -first)):
        places = (np.arange(start, end) + first) % len(week)
        beside = [np.arange(start - reach, start), np.arange(end, end + reach)]
        quieter = min(rate[(side + first) % len(week)].mean() for side in beside)
        due = quieter * days[places].sum()
        if answers[places].sum() >= due / 3 - _TELLING_SILENCE / 3 and len(places) <= slots // 4:
            week[places] = True
        else:
            # A small team's quiet ends of the day: answers came here, and at this time on other weekdays.
            week[places] = (answers[places] > 0) & (answering_weekdays[places] >= 3) & (quieter < 1)
    return week.reshape(7, slots)


def _spill_over(is_open: Flags, rate: np.ndarray) -> Flags:
    """The stray answers just before opening or after closing, by agents who came early or stayed late."""
    week, rate = is_open.ravel(), rate.ravel()
    stray = [~np.roll(week, side) & (rate < np.minimum(0.2 * np.roll(rate, -side), 3)) for side in (1, -1)]
    return np.asarray(
        ((stray[0] | stray[1]) & (np.maximum(np.roll(rate, 1), np.roll(rate, -1)) >= 3)).reshape(
            is_open.shape
        )
    )


def _runs(flags: Flags) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def as_stretches(is_open: Flags) -> pd.DataFrame:
    """Rows of `weekday` (1 for Monday), `opens_minute` and `closes_minute`."""
    minutes = MINUTES_PER_DAY // is_open.shape[1]
    rows = [
        (day + 1, start * minutes, end * minutes) for day in range(7) for start, end in _runs(is_open[day])
    ]
    return pd.DataFrame(rows, columns=["weekday", "opens_minute", "closes_minute"])


def from_stretches(stretches: pd.DataFrame, interval_minutes: int) -> Flags:
    """The reverse: an interval is open if any of it is. A stretch may run past midnight."""
    week = np.zeros(7 * MINUTES_PER_DAY, dtype=bool)
    for weekday, opens, closes in stretches[["weekday", "opens_minute", "closes_minute"]].to_numpy():
        week[((weekday - 1) * MINUTES_PER_DAY + np.arange(opens, closes)) % len(week)] = True
    return np.asarray(week.reshape(7, -1, interval_minutes).any(axis=2))
