"""Forecasts each queue and team, and scores the earlier forecasts whose weeks are over."""

import logging
from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate.arrivals.opening_hours import from_stretches
from ccstats.estimate.forecast import horizon
from ccstats.estimate.forecast.calls import Forecast, ForecastFit, forecast_with_estimates
from ccstats.estimate.forecast.reconcile import reconciled, teams_left_out
from ccstats.estimate.volumes import Volumes
from ccstats.notes import Note
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..groups import Groups, Queues, stacked
from . import observations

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
    volumes = observations.volumes_ahead(connection, centre, settings.history_weeks)
    holidays = observations.holidays(connection, settings, volumes[centre[0]].days[0].item(), end)
    inputs, hours = fitted.inputs_by_queues(connection), connection.execute("FROM opening_hours").df()

    def task(queues: Queues) -> Callable[[], ForecastFit]:
        stretches = hours.loc[
            hours["team"] == groups.team_of(queues), ["weekday", "opens_minute", "closes_minute"]
        ]
        return partial(
            forecast_with_estimates,
            volumes=Volumes.pooled([volumes[queue] for queue in queues]),
            redial_probability=inputs[queues].redial_probability,
            redial_delay_s=inputs[queues].redial_delay_s,
            handle_cv=inputs[queues].handle_cv,
            days_ahead=len(days) - 1,
            is_open=from_stretches(stretches.to_numpy(), minutes),
            holidays=holidays,
            closed_days=settings.closed_days,
        )

    fits = groups.map(context, task, instead=lambda reason: ForecastFit(0, reason=reason))
    for stop in observations.stops(connection):
        if (stop.queue,) in fits:
            reason = Note("queue_stopped", f"the queue stopped on {stop.last_day}")
            fits[stop.queue,] = replace(fits[stop.queue,], reason=reason)
    forecasts = reconciled(fits, groups.real_teams.values())
    if caveat := teams_left_out(fits, groups.real_teams, volumes):
        fits[centre] = replace(fits[centre], reason=caveat)
    fit_rows = stacked("queue", {name: [vars(fits[queues])] for name, queues in groups.queues.items()})

    intervals = horizon.future_intervals(days, minutes, timezone, data_end)
    rows = {queues: horizon.by_interval(forecast, intervals) for queues, forecast in forecasts.items()}
    by_queue = {name: rows[queues] for name, queues in groups.queues.items() if len(rows.get(queues, ()))}
    by_team = {team: rows.get(queues) for team, queues in groups.teams.items()}
    daily = stacked("queue", {name: horizon.by_day(each) for name, each in by_queue.items()})
    if len(daily):
        daily = horizon.with_weeks(daily, next_week).drop(columns="week")
        daily["holiday"] = daily["day"].dt.date.map(holidays.get)
        whole = forecasts.get(centre) or next(iter(forecasts.values()))
        _warn_of_holidays(whole, holidays, settings.closed_days, set(hours["weekday"]))
    return {
        "forecast": horizon.with_weeks(stacked("queue", by_queue), next_week),
        "team_forecast": horizon.with_weeks(stacked("team", by_team), next_week),
        "forecast_daily": daily,
        "forecast_fit": fit_rows.drop(columns="forecast").assign(last_day=last_day, interval_minutes=minutes),
        "forecast_scores": run_script(connection, "analysis/forecast_scores").df(),
    }


def _warn_of_holidays(
    centre: Forecast, holidays: dict[date, str], closed: list[date], weekdays: set[int]
) -> None:
    """Say how each holiday ahead is forecast, unless it is listed as `closed` or its weekday never opens."""
    for day, is_open in zip(centre.days[1:].tolist(), centre.is_open[1:], strict=True):
        if day in holidays and day not in closed and day.isoweekday() in weekdays:
            outlook = "closed, since it had no calls last time"
            if is_open.any():
                outlook = "open. If you close, list it in closed_days under [forecast]"
            log.warning("%s is a holiday (%s) and is forecast as %s.", day, holidays[day], outlook)
