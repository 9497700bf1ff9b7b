"""Plans each team's agents for the coming week."""

import logging
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.staffing import StaffingSettings
from ccstats.plan import StaffingPlan, TeamInputs, plan_staffing
from ccstats.queueing import Targets

from .. import fitted
from ..context import Context
from ..groups import stacked
from ..team_model import UNTESTED, require_estimates, team_model, with_configured
from ..whole_centre import with_whole_centre

log = logging.getLogger(__name__)

_INTERVAL_SUMS = [
    *("calls", "first_attempts", "agents", "rostered", "confident_agents", "confident_rostered"),
    *("erlang_c_agents", "patience_change", "peakedness_change", "redial_change"),
    *("calibration_change", "carry_over_change", "uncertainty_change"),
]
_INTERVAL_MEANS = {
    **dict.fromkeys(("aht_s", "predicted_sl1", "predicted_sl7", "predicted_asa_s"), "calls"),
    "predicted_occupancy": "agents",
}
_DAY_SUMS = ["calls", "agent_hours", "rostered_hours", "erlang_c_hours", "confident_hours"]
_DAY_MEANS = dict.fromkeys(("predicted_sl1", "predicted_sl7", "confidence"), "calls")
_NEGLIGIBLE_CALLS = 0.001  # a forecast of fewer is rounding error, and must not call an agent in
_NOTABLE_LOAD_FACTOR, _NOTABLE_ERROR = 1.1, 0.08
_NO_SHRINKAGE = "No shrinkage is set, so breaks, training and absence come on top of these agents."


@dataclass(frozen=True)
class Brief:
    """What is known of a team's coming week, and what the reader of its plan should be told."""

    inputs: TeamInputs
    model: str
    unlogged_wrap_s: float
    notes: tuple[str, ...]

    @property
    def reason(self) -> str | None:
        """Why no plan can be made."""
        inputs = self.inputs
        if inputs.intervals.empty:
            return "the coming week is closed, or the data is too short to forecast it"
        if inputs.intervals["aht_s"].isna().any():
            return "the data has no handle times: set aht_s under [staffing], or export them"
        if inputs.model.patience.share_never_leaving == 1 and inputs.targets.limits().keys() <= {
            "sl7",
            "occupancy",
        }:
            return "a limit on abandonment needs the callers' patience: set it under [staffing]"
        return None


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    briefs = read_briefs(connection, context)
    for reason in dict.fromkeys(brief.reason for brief in briefs.values() if brief.reason):
        teams = [team for team, brief in briefs.items() if brief.reason == reason]
        who = ", ".join(teams) if len(teams) <= 3 else f"{len(teams)} teams"
        log.warning("No staffing plan for %s, since %s.", who, reason)
    return plan_tables(briefs, context)


def planning_inputs(connection: DuckDBPyConnection, context: Context) -> dict[str, TeamInputs]:
    """The inputs of each team that has a plan."""
    return {
        team: brief.inputs for team, brief in read_briefs(connection, context).items() if not brief.reason
    }


def read_briefs(connection: DuckDBPyConnection, context: Context) -> dict[str, Brief]:
    require_estimates(connection)

    def by_team(query: str) -> dict[str, dict[str, Any]]:
        return connection.execute(query).df().set_index("team").to_dict("index")

    choices = by_team("FROM model_choice QUALIFY week = max(week) OVER (PARTITION BY team)")
    errors = by_team(
        "SELECT team, sl1_day_error FROM backtest_score WHERE model = 'ccstats' AND sl1_day_error > 0"
    )
    duty = by_team("SELECT team, source, unlogged_wrap_s FROM duty_fit WHERE source IS NOT NULL")
    [(interval_s, tau_s, short_s)] = connection.execute(
        """
        SELECT 60 * coalesce((SELECT max(interval_minutes) FROM forecast_fit), interval_minutes),
            tau_s, short_s
        FROM workspace_settings
        """
    ).fetchall()
    forecast, estimates = fitted.team_forecast(connection, None), fitted.all_inputs(connection)
    briefs = {}
    for team in fitted.teams(connection):
        known = with_configured(estimates[team], context.settings.staffing)
        choice, wrap_s = choices.get(team), duty.get(team, {}).get("unlogged_wrap_s", 0)
        inputs = TeamInputs(
            intervals=_intervals(forecast[forecast["team"] == team], known.aht_s.value, wrap_s),
            interval_s=interval_s,
            model=team_model(known, choice, tau_s, short_s),
            targets=Targets(**context.settings.targets.limits()),
            handle_cv=known.handle_cv.or_else(1),
            patience_cv=known.patience_cv or 0,
            model_error=errors.get(team, {}).get("sl1_day_error", 0),
            # A calibration has already taken in what ramps within intervals do.
            smooth=not choice or choice["model"] != "calibrated",
        )
        notes = [*_fallbacks(known), *_cautions(inputs, team in errors, duty.get(team, {}).get("source"))]
        briefs[team] = Brief(inputs, choice["model"] if choice else UNTESTED, wrap_s, tuple(notes))
    return briefs


