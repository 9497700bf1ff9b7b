"""Turns each team's staffing plan into shifts."""

import logging
import zlib
from collections.abc import Mapping

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.shifts import ASSUMED_WAGE, shift_types
from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.plan import TeamModel
from ccstats.plan.shifts.week import WeekOfShifts, WeekRequest, plan_week
from ccstats.plan.whole_centre import with_whole_centre

from ..context import Context
from ..groups import stacked
from ..team_models import team_models

log = logging.getLogger(__name__)

_SUMS = ["calls", "shifts", "paid_hours", "needed_hours", "cost", "simulated_profit"]
_SIMULATED = ("sl1", "sl1_lower", "sl1_upper", "sl7", "asa_s")
_PREDICTED = dict.fromkeys(("predicted_sl1", "predicted_sl7"), "calls")
_MEANS = {
    **_PREDICTED,
    **dict.fromkeys(("predicted_occupancy", "assumed_wage"), "paid_hours"),
    **{f"simulated_{measure}": "calls" for measure in _SIMULATED},
}


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    teams = team_models(connection, context)
    requests = read_requests(connection, context)
    outcomes = context.map_teams(_plan_or_reason, requests, instead=lambda _request, reason: reason)
    weeks = {team: week for team, week in outcomes.items() if isinstance(week, WeekOfShifts)}
    summaries = []
    for team in teams:
        outcome = outcomes.get(team, Note("no_staffing", "there is no staffing plan to cover"))
        figures = outcome.summary if isinstance(outcome, WeekOfShifts) else {"reason": outcome}
        summaries.append(
            {"team": team, **figures, "assumed_wage": context.settings.shifts.of_team(team).assumed_wage}
        )
    summary = pd.DataFrame(
        summaries, columns=["team", "goal", "simulated_weeks", "reason", "notes", *_SUMS, *_MEANS]
    )
    shifts = stacked("team", {team: week.shifts for team, week in weeks.items()})
    coverage = stacked("team", {team: week.coverage for team, week in weeks.items()})
    if weeks and len(weeks) == len(summary):
        shifts = with_centre_shifts(shifts)
        coverage = coverage.reindex(columns=coverage.columns.union(_PREDICTED))
        coverage = with_whole_centre(coverage, ["interval_start"], ["calls", "needed", "on_duty"], _PREDICTED)
        summary = with_whole_centre(summary.astype({"assumed_wage": float}), ["goal"], _SUMS, _MEANS)
    for team, week in weeks.items():
        _warn_of_shortfalls(team, week.shortfalls)
    return {
        "shift_plan": shifts,
        "shift_coverage": coverage,
        "shift_summary": summary,
        "shift_queue_service": stacked("team", {team: week.queues for team, week in weeks.items()}),
        "shift_shortfalls": stacked("team", {team: week.shortfalls for team, week in weeks.items()}),
    }


def with_centre_shifts(shifts: pd.DataFrame) -> pd.DataFrame:
    """Adds the rows of the whole centre to those of all its teams."""
    keys = ["day", "shift", "starts_at", "ends_at", "breaks"]
    return with_whole_centre(shifts, keys, ["agents", "paid_hours", "cost"], {})


def read_requests(connection: DuckDBPyConnection, context: Context) -> dict[str, WeekRequest]:
    """What to plan for each team that has a staffing plan."""
    settings = context.settings.shifts
    teams = team_models(connection, context)
    for team in settings.teams.keys() - teams.keys():
        log.warning(
            "[shifts.teams] names %s, which is not a team. `ccstats query 'FROM teams'` lists them.", team
        )
    return requests_for(context, teams, connection.execute("FROM staffing").df())


def requests_for(
    context: Context, teams: Mapping[str, TeamModel], rows: pd.DataFrame
) -> dict[str, WeekRequest]:
    """The same for any week, from its models and its `rows` of staffing."""
    settings = context.settings.shifts
    staffing = rows.dropna(subset="agents").sort_values("interval_start").groupby("team")
    planned = [name for name in teams if name in staffing.groups]
    column = "confident_rostered" if settings.confident else "rostered"
    by_size = sorted(planned, key=lambda team: -staffing.get_group(team)[column].sum())
    requests = {}
    for team in planned:
        own = settings.of_team(team)
        requests[team] = WeekRequest(
            team=teams[team],
            needed=staffing.get_group(team)[column].to_numpy(dtype=int),
            shrinkage=context.settings.staffing.shrinkage,
            types=shift_types(own.types),
            wage_per_hour=own.wage_per_hour or ASSUMED_WAGE,
            max_agents=own.max_agents,
            per=settings.per,
            for_profit=settings.objective == "profit",
            revenue_per_call=settings.revenue_per_call,
            line_cost_per_hour=settings.line_cost_per_hour,
            thorough=team in by_size[: settings.thorough_teams],
            seed=zlib.crc32(team.encode()),
        )
    return requests


def _plan_or_reason(request: WeekRequest) -> WeekOfShifts | str:
    """Limits that no shifts can keep are an answer, and no failure."""
    try:
        return plan_week(request)
    except InputError as error:
        return Note("beyond_the_model", str(error))


def _warn_of_shortfalls(team: str, shortfalls: pd.DataFrame) -> None:
    if len(shortfalls):
        first = shortfalls.iloc[0]
        when = f"{first['starts_at']:%a %H:%M} to {first['ends_at']:%H:%M} ({first['at_fault']})"
        message = "The shifts of %s fall short, first from %s. shift_shortfalls lists all %d times."
        log.warning(message, team, when, len(shortfalls))
