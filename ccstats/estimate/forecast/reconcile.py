"""Makes forecasts add up, and lays them out on the calendar.

A team's own forecast is kept, since pooled calls are the less noisy. Its queues share it out in proportion
to theirs, and the whole centre is the sum of its teams.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
import pandas as pd

from ..volumes import MINUTES_PER_DAY, Days
from .calls import Forecast, count_band


def shared_out(team: Forecast, queues: Sequence[Forecast]) -> list[Forecast]:
    calls = team.calls / np.maximum(sum(queue.calls for queue in queues), 1e-300)
    # A trace of every queue's calls takes the team's redials if none of its queues shows any.
    again = [(queue.calls - queue.first_attempts + 1e-9 * queue.calls) * calls for queue in queues]
    redials = (team.calls - team.first_attempts) / np.maximum(sum(again), 1e-300)
    return [
        replace(
            queue,
            calls=queue.calls * calls,
            first_attempts=np.maximum(queue.calls * calls - own * redials, 0),
        )
        for queue, own in zip(queues, again, strict=True)
    ]


def summed(centre: Forecast | None, teams: Sequence[Forecast]) -> Forecast:
    """The sum of the teams. Its errors are from the centre's own forecast, which sees what teams share."""
    calls = np.sum([team.calls for team in teams], axis=0)
    work_s = np.sum([np.where(team.is_open, team.calls * team.aht_s, 0) for team in teams], axis=0)
    return replace(
        centre or max(teams, key=lambda team: team.calls.sum()),
        is_open=np.any([team.is_open for team in teams], axis=0),
        calls=calls,
        first_attempts=np.sum([team.first_attempts for team in teams], axis=0),
        aht_s=work_s / np.where(calls > 0, calls, np.nan),
        four_week_average=np.sum([team.four_week_average for team in teams], axis=0),
    )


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
        }
    )


def by_day(intervals: pd.DataFrame) -> pd.DataFrame:
    """The days of rows from `by_interval`."""
    days, first, day = np.unique(intervals["day"].to_numpy(), return_index=True, return_inverse=True)
    calls, first_attempts, work_s = (
        np.bincount(day, column).astype(float)
        for column in (
            intervals["calls"],
            intervals["first_attempts"],
            intervals["calls"] * intervals["aht_s"],
        )
    )
    lower, upper = count_band(calls, intervals["day_cv"].to_numpy()[first])
    aht_s = work_s / np.where(calls > 0, calls, np.nan)
    return pd.DataFrame(
        {
            "day": days,
            "calls": calls,
            "lower": lower,
            "upper": upper,
            "first_attempts": first_attempts,
            "aht_s": aht_s,
        }
    )
