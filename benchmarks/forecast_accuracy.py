"""Forecast accuracy on real calls, from rolling origins. No forecast sees its own day or any later one."""

import os
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ccstats.analysis.context import Context
from ccstats.config import Settings
from ccstats.estimate import Volumes, forecast_calls
from ccstats.estimate.forecast.calls import count_band
from ccstats.holiday_calendar import holidays_between
from ccstats.warehouse import Workspace

from .figures import Figure

US_ZONE, BANK_ZONE = "America/New_York", "Asia/Jerusalem"


def measure() -> list[Figure]:
    folder = os.environ.get("CCSTATS_REAL_DATA")
    if not folder:
        return [Figure("forecasts", "skipped: CCSTATS_REAL_DATA does not name the folder of real exports")]
    us_counts = pd.read_csv(Path(folder) / "us-bank-5min" / "bank_calls.csv", parse_dates=["interval_start"])
    bank_counts = ingested_counts(Path(folder) / "anonymous-bank")
    figures = []
    for zone, label in ((US_ZONE, ""), ("UTC", ", no holiday calendar")):
        rows = day_ahead(us_counts, zone)
        rmse, baseline = mean_daily_rmse(rows, "calls"), mean_daily_rmse(rows, "four_week_average")
        work, targeted = f"US bank, a day ahead{label}", not label
        figures += [
            Figure(
                f"{work}: mean daily RMSE",
                f"{rmse:.2f}",
                f"four-week average {baseline:.2f}",
                *(("18.0 or less", rmse <= 18) if targeted else ()),
            ),
            Figure(
                f"{work}: inside the 90% band",
                f"{coverage(rows):.1%}",
                "",
                *(("87 to 93%", 0.87 <= coverage(rows) <= 0.93) if targeted else ()),
            ),
        ]
    for zone, label in ((BANK_ZONE, ""), ("UTC", ", no holiday calendar")):
        rows = weeks_ahead(bank_counts, zone, weeks=1)
        figures.append(_against_average(f"Anonymous Bank, a week ahead{label}", rows, targeted=not label))
        if not label:
            figures.append(
                Figure("Anonymous Bank, a week ahead: inside the 90% band", f"{coverage(rows):.1%}")
            )
    rows = weeks_ahead(bank_counts, BANK_ZONE, weeks=6)
    return [*figures, _against_average("Anonymous Bank, the sixth week ahead", rows, targeted=False)]


def _against_average(work: str, rows: pd.DataFrame, *, targeted: bool) -> Figure:
    rmse, baseline = mean_daily_rmse(rows, "calls"), mean_daily_rmse(rows, "four_week_average")
    gain = 1 - rmse / baseline
    return Figure(
        f"{work}: mean daily RMSE",
        f"{rmse:.2f}, {gain:.1%} better",
        f"four-week average {baseline:.2f}",
        *(("3% better", gain >= 0.03) if targeted else ()),
    )


def ingested_counts(folder: Path) -> pd.DataFrame:
    from ccstats.analysis.ingest import ingest

    with tempfile.TemporaryDirectory() as scratch:
        context = Context(Workspace(Path(scratch) / "workspace"), Settings(timezone=BANK_ZONE))
        ingest(context, [folder]).raise_if_failed()
        return warehouse_counts(context.workspace)


def warehouse_counts(workspace: Workspace) -> pd.DataFrame:
    with workspace.read() as connection:
        return connection.execute(
            "SELECT interval_start::TIMESTAMP AS interval_start, offered AS calls, answered "
            "FROM kpi_interval WHERE queue = '(all)' ORDER BY ALL"
        ).df()


def day_ahead(counts: pd.DataFrame, zone: str) -> pd.DataFrame:
    """Each of the last 64 days, from the 100 days with data before it."""
    day = counts["interval_start"].dt.normalize()
    days = day.unique()
    holidays = _holidays(counts, zone)
    return pd.concat(
        _forecast(counts[day.between(days[i - 100], days[i - 1])], counts[day == days[i]], 5, holidays)
        for i in range(len(days) - 64, len(days))
    )


def weeks_ahead(counts: pd.DataFrame, zone: str, *, weeks: int) -> pd.DataFrame:
    """Each whole week from Monday, from all the data up to `weeks` before its end: at least four weeks."""
    day, week = counts["interval_start"].dt.normalize(), pd.Timedelta(days=7)
    holidays = _holidays(counts, zone)
    origins = pd.date_range(day.min() + 4 * week, day.max() - weeks * week, freq="W-MON")
    return pd.concat(
        _forecast(counts[day < origin], counts[(day - origin) // week == weeks - 1], 30, holidays)
        for origin in origins
    )


def _holidays(counts: pd.DataFrame, zone: str) -> dict[date, str]:
    first, last = counts["interval_start"].agg(["min", "max"])
    return holidays_between(first, last, zone)


def _forecast(
    past: pd.DataFrame, future: pd.DataFrame, minutes: int, holidays: dict[date, str]
) -> pd.DataFrame:
    """Every interval is scored. Where the forecast says closed, it counts as a forecast of no calls."""
    volumes = Volumes.from_counts(past, interval_minutes=minutes)
    since_last_day = (future["interval_start"] - pd.Timestamp(volumes.days[-1])) // pd.Timedelta(
        minutes=minutes
    )
    row, slot = np.divmod(since_last_day.to_numpy(), 1440 // minutes)
    forecast = forecast_calls(volumes, days_ahead=int(row.max()), holidays=holidays).forecast
    assert forecast is not None
    calls = forecast.calls[row, slot]
    lower, upper = count_band(calls, forecast.rate_cv[row, slot])
    return pd.DataFrame(
        {
            "day": forecast.days[row],
            "is_open": forecast.is_open[row, slot],
            "observed": future["calls"].to_numpy(),
            "calls": calls,
            "lower": lower,
            "upper": upper,
            "four_week_average": forecast.four_week_average[row, slot],
        }
    )


def mean_daily_rmse(rows: pd.DataFrame, column: str) -> float:
    return float(np.sqrt(((rows[column] - rows["observed"]) ** 2).groupby(rows["day"]).mean()).mean())


def coverage(rows: pd.DataFrame) -> float:
    return float(rows["observed"].between(rows["lower"], rows["upper"])[rows["is_open"]].mean())
