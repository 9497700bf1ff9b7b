"""Synthetic inputs with known truth, made without the simulator so that they check the estimators alone."""

import numpy as np
import pandas as pd

from ccstats.estimate import Volumes

MONDAY = np.datetime64("2024-01-08")
HOURS = (np.arange(1440) + 0.5) / 60
# From nothing at 08:00 to a sharp peak and back by 18:00, as shares of the day by minute.
STEEP_CURVE = np.where((HOURS >= 8) & (HOURS < 18), 0.05 + np.sin(np.pi * (HOURS - 8) / 10) ** 6, 0)
STEEP_CURVE /= STEEP_CURVE.sum()
WEEK = np.array([1.3, 1.1, 1.0, 1.0, 0.9, 0.4, 0.0])


def censored_waits(law, rng, *, calls=40_000, mean_offer_s=60):
    """Whole-second waits of callers whose patience races the offer of an agent."""
    patience_s, offer_s = law.sample(rng, calls), rng.exponential(mean_offer_s, calls)
    hung_up = patience_s < offer_s
    wait_s = np.round(np.minimum(patience_s, offer_s))
    return pd.DataFrame({"wait_s": wait_s, "abandoned": hung_up * 1, "censored": ~hung_up * 1})


def arrival_times(rates_per_minute, rng):
    """Whole seconds from the first midnight, for a table of days by minutes."""
    minutes = np.repeat(np.arange(rates_per_minute.size), rng.poisson(rates_per_minute).ravel())
    return np.sort(np.floor(60 * (minutes + rng.random(len(minutes)))))


def volumes_of_times(time_s, days):
    counts = np.bincount((time_s // 1800).astype(int), minlength=48 * days)
    return volumes_of(counts.reshape(days, 48))


def weekly_rates(days, calls_a_day):
    """Expected calls by day and half-hour."""
    return calls_a_day * np.outer(WEEK[np.arange(days) % 7], STEEP_CURVE.reshape(48, 30).sum(axis=1))


def volumes_of(calls, **measures):
    """From tables of days by intervals. NaN calls are intervals without data."""
    minutes = 1440 // calls.shape[1]
    rows = pd.DataFrame({name: np.ravel(table) for name, table in {"calls": calls, **measures}.items()})
    rows["interval_start"] = MONDAY + np.arange(calls.size) * np.timedelta64(minutes, "m")
    return Volumes.from_counts(rows.dropna(subset="calls"), interval_minutes=minutes)
