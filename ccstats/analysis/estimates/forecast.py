"""Forecasts each queue and team, and scores the earlier forecasts whose weeks are over."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate.forecast import horizon
from ccstats.estimate.forecast.calls import ForecastFit
from ccstats.estimate.forecast.holiday_outlook import holiday_notes, with_teams_that_close
from ccstats.estimate.forecast.reconcile import reconciled, teams_left_out
from ccstats.estimate.volumes import MINUTES_PER_DAY
from ccstats.notes import Flag, Note
from ccstats.sql_scripts import run_script

from ..context import Context
from ..groups import Groups, Queues, stacked
from . import observations
from .day_shapes import spread_over_the_day
from .forecaster import Forecaster

log = logging.getLogger(__name__)

_DAYS = "SELECT day, week, offered FROM kpi_daily WHERE queue = ? AND offered > 0"
_DATA_END = "SELECT max(interval_end) FROM kpi_interval WHERE queue = ? AND day = ?"


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The forecasts from the end of the data to the end of the last week asked for, their fits and scores."""
    settings, groups = context.settings.forecast, Groups.read(connection)
    if not groups.queues:
        names = ("forecast", "team_forecast", "forecast_daily", "forecast_fit", "forecast_scores")
        return {name: pd.DataFrame() for name in names}
    centre, last_day = groups.queues[WHOLE_CENTRE], observations.last_day(connection)
    timezone, minutes = observations.clock(connection)
    [(data_end,)] = connection.execute(_DATA_END, [WHOLE_CENTRE, last_day]).fetchall()
    next_week = horizon.first_week_ahead(connection.execute(_DAYS, [WHOLE_CENTRE]).df(), settings.closed_days)
    end = next_week + timedelta(weeks=settings.weeks)
    days = np.arange(np.datetime64(last_day), np.datetime64(end))
    forecaster = Forecaster.read(connection, settings, end)
    volumes, holidays = forecaster.volumes, forecaster.holidays

    task = partial(forecaster.task, days_ahead=len(days) - 1)
    fits = groups.map(context, task, instead=lambda reason: ForecastFit(0, reason=reason))
    for stop in observations.stops(connection):
        if (stop.queue,) in fits:
            reason = Note("queue_stopped", f"the queue stopped on {stop.last_day}")
            fits[stop.queue,] = replace(fits[stop.queue,], reason=reason)
    forecasts = reconciled(fits, groups.real_teams.values())
    if caveat := teams_left_out(fits, groups.real_teams, volumes):
        fits[centre] = replace(fits[centre], reason=caveat)
    until = next_week + timedelta(weeks=1)
    outlook = {
        team: holiday_notes(
            forecasts[queues], holidays, settings.closed_days, forecaster.is_open(queues), until
        )
        for team, queues in groups.teams.items()
        if queues in forecasts
    }
    notes = with_teams_that_close(outlook.pop(WHOLE_CENTRE, []), outlook)
    if minutes == MINUTES_PER_DAY and forecasts:
        forecasts, minutes, assumed = spread_over_the_day(connection, settings, groups, forecasts)
        notes += assumed
    for note in notes:
        log.warning("%s", note)

    intervals = horizon.future_intervals(days, minutes, timezone, data_end)
    rows = {queues: horizon.by_interval(forecast, intervals) for queues, forecast in forecasts.items()}
    by_queue = {name: rows[queues] for name, queues in groups.queues.items() if len(rows.get(queues, ()))}
    by_team = {team: rows.get(queues) for team, queues in groups.teams.items()}
    daily = stacked("queue", {name: horizon.by_day(each) for name, each in by_queue.items()})
    if len(daily):
        daily = horizon.with_weeks(daily, next_week).drop(columns="week")
        daily["holiday"] = daily["day"].dt.date.map(holidays.get)
    return {
        "forecast": horizon.with_weeks(stacked("queue", by_queue), next_week),
        "team_forecast": horizon.with_weeks(stacked("team", by_team), next_week),
        "forecast_daily": daily,
        "forecast_fit": _fit_rows(groups, fits, notes).assign(last_day=last_day, interval_minutes=minutes),
        "forecast_scores": run_script(connection, "analysis/forecast_scores").df(),
    }


def _fit_rows(groups: Groups, fits: Mapping[Queues, ForecastFit], notes: list[Note]) -> pd.DataFrame:
    """Only what is staffed may flag the report's opening: a small queue's ups and downs would crowd it."""
    rows = {}
    for name, queues in groups.queues.items():
        row = {key: value for key, value in vars(fits[queues]).items() if key != "forecast"}
        is_staffed = name == WHOLE_CENTRE or (len(groups.teams) > 1 and queues in groups.teams.values())
        if isinstance(reason := row["reason"], Flag) and not is_staffed:
            row["reason"] = Note(reason.code, reason)
        rows[name] = [row | {"notes": tuple(notes) if name == WHOLE_CENTRE else ()}]
    return stacked("queue", rows)
