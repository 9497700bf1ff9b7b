"""Finds the stretches of a week that went worst."""

import numpy as np
import pandas as pd

from .units import CLOCK, DAY

MAX_STRETCH_MINUTES = 120


def worst_stretches(
    intervals: pd.DataFrame,
    shortfall: pd.Series,
    interval_minutes: int,
    *,
    min_total: float = 1,
    limit: int = 1,
) -> list[pd.DataFrame]:
    """The rows of up to `limit` stretches, one a day and worst first, that are `min_total` or more short."""
    rows = intervals.assign(shortfall=shortfall.astype(float).fillna(0))
    longest = pd.Timedelta(minutes=max(MAX_STRETCH_MINUTES, interval_minutes))
    stretches = [_worst_of_day(day, longest) for _, day in rows.groupby(rows["interval_start"].dt.date)]
    stretches.sort(key=lambda stretch: -stretch["shortfall"].sum())
    return [stretch for stretch in stretches[:limit] if stretch["shortfall"].sum() >= min_total]


def _worst_of_day(day: pd.DataFrame, longest: pd.Timedelta) -> pd.DataFrame:
    """The consecutive rows with the largest total shortfall. Good neighbours do not dilute a bad interval."""
    starts = day["interval_start"]
    totals = np.append(0, day["shortfall"].cumsum())
    ends = starts.searchsorted(starts + longest)
    spans = [(first, end) for first in range(len(day)) for end in range(first + 1, ends[first] + 1)]
    # Of equal totals the shortest wins, so that intervals without calls do not pad a stretch.
    first, end = max(spans, key=lambda at: (round(totals[at[1]] - totals[at[0]], 6), at[0] - at[1]))
    return day.iloc[first:end]


def when(stretch: pd.DataFrame, interval_minutes: int) -> str:
    """Such as "Wed 23 Jun 10:00–12:00"."""
    start = stretch["interval_start"].iloc[0]
    end = stretch["interval_start"].iloc[-1] + pd.Timedelta(minutes=interval_minutes)
    return f"{DAY(start)} {CLOCK(start)}–{CLOCK(end).replace('00:00', '24:00')}"
