"""Checks the staffing plan against recent weeks, and its forecast against the four-week average."""

from collections.abc import Hashable
from datetime import date, timedelta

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
_MIN_DAYS_TO_COMPARE = 20  # with 15, chance alone flagged the forecast of 3 in 40 simulated centres
_MIN_SHARE_TO_FLAG = 0.05  # of the centre's hours


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `plan_check`, for next week and for the whole days before it."""
    plans = run_script(connection, "analysis/plan_check_plan").df()
    if plans.empty:
        return {"plan_check": pd.DataFrame()}
    settings, last_week = context.settings.forecast, plans["week"].max().date()
    since, last_day = last_week - timedelta(weeks=_WEEKS), observations.last_day(connection)
    past = run_script(connection, "analysis/plan_check_days", since=since).df()
    holidays = observations.holidays(connection, settings, since, last_week + timedelta(days=6))
    without_calls = _latest_idle_days(connection, last_day)
    rows: dict[str, list[dict]] = {}
    for (team, weeks_ahead, week), plan in plans.groupby(["team", "weeks_ahead", "week"]):
        check = PlanCheck(
            first_day=week.date(),
            plan=plan.drop(columns=["team", "weeks_ahead", "week"]),
            past=past[past["team"] == team],
            since=None if weeks_ahead else max(week.date(), last_day + timedelta(days=1)),
            holidays=holidays,
            closed_days=settings.closed_days,
            days_without_calls=without_calls,
            target_sl1=context.settings.targets.limits().get("sl1"),
        )
        rows.setdefault(team, []).extend(row | {"weeks_ahead": weeks_ahead} for row in check.rows())
    _keep_notable_flags(rows, plans.groupby("team")["agent_hours"].sum())

    scores = run_script(
        connection, "analysis/recent_forecast_scores", weeks=RECENT_WEEKS, last_day=last_day
    ).df()
    errors = connection.execute(
        "SELECT max(day_error), max(four_week_day_error) FROM forecast_fit WHERE queue = ? AND days >= ?",
        [WHOLE_CENTRE, _MIN_DAYS_TO_COMPARE],
    )
    if flag := forecast_flag(scores, *errors.fetchall()[0]):
        rows.setdefault(WHOLE_CENTRE, []).append({"weeks_ahead": 1, "measure": "forecast", "notes": flag})
    return {"plan_check": stacked("team", rows)}


def _latest_idle_days(connection: DuckDBPyConnection, last_day: date) -> set[date]:
    """The days of the last week without answers, and all of a silence that reaches into it."""
    worked = {day for (day,) in run_script(connection, "analysis/days_worked").fetchall()}
    week_ago = last_day - timedelta(days=6)
    since = max((day for day in worked if day <= week_ago), default=week_ago)
    # The last day may have only just begun.
    return set(pd.date_range(since, last_day - timedelta(days=1)).date) - worked


def _keep_notable_flags(rows: dict[str, list[dict]], hours: pd.Series) -> None:
    """A flag stays a mere note if its team is small, or the whole centre or next week has one of its kind."""
    said_of_centre: set[Hashable] = set()
    for team in sorted(rows, key=lambda name: name != WHOLE_CENTRE):
        is_small = hours[team] < _MIN_SHARE_TO_FLAG * hours.drop(WHOLE_CENTRE, errors="ignore").sum()
        said = set(said_of_centre)
        for row in sorted(rows[team], key=lambda row: -row["weeks_ahead"]):
            notes = row["notes"] if isinstance(row["notes"], tuple) else tuple(filter(None, [row["notes"]]))
            row["notes"] = tuple(
                Note(note.code, note) if is_small or _kind(row, note) in said else note for note in notes
            )
            said |= {_kind(row, note) for note in notes if isinstance(note, Flag)}
        if team == WHOLE_CENTRE:
            said_of_centre = said


def _kind(row: dict, note: Note) -> Hashable:
    """A closed or opened day is news each time; a change of level only once, whatever its cause."""
    return str(note) if row["measure"] == "open_days" else row["measure"]
