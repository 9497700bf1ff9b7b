"""Weekly calls up to a year ahead at Vancouver's 3-1-1 centre, from rolling origins, against two rivals."""

import os
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ccstats.estimate import Volumes, forecast_calls, forecast_weeks
from ccstats.estimate.forecast.calls import count_band
from ccstats.holiday_calendar import holidays_between

from .figures import Figure

ZONE = "America/Vancouver"
WEEKS = 52
HORIZONS = (1, 4, 13, 52)
# The constants were chosen on the data before this day.
LATER_FROM = pd.Timestamp("2016-01-04")
WEEK = pd.Timedelta(weeks=1)


def measure() -> list[Figure]:
    folder = os.environ.get("CCSTATS_REAL_DATA")
    if not folder:
        return [Figure("a year ahead", "skipped: CCSTATS_REAL_DATA does not name the folder of real exports")]
    calls = daily_calls(Path(folder))
    early, mondays = calls[calls.index < LATER_FROM], origins(calls)
    figures: list[Figure] = []
    for name, known, starts in (
        ("to 2015", early, mondays[mondays < LATER_FROM]),
        ("from 2016", calls, mondays[mondays >= LATER_FROM]),
    ):
        figures += _weekly_figures(name, weekly_rows(known, starts))
        figures += _daily_figures(name, daily_rows(known, starts))
    return figures


def weekly_rows(calls: pd.Series, starts: pd.DatetimeIndex) -> pd.DataFrame:
    """A row for each origin and week ahead, with what came and each method's forecast."""
    holidays = holidays_between(calls.index[0], calls.index[-1] + WEEKS * WEEK, ZONE)
    parts = []
    for origin in starts:
        past = calls[calls.index < origin]
        ours = forecast_weeks(volumes_of(past), holidays=holidays)
        columns = {
            "weeks_left": ((calls.index[-1] - origin).days + 1) // 7,
            "ahead": np.arange(WEEKS) + 1,
            "observed": by_week(calls.reindex(pd.date_range(origin, periods=7 * WEEKS)).to_numpy()),
            "calls": ours.calls,
            "lower": ours.lower,
            "upper": ours.upper,
            "last_year": last_year_scaled(past),
            "mstl": mstl(past),
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).dropna()


def daily_rows(calls: pd.Series, starts: pd.DatetimeIndex) -> pd.DataFrame:
    """The product's daily forecast for 13 weeks, from 56 weeks in full and the day totals before them."""
    holidays = holidays_between(calls.index[0], calls.index[-1] + WEEKS * WEEK, ZONE)
    parts = []
    for origin in starts:
        past = volumes_of(calls[calls.index < origin])
        ours = forecast_calls(past.last(56 * 7), earlier=past, days_ahead=91, holidays=holidays).forecast
        assert ours is not None
        lower, upper = count_band(ours.calls[1:, 0], ours.rate_cv[1:, 0])
        columns = {
            "ahead": np.arange(91) // 7 + 1,
            "observed": calls.reindex(ours.days[1:]).to_numpy(),
            "calls": ours.calls[1:, 0],
            "lower": lower,
            "upper": upper,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts).dropna()


def error(rows: pd.DataFrame, column: str) -> float:
    return float((rows[column] - rows["observed"]).abs().sum() / rows["observed"].sum())


def coverage(rows: pd.DataFrame) -> float:
    return float(rows["observed"].between(rows["lower"], rows["upper"]).mean())


def _weekly_figures(name: str, rows: pd.DataFrame) -> Iterator[Figure]:
    for weeks in HORIZONS:
        scored = rows[(rows["ahead"] <= weeks) & (rows["weeks_left"] >= weeks)]
        alone = scored[scored["ahead"] == weeks]
        ours, last_year, by_mstl = (error(scored, column) for column in ("calls", "last_year", "mstl"))
        gain, inside = 1 - ours / min(last_year, by_mstl), coverage(scored)
        yield Figure(
            f"Vancouver {name}, weekly totals over {weeks} weeks ({len(alone)} origins)",
            f"{ours:.2%}, {gain:.1%} better; {inside:.1%} inside the band; "
            f"the last week alone {error(alone, 'calls'):.1%}",
            f"last year scaled {last_year:.2%} ({error(alone, 'last_year'):.1%}), "
            f"MSTL {by_mstl:.2%} ({error(alone, 'mstl'):.1%})",
            f"{'5% better' if weeks == WEEKS else 'better'}, and 85 to 95%",
            gain > (0.05 if weeks == WEEKS else 0) and 0.85 <= inside <= 0.95,
        )


def _daily_figures(name: str, rows: pd.DataFrame) -> Iterator[Figure]:
    for first, last in ((1, 1), (2, 4), (5, 13)):
        scored = rows[rows["ahead"].between(first, last)]
        measured = f"{error(scored, 'calls'):.1%}; {coverage(scored):.1%} inside the band"
        yield Figure(f"Vancouver {name}, day totals in weeks {first} to {last}", measured)


def daily_calls(folder: Path) -> pd.Series:
    """The calls offered by date, with NaN for a date that the file lacks."""
    path = folder / "vancouver-311" / "3-1-1-contact-centre-metrics.csv"
    rows = pd.read_csv(path, sep=";", parse_dates=["Date"])
    return rows.groupby("Date")["CallsOffered"].sum().asfreq("D").astype(float)


def origins(calls: pd.Series, every_weeks: int = 3) -> pd.DatetimeIndex:
    """Mondays, from when MSTL has the two years that it needs."""
    return pd.date_range(calls.index[0] + 105 * WEEK, calls.index[-1] - WEEK, freq="W-MON")[::every_weeks]


def volumes_of(calls: pd.Series) -> Volumes:
    counts = calls.dropna().rename_axis("interval_start").reset_index(name="calls")
    return Volumes.from_counts(counts, interval_minutes=1440)


def by_week(days: np.ndarray) -> np.ndarray:
    return np.asarray(days).reshape(-1, 7).sum(axis=1)


def last_year_scaled(past: pd.Series) -> np.ndarray:
    """The same week of last year, times the last 13 weeks over the same 13 of the year before."""
    weeks = by_week(past.interpolate().to_numpy()[-7 * (52 + 13) :])
    return np.asarray(weeks[13:] * weeks[-13:].sum() / weeks[:13].sum())


def mstl(past: pd.Series) -> np.ndarray:
    """Last year's weekly and yearly seasons by MSTL, plus the best exponential smoothing of the rest."""
    from statsmodels.tsa.holtwinters import ExponentialSmoothing
    from statsmodels.tsa.seasonal import MSTL

    calls = past.interpolate().to_numpy()
    seasons = MSTL(calls, periods=(7, 365), stl_kwargs={"seasonal_deg": 0, "inner_iter": 2}).fit().seasonal
    rest, trends = calls - seasons.sum(axis=1), ({}, {"trend": "add"}, {"trend": "add", "damped_trend": True})
    with warnings.catch_warnings(action="ignore"):
        fits = [ExponentialSmoothing(rest, **trend).fit(use_brute=False) for trend in trends]
    level = min(fits, key=lambda fit: fit.aicc).forecast(7 * WEEKS)
    return by_week(level + np.resize(seasons[-7:, 0], 7 * WEEKS) + seasons[-365:-1, 1])
