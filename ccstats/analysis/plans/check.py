"""Checks the staffing plan against recent weeks, and its forecast against the four-week average."""

from datetime import timedelta

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.notes import Flag, Note
from ccstats.plan.self_check import RECENT_WEEKS, PlanCheck, forecast_flag
from ccstats.sql_scripts import run_script

from ..context import Context
from ..estimates import observations
from ..groups import stacked

_WEEKS = 53 + RECENT_WEEKS  # enough to see the same weeks last year
_MIN_SHARE_TO_FLAG = 0.05  # of the centre's hours


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `plan_check`."""
    plans = run_script(connection, "analysis/plan_check_plan").df()
    if plans.empty:
        return {"plan_check": pd.DataFrame()}
    settings, first_day = context.settings.forecast, plans["week"].iloc[0].date()
    since, last_day = first_day - timedelta(weeks=_WEEKS), observations.last_day(connection)
    past = run_script(connection, "analysis/plan_check_days", since=since).df()
    holidays = observations.holidays(connection, settings, since, first_day + timedelta(days=6))
    checks = {
        str(team): PlanCheck(
            first_day=first_day,
            plan=plan.drop(columns=["team", "week"]),
            past=past[past["team"] == team],
            holidays=holidays,
            closed_days=settings.closed_days,
            target_sl1=context.settings.targets.limits().get("sl1"),
        )
        for team, plan in plans.groupby("team")
    }
    rows = {team: check.rows() for team, check in checks.items()}
    _keep_notable_flags(rows, plans.groupby("team")["agent_hours"].sum())

    scores = run_script(
        connection, "analysis/recent_forecast_scores", weeks=RECENT_WEEKS, last_day=last_day
    ).df()
    errors = connection.execute(
        "SELECT max(day_error), max(four_week_day_error) FROM forecast_fit WHERE queue = ?", [WHOLE_CENTRE]
    )
    if flag := forecast_flag(scores, *errors.fetchall()[0]):
        rows.setdefault(WHOLE_CENTRE, []).append({"measure": "forecast", "notes": flag})
    return {"plan_check": stacked("team", rows)}


def _keep_notable_flags(rows: dict[str, list[dict]], hours: pd.Series) -> None:
    """A team's flag stays a mere note if the team is small, or the whole centre has one of that kind."""

    def notes_of(row: dict) -> tuple[Note, ...]:
        return row["notes"] if isinstance(row["notes"], tuple) else tuple(filter(None, [row["notes"]]))

    said = {
        note.code for row in rows.get(WHOLE_CENTRE, ()) for note in notes_of(row) if isinstance(note, Flag)
    }
    for team in rows.keys() - {WHOLE_CENTRE}:
        is_small = hours[team] < _MIN_SHARE_TO_FLAG * hours.drop(WHOLE_CENTRE, errors="ignore").sum()
        for row in rows[team]:
            row["notes"] = tuple(
                Note(note.code, note) if is_small or note.code in said else note for note in notes_of(row)
            )
