"""The backtest and the replay on two real centres. CCSTATS_REAL_DATA names the folder of their exports."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from ccstats.analysis.context import Context
from ccstats.analysis.ingest import ingest
from ccstats.analysis.steps import run_step
from ccstats.config import Settings
from ccstats.plan.backtest.scores import score
from ccstats.warehouse import Workspace

from . import replays
from .figures import Figure
from .forecast_accuracy import BANK_ZONE
from .known_centres import table

# The folder, the time zone, and the targets for a day's error in service level and abandonment, in points.
CENTRES = {
    "Anonymous Bank": ("anonymous-bank", BANK_ZONE, (2.2, 1.5)),
    "VANAD": ("vanad", "Europe/Amsterdam", (1.5, 1.5)),
}
_SCORED = """
    SELECT backtest.*, day, week, occupancy
    FROM backtest JOIN intervals USING (interval_start) JOIN agents_on_duty USING (team, interval_start)
    WHERE team = '(all)' AND scored
"""


def measure() -> list[Figure]:
    real_data = os.environ.get("CCSTATS_REAL_DATA")
    if not real_data:
        return [Figure("backtest", "skipped: CCSTATS_REAL_DATA does not name the folder of real exports")]
    figures, replayed = [], {}
    for name, (folder, zone, limits) in CENTRES.items():
        exports = Path(real_data) / folder
        if not exports.is_dir():
            figures.append(Figure(f"{name} backtest", f"skipped: there is no folder {folder}"))
            continue
        with tempfile.TemporaryDirectory() as scratch:
            context = Context(Workspace(Path(scratch)), Settings(timezone=zone))
            ingest(context, [str(exports)]).raise_if_failed()
            run_step(
                "estimate", context, only=["teams", "behaviour", "arrivals", "forecast", "duty", "priority"]
            )
            run_step("backtest", context, only=["service", "replay"])
            figures += _figures(f"{name} backtest", table(context, _SCORED), limits)
            replayed[name] = table(context, "FROM plan_replay")
    return figures + replays.figures(replayed)


def _figures(work: str, rows: pd.DataFrame, limits: tuple[float, float]) -> list[Figure]:
    models = dict(list(rows.groupby("model")))
    ours = models["ccstats"]
    others = {
        **{f"ccstats, month {month}": part for month, part in ours.groupby(ours["day"].dt.month)},
        "Erlang A": models["erlang_a"],
        "Erlang C": models["erlang_c"],
        "the inferred occupancy alone": _from_like_intervals(ours, ours["occupancy"] // 0.025),
        "the time of day alone": _from_like_intervals(ours, ours["interval_start"].dt.time),
    }
    return [
        _scored(f"{work}, ccstats", ours, limits),
        *(_scored(f"{work}, {name}", part) for name, part in others.items()),
    ]


def _scored(work: str, rows: pd.DataFrame, limits: tuple[float, float] | None = None) -> Figure:
    errors = score(rows)
    sl1, sl7 = 100 * errors["sl1_day_error"], 100 * errors["sl7_day_error"]
    measured = (
        f"service level {sl1:.2f} points by day, {100 * errors['sl1_interval_error']:.1f} by interval, "
        f"bias {100 * errors['sl1_bias']:+.1f}; abandonment {sl7:.2f}; ASA {errors['asa_day_error_s']:.0f} s"
    )
    work = f"{work} ({errors['days']} days)"
    if limits is None:
        return Figure(work, measured)
    return Figure(work, measured, "", f"{limits[0]} and {limits[1]}", sl1 <= limits[0] and sl7 <= limits[1])


def _from_like_intervals(rows: pd.DataFrame, kind: pd.Series) -> pd.DataFrame:
    """No queueing model: the mean outcome of intervals of the same kind in the eight weeks before."""
    weeks = []
    for week, now in rows.groupby("week"):
        earlier = rows[rows["week"].between(week - pd.Timedelta(weeks=8), week, inclusive="left")]
        predicted = {}
        for measure in ("sl1", "sl7", "asa_s"):
            sums = (earlier[f"observed_{measure}"] * earlier["offered"]).groupby(kind).sum()
            predicted[f"predicted_{measure}"] = kind[now.index].map(
                sums / earlier["offered"].groupby(kind).sum()
            )
        weeks.append(now.assign(**predicted))
    return pd.concat(weeks[1:])
