"""Predicts each team's past weeks, scores the predictions, and finds the agents that were needed."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config import Settings
from ccstats.estimate import fit_patience, planning_peakedness
from ccstats.plan.backtest import MEASURES, MODELS, Behaviour, backtest
from ccstats.plan.scores import score, worth_scoring
from ccstats.queueing import Exponential, Targets, parse_patience

from .. import fitted
from ..context import Context
from ..estimates import observations
from ..estimates.duty import team_intervals
from ..groups import rows_of, stacked
from ..team_model import require_estimates, team_model, with_configured
from ..whole_centre import with_whole_centre

# Unless configured, the weeks are cut to about this many intervals with calls, over all teams.
_MOST_INTERVALS = 30_000
_FEWEST_EARLIER_CALLS = 100
_OUTCOMES = [f"{kind}_{measure}" for measure in MEASURES for kind in ("observed", "predicted")]
_COLUMNS = ["team", "interval_start", "model", "offered", "answered", "agents", "aht_s", *_OUTCOMES, "scored"]


@dataclass(frozen=True)
class Evidence:
    """One team's past. The weeks to predict begin at `first_week`; `intervals` reach further back."""

    intervals: pd.DataFrame
    waits: pd.DataFrame
    peakedness_days: pd.DataFrame
    first_week: pd.Timestamp
    latest: fitted.Inputs
    duty_reason: str | None
    settings: Settings
    interval_s: float
    tau_s: float
    short_s: float


@dataclass(frozen=True)
class TeamResult:
    predictions: pd.DataFrame
    choices: pd.DataFrame
    review: pd.DataFrame
    reason: str | None
    """Why there are no predictions."""


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    evidence = _evidence(connection, context.settings)
    results = dict(zip(evidence, context.map(backtest_team, evidence.values()), strict=True))
    predictions = stacked("team", {team: result.predictions for team, result in results.items()})
    if len(predictions):
        means = {name: "answered" if name.endswith("asa_s") else "offered" for name in ["aht_s", *_OUTCOMES]}
        keys, sums = ["interval_start", "day", "model"], ["offered", "answered", "agents"]
        predictions = with_whole_centre(predictions, keys, sums, means).reset_index(drop=True)
        fewest_calls = context.settings.backtest.fewest_calls
        predictions["scored"] = predictions.groupby("team")["offered"].transform(worth_scoring, fewest_calls)
    review = stacked("team", {team: result.review for team, result in results.items()})
    sums = ["offered", "agents", "needed"]
    return {
        "backtest": predictions.reindex(columns=_COLUMNS),
        "backtest_score": _scores(predictions, {team: result.reason for team, result in results.items()}),
        "model_choice": stacked("team", {team: result.choices for team, result in results.items()}),
        "staffing_review": with_whole_centre(review, ["interval_start"], sums, {"occupancy": "agents"}),
    }


def backtest_team(evidence: Evidence) -> TeamResult:
    recent = evidence.intervals[evidence.intervals["week"] >= evidence.first_week]
    known = recent[recent["agents"].notna()]
    reason = evidence.duty_reason if known.empty else None
    if recent[["observed_sl1", "observed_sl7"]].isna().all(axis=None):
        reason = "the data has neither waits nor abandoned calls to compare predictions with"
    weeks = [] if reason else known["week"].unique()
    usual_aht_s = {week: aht_s for week in weeks if (aht_s := _earlier_aht_s(evidence, week))}
    result = backtest(
        known.assign(usual_aht_s=known["week"].map(usual_aht_s)),
        {week: _earlier_behaviour(evidence, week) for week in usual_aht_s},
        interval_s=evidence.interval_s,
        tau_s=evidence.tau_s,
        short_s=evidence.short_s,
    )
    if result.predictions.empty:
        reason = reason or (
            f"the models need an earlier week with {_FEWEST_EARLIER_CALLS} calls and their handle times"
        )
    choice = result.choices.iloc[-1].to_dict() if len(result.choices) else None
    return TeamResult(result.predictions, result.choices, _review(evidence, recent, choice), reason)


def _earlier_aht_s(evidence: Evidence, week: pd.Timestamp) -> float | None:
    """The mean handle time before the week; None if too few calls came before it to fit anything."""
    earlier = evidence.intervals[evidence.intervals["week"] < week]
    timed = earlier[earlier["aht_s"].notna()]
    if timed["offered"].sum() >= _FEWEST_EARLIER_CALLS:
        return float(np.average(timed["aht_s"], weights=timed["offered"]))
    return evidence.settings.staffing.aht_s if earlier["offered"].sum() >= _FEWEST_EARLIER_CALLS else None


