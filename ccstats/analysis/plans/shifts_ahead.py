"""Turns the staffing of every day ahead into shifts."""

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.notes import Flag
from ccstats.plan.shifts.week import WeekRequest, shifts_and_shortfalls

from ..context import Context
from ..groups import stacked
from ..team_models import models_of_other_weeks
from .shifts import requests_for, with_centre_shifts
from .staffing_ahead import stacked_weeks


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `shift_plan_ahead`. Next week is a copy of `shift_plan`, and no other is simulated."""
    weeks = {1: connection.execute("FROM shift_plan").df()}
    for number, teams in models_of_other_weeks(connection, context):
        staffing = connection.execute("FROM staffing_ahead WHERE weeks_ahead = ?", [number]).df()
        shifts = context.map_teams(_shifts, requests_for(context, teams, staffing))
        weeks[number] = stacked("team", shifts)
        if len(shifts) == sum(not team.demand.empty for team in teams.values()):
            weeks[number] = with_centre_shifts(weeks[number])
    return {"shift_plan_ahead": stacked_weeks(weeks)}


def _shifts(request: WeekRequest) -> pd.DataFrame:
    shifts, shortfalls = shifts_and_shortfalls(request)
    if shortfalls.empty:
        return shifts
    at, limit = shortfalls.iloc[0][["starts_at", "at_fault"]]
    flag = Flag("shifts_short", f"The shifts fall short from {at:%a} {at.day} {at:%b %H:%M} ({limit}).")
    return shifts.assign(notes=pd.Series([flag] * len(shifts), shifts.index, object))