def plan_tables(briefs: dict[str, Brief], context: Context) -> dict[str, pd.DataFrame]:
    settings = context.settings.staffing
    plans = dict(zip(briefs, context.map(partial(plan_team, settings), briefs.values()), strict=True))
    intervals = stacked("team", {team: plan.intervals for team, plan in plans.items()})
    days = stacked("team", {team: plan.days for team, plan in plans.items()})
    basis = [{"team": team, **_basis(brief, plans[team], settings)} for team, brief in briefs.items()]
    if len(intervals):
        intervals = intervals.reindex(
            columns=["team", "interval_start", "reason", *_INTERVAL_SUMS, *_INTERVAL_MEANS]
        )
        intervals = with_whole_centre(intervals, ["interval_start"], _INTERVAL_SUMS, _INTERVAL_MEANS)
        unexplained = intervals["agents"].isna() & intervals["reason"].isna()
        intervals["reason"] = intervals["reason"].astype(object).mask(unexplained, "a team has no plan")
        days = days.reindex(columns=["team", "day", "peak_agents", "chance", *_DAY_SUMS, *_DAY_MEANS])
        days = _with_centre_days(days, intervals)
    return {"staffing": intervals, "staffing_daily": days, "staffing_basis": pd.DataFrame(basis)}


def plan_team(settings: StaffingSettings, brief: Brief) -> StaffingPlan:
    """The plan, or the bare forecast with the reason why there is none."""
    if not brief.reason:
        return plan_staffing(
            brief.inputs,
            shrinkage=settings.shrinkage,
            confidence=settings.confidence,
            target_period=settings.target_period,
        )
    forecast = brief.inputs.intervals
    intervals = forecast[["interval_start", "calls", "first_attempts"]].assign(reason=brief.reason)
    return StaffingPlan(intervals, forecast.groupby("day", as_index=False)["calls"].sum(), None)


def _intervals(forecast: pd.DataFrame, usual_aht_s: float | None, wrap_s: float) -> pd.DataFrame:
    """An error in the day's handle time is an error in its load, like one in its calls."""
    aht_s = forecast["aht_s"].astype(float).fillna(usual_aht_s or np.nan)
    intervals = forecast.assign(
        aht_s=(aht_s + wrap_s).clip(lower=1),
        day_cv=np.hypot(forecast["day_cv"], forecast["aht_cv"].fillna(0)),
    )
    columns = ["interval_start", "day", "calls", "first_attempts", "aht_s", "day_cv", "interval_cv"]
    intervals.loc[intervals["calls"] < _NEGLIGIBLE_CALLS, ["calls", "first_attempts"]] = 0
    return intervals[columns].reset_index(drop=True)


def _fallbacks(known: fitted.Inputs) -> list[str]:
    """One sentence for each input that the team's own calls did not give."""
    notes = []
    if known.patience is None:
        notes.append(
            f"Callers are assumed never to hang up, which errs towards more agents: {known.patience_reason}."
        )
    elif known.patience_reason:
        notes.append(f"Patience: {known.patience_reason}.")
    if known.aht_s.value and known.aht_s.reason:
        notes.append(f"Handle time: {known.aht_s.reason}.")
    if known.peakedness.value is None:
        notes.append(f"Calls are assumed to arrive at random within an interval: {known.peakedness.reason}.")
    if known.redial_probability.value is None:
        notes.append(f"Redials are staffed for like any other call: {known.redial_probability.reason}.")
    return notes


def _cautions(inputs: TeamInputs, backtested: bool, duty_source: str | None) -> list[str]:
    notes = (
        [] if backtested else ["No backtest has checked this model against the team's own service levels."]
    )
    if inputs.model_error > _NOTABLE_ERROR:
        notes.append(
            f"The model missed past days' service levels by {100 * inputs.model_error:.0f} points "
            "on average, so take this plan as a rough guide."
        )
    if "sl7" in inputs.targets.limits() and inputs.model.patience.share_never_leaving == 1:
        notes.append("Without the callers' patience, the limit on abandonment is not checked.")
    if inputs.model.load_factor > _NOTABLE_LOAD_FACTOR and duty_source != "inferred":
        notes.append(
            f"Past service suggests that {1 - 1 / inputs.model.load_factor:.0%} of the time on duty "
            "was not spent on the phones. The plan allows for that, so leave it out of shrinkage."
        )
    return notes


def _basis(brief: Brief, plan: StaffingPlan, settings: StaffingSettings) -> dict[str, Any]:
    model, limits = brief.inputs.model, brief.inputs.targets.limits()
    stated = {
        "targets": ", ".join(f"{name}={limit:g}" for name, limit in limits.items()),
        "shrinkage": settings.shrinkage,
    }
    if brief.reason:
        return {**stated, "reason": brief.reason}
    return {
        **stated,
        "model": brief.model,
        "peakedness": model.peakedness,
        "redial_probability": model.redial_probability,
        "unlogged_wrap_s": brief.unlogged_wrap_s,
        "notes": tuple(
            filter(None, (plan.overshoot, *brief.notes, None if settings.shrinkage else _NO_SHRINKAGE))
        ),
        "reason": None,
    }


def _with_centre_days(days: pd.DataFrame, intervals: pd.DataFrame) -> pd.DataFrame:
    """Teams peak at different times, so the centre's peak is not the sum of theirs."""
    rows = with_whole_centre(days, ["day"], _DAY_SUMS, _DAY_MEANS)
    if len(rows) > len(days):
        centre = intervals[intervals["team"] == rows["team"].iloc[-1]]
        peaks = centre["agents"].groupby(centre["interval_start"].dt.tz_localize(None).dt.normalize()).max()
        added = rows.index[len(days) :]
        rows.loc[added, "peak_agents"] = rows.loc[added, "day"].map(peaks)
    return rows
