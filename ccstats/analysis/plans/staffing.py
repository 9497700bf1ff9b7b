"""Plans each team's agents for the coming week."""

import logging
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.staffing import StaffingSettings
from ccstats.notes import Note
from ccstats.plan import StaffingPlan, TeamModel
from ccstats.plan.staffing import plan_team, unplanned
from ccstats.plan.team_summary import shrinkage_note
from ccstats.plan.whole_centre import with_whole_centre
from ccstats.sql_scripts import run_script

from ..context import Context
from ..groups import stacked
from ..team_models import team_models

log = logging.getLogger(__name__)

_INTERVAL_SUMS = [
    *("calls", "first_attempts", "agents", "rostered", "rostered_fractional"),
    *("confident_agents", "confident_rostered"),
    *("erlang_c_agents", "patience_change", "peakedness_change", "redial_change"),
    *("calibration_change", "queue_targets_change", "carry_over_change", "uncertainty_change"),
]
_INTERVAL_MEANS = {
    **dict.fromkeys(("aht_s", "predicted_sl1", "predicted_sl7", "predicted_asa_s"), "calls"),
    "predicted_occupancy": "agents",
}
_DAY_SUMS = ["calls", "agent_hours", "rostered_hours", "erlang_c_hours", "confident_hours"]
_DAY_MEANS = dict.fromkeys(("predicted_sl1", "predicted_sl7", "confidence"), "calls")


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    teams, settings = team_models(connection, context), context.settings.staffing
    plans = plan_teams(context, teams)
    for name, team in teams.items():
        if getattr(plans[name].reason, "code", None) == "no_forecast":
            plans[name] = unplanned(team, _why_no_forecast(connection, team))
    _warn_of_teams_without_a_plan(plans)
    intervals = by_interval(plans)
    days = stacked("team", {team: plan.days for team, plan in plans.items()})
    if len(intervals):
        days = _with_centre_days(days, intervals)
    basis = pd.DataFrame([_basis(team, plans[name], settings) for name, team in teams.items()])
    return {"staffing": intervals, "staffing_daily": days, "staffing_basis": basis}


def plan_teams(context: Context, teams: Mapping[str, TeamModel]) -> dict[str, StaffingPlan]:
    """Each team's plan for the week of its model, or the reason why it has none."""
    options = context.settings.staffing.model_dump(include={"shrinkage", "confidence", "target_period"})
    return context.map_teams(partial(plan_team, **options), teams, instead=unplanned)


def by_interval(plans: Mapping[str, StaffingPlan]) -> pd.DataFrame:
    """The rows of `staffing`, with those of the whole centre."""
    intervals = stacked("team", {team: plan.intervals for team, plan in plans.items()})
    return _with_centre_intervals(intervals) if len(intervals) else intervals


def _why_no_forecast(connection: DuckDBPyConnection, team: TeamModel) -> Note:
    """The forecast's own reason, such as how much data it needs."""
    queues = [WHOLE_CENTRE] if team.name == WHOLE_CENTRE else list(team.queues)
    rows = run_script(connection, "analysis/why_no_forecast", queues=queues).fetchall()
    if not rows:
        return Note("no_forecast", "there is no forecast")
    [(reason,)] = rows
    return Note("no_forecast", reason or "the coming week is closed")


def _warn_of_teams_without_a_plan(plans: Mapping[str, StaffingPlan]) -> None:
    for reason in filter(None, dict.fromkeys(plan.reason for plan in plans.values())):
        names = [name for name, plan in plans.items() if plan.reason == reason]
        who = ", ".join(names) if len(names) <= 3 else f"{len(names)} teams"
        log.warning("No staffing plan for %s, since %s.", who, reason)


def _basis(team: TeamModel, plan: StaffingPlan, settings: StaffingSettings) -> dict[str, Any]:
    row = {
        "team": team.name,
        "targets": ", ".join(f"{name}={limit:g}" for name, limit in team.targets.limits().items()),
        "shrinkage": settings.shrinkage,
        "reason": plan.reason,
    }
    if plan.reason:
        return row
    notes = (plan.overshoot, *team.notes, shrinkage_note(team, settings.shrinkage))
    return row | {
        "model": team.model_name,
        "peakedness": team.service_model.peakedness,
        "redial_probability": team.service_model.redial_probability,
        "unlogged_wrap_s": team.unlogged_wrap_s,
        "notes": tuple(filter(None, notes)),
    }


def _with_centre_intervals(intervals: pd.DataFrame) -> pd.DataFrame:
    rows = intervals.reindex(columns=["team", "interval_start", "reason", *_INTERVAL_SUMS, *_INTERVAL_MEANS])
    rows = with_whole_centre(rows, ["interval_start"], _INTERVAL_SUMS, _INTERVAL_MEANS)
    incomplete = Note("team_without_plan", "a team has no plan")
    reasons = zip(rows["agents"].isna() & rows["reason"].isna(), rows["reason"], strict=True)
    return rows.assign(reason=[incomplete if unexplained else reason for unexplained, reason in reasons])


def _with_centre_days(days: pd.DataFrame, intervals: pd.DataFrame) -> pd.DataFrame:
    """Teams peak at different times, so the centre's peak is not the sum of theirs."""
    rows = days.reindex(columns=["team", "day", "peak_agents", "chance", *_DAY_SUMS, *_DAY_MEANS])
    rows = with_whole_centre(rows, ["day"], _DAY_SUMS, _DAY_MEANS)
    if len(rows) > len(days):
        centre = intervals[intervals["team"] == WHOLE_CENTRE]
        peaks = centre["agents"].groupby(centre["interval_start"].dt.tz_localize(None).dt.normalize()).max()
        added = rows.index[len(days) :]
        rows.loc[added, "peak_agents"] = rows.loc[added, "day"].map(peaks)
    return rows
