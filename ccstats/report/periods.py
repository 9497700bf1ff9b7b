"""Finds the stretches of a week that went worst."""

import pandas as pd

from .units import CLOCK, DAY

LONGEST_STRETCH_MINUTES = 120


def worst_stretches(
    intervals: pd.DataFrame, shortfall: pd.Series, interval_minutes: int, *, least: float, most: int
) -> list[pd.DataFrame]:
    """The rows of up to `most` stretches, one a day and worst first, that fall short by `least` or more."""
    length = pd.Timedelta(minutes=max(LONGEST_STRETCH_MINUTES, interval_minutes))
    rows = intervals.assign(shortfall=shortfall.astype(float).fillna(0))
    stretches = []
    for _, day in rows.groupby(rows["interval_start"].dt.date):
        sums = day.rolling(length, on="interval_start")["shortfall"].sum()
        end = day["interval_start"][sums.idxmax()]
        window = day[day["interval_start"].between(end - length, end, inclusive="right")]
        short = window.index[window["shortfall"] > 0]
        if len(short) and window["shortfall"].sum() >= least:
            stretches.append(window.loc[short[0] : short[-1]])
    return sorted(stretches, key=lambda stretch: -stretch["shortfall"].sum())[:most]


def when(stretch: pd.DataFrame, interval_minutes: int) -> str:
    """Such as "Wed 23 Jun 10:00–12:00"."""
    start = stretch["interval_start"].iloc[0]
    end = stretch["interval_start"].iloc[-1] + pd.Timedelta(minutes=interval_minutes)
    return f"{DAY(start)} {CLOCK(start)}–{CLOCK(end).replace('00:00', '24:00')}"
