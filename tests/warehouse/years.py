"""Synthetic weeks of calls, to which the accidents of a centre's year are done."""

from datetime import date, timedelta

import numpy as np
import pandas as pd

WEEKDAYS = (1, 1, 1, 1, 1, 0, 0)
EVERY_DAY = (1, 1, 1, 1, 1, 0.6, 0.5)


def calls(
    first, last, per_day, queue="sales", *, week=WEEKDAYS, hours=(9, 17), without=(), agents="a", seed=0
):
    """Poisson calls from the day `first` to `last`. Nine in ten are answered at once, by one of 8 agents."""
    rng = np.random.default_rng([seed, *queue.encode(), *first.encode()])
    days = pd.date_range(first, last).difference(pd.to_datetime(list(without)))
    midnights = days.repeat(rng.poisson(per_day * np.take(week, days.weekday)))
    size = len(midnights)
    answered = rng.random(size) < 0.9
    return pd.DataFrame(
        {
            "arrived_at": midnights
            + pd.to_timedelta(rng.integers(3600 * hours[0], 3600 * hours[1], size), "s"),
            "queue": queue,
            "outcome": np.where(answered, "answered", "abandoned"),
            "wait_s": np.where(answered, 0, rng.exponential(40, size).round()),
            "talk_s": np.where(answered, rng.exponential(200, size).round() + 1, np.nan),
            "agent": np.where(answered, np.char.add(agents, rng.integers(8, size=size).astype(str)), None),
        }
    ).sort_values("arrived_at")


def single(*times, queue="sales", outcome="abandoned"):
    """One call at each of the times."""
    return pd.DataFrame(
        {"arrived_at": pd.to_datetime(times), "queue": queue, "outcome": outcome, "wait_s": 30}
    )


def as_counts(log):
    """The log as an hourly report, which omits empty hours."""
    hours = log.groupby(["queue", log["arrived_at"].dt.floor("h").rename("interval_start")])
    answered = hours["outcome"].agg(lambda outcomes: (outcomes == "answered").sum())
    return pd.DataFrame({"calls": hours.size(), "answered": answered, "interval_minutes": 60}).reset_index()


def days_from(first, count):
    return [date.fromisoformat(first) + timedelta(days=day) for day in range(count)]