def _earlier_behaviour(evidence: Evidence, week: pd.Timestamp) -> Behaviour:
    settings, days = evidence.settings.estimate, evidence.peakedness_days
    fit = fit_patience(
        evidence.waits[evidence.waits["week"] < week],
        model=settings.patience_model,
        method=settings.patience_method,
        balk_s=settings.balk_s,
    )
    configured = evidence.settings.staffing.patience
    patience = fit.patience or (parse_patience(configured) if configured else None)
    exponential = fit.fits["exponential"].law if fit.fits else patience
    return Behaviour(
        patience=patience,
        exponential_patience=exponential if isinstance(exponential, Exponential) else None,
        peakedness=planning_peakedness(days[days["day"] < week]).or_else(1),
    )


def _review(evidence: Evidence, recent: pd.DataFrame, choice: dict[str, Any] | None) -> pd.DataFrame:
    """Hindsight, so it uses the latest model. Calls that came while nobody was on duty count too."""
    rows = recent[(recent["offered"] > 0) | (recent["agents"] > 0)].assign(needed=np.nan)
    if usual_aht_s := evidence.latest.aht_s.value:
        model = team_model(evidence.latest, choice, evidence.tau_s, evidence.short_s)
        rows["needed"] = model.given_totals(usual_aht_s, evidence.interval_s).required_agents(
            rows["offered"].to_numpy(float) * 3600 / evidence.interval_s,
            rows["aht_s"].fillna(usual_aht_s).to_numpy(float),
            Targets(**evidence.settings.targets.limits()),
        )
    return rows[["interval_start", "offered", "agents", "needed", "occupancy"]]


def _scores(predictions: pd.DataFrame, reasons: dict[str, str | None]) -> pd.DataFrame:
    scored = (
        dict(list(predictions[predictions["scored"]].groupby(["team", "model"]))) if len(predictions) else {}
    )
    if reasons:
        reasons = {WHOLE_CENTRE: next(iter(reasons.values())), **reasons}
    rows = []
    for team, reason in reasons.items():
        for model in MODELS:
            row: dict[str, Any] = {"days": 0, "intervals": 0, "calls": 0, "reason": reason}
            if (team, model) in scored:
                row = dict(score(scored[team, model]))
                if scored[team, model]["predicted_sl1"].isna().all():
                    row["reason"] = "the weeks before did not show how long callers will wait"
            rows.append({"team": team, "model": model, **row})
    return pd.DataFrame(rows)


def _evidence(connection: DuckDBPyConnection, settings: Settings) -> dict[str, Evidence]:
    teams, latest = fitted.teams(connection), fitted.all_inputs(connection)
    require_estimates(connection)
    since = observations.first_day(connection, settings.estimate.history_weeks)
    duty = connection.execute(
        "SELECT team, interval_start, agents, occupancy, aht_s FROM agents_on_duty"
    ).df()
    intervals = team_intervals(connection, since).merge(duty, on=["team", "interval_start"], how="left")
    logged_aht_s = intervals["logged_aht_s"].where(intervals["agents"].isna())
    intervals["aht_s"] = intervals["aht_s"].fillna(logged_aht_s).clip(lower=1)
    weeks = intervals["week"].drop_duplicates().sort_values()
    busiest_week = (intervals["offered"] > 0).groupby(intervals["week"]).sum().max()
    count = settings.backtest.weeks or int(np.clip(_MOST_INTERVALS // max(1, busiest_week), 4, 52))

    waits = rows_of(observations.waits(connection, settings.estimate, by_week=True))
    days = connection.execute("FROM peakedness_days WHERE scope = 'team' ORDER BY day").df()
    reasons = dict(connection.execute("SELECT team, reason FROM duty_fit").fetchall())
    [thresholds] = connection.execute(
        "SELECT 60 * interval_minutes, tau_s, short_s FROM workspace_settings"
    ).fetchall()
    return {
        str(team): Evidence(
            rows.drop(columns="team"),
            waits(teams[team]),
            days[days["name"] == team],
            weeks.iloc[-count:].min(),
            with_configured(latest[team], settings.staffing),
            reasons.get(team),
            settings,
            *thresholds,
        )
        for team, rows in intervals.groupby("team")
    }
