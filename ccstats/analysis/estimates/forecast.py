"""Forecasts each queue and team, and scores the earlier forecasts whose weeks are over."""

import logging
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate.arrivals.opening_hours import from_stretches
from ccstats.estimate.forecast.calls import Forecast, ForecastFit, forecast_calls
from ccstats.estimate.forecast.reconcile import by_day, by_interval, future_intervals, shared_out, summed
from ccstats.estimate.uncertainty import Flags
from ccstats.estimate.volumes import Volumes

from .. import fitted
from ..context import Context
from ..groups import Groups, Queues, stacked
from . import observations
from .holiday_calendar import holidays_between

log = logging.getLogger(__name__)

_SCORES = """
WITH latest AS (
    SELECT queue, week, weeks_ahead, max(run_id) AS run_id
    FROM history.forecast
    SEMI JOIN (FROM calendar_weeks WHERE complete) USING (queue, week)
    SEMI JOIN (
        FROM history.forecast_fit WHERE interval_minutes = (SELECT interval_minutes FROM workspace_settings)
    ) USING (run_id, queue)
    GROUP BY ALL
)
SELECT
    queue, week, weeks_ahead, run_id AS forecast_run_id, count(*) AS intervals,
    sum(calls) AS forecast_calls, sum(offered)::BIGINT AS offered,
    sum(calls) / nullif(sum(offered), 0) - 1 AS bias,
    sum(abs(calls - offered)) / nullif(sum(offered), 0) AS wape,
    sum(abs(four_week_average - offered)) / nullif(sum(offered), 0) AS four_week_wape,
    sqrt(avg((calls - offered) ** 2)) AS rmse,
    avg((offered BETWEEN lower AND upper)::INTEGER) AS coverage,
    sum(forecast.aht_s * handled) / nullif(sum(handle_s), 0) - 1 AS aht_bias
FROM history.forecast JOIN latest USING (run_id, queue, week, weeks_ahead)
JOIN kpi_interval USING (queue, week, interval_start)
WHERE complete
GROUP BY queue, week, weeks_ahead, run_id
"""


@dataclass(frozen=True)
class Horizon:
    """From the end of the data to the end of the last week forecast."""

    timezone: str
    interval_minutes: int
    last_day: date
    data_end: datetime
    next_week: date
    days_ahead: int

    @classmethod
    def read(cls, connection: DuckDBPyConnection, weeks: int) -> "Horizon":
        last_day = observations.last_day(connection)
        [(timezone, minutes, data_end, week)] = connection.execute(
            """
            WITH days AS (FROM kpi_daily WHERE queue = '(all)' AND offered > 0)
            SELECT
                coalesce(timezone, 'UTC'), interval_minutes,
                (SELECT max(interval_end) FROM kpi_interval WHERE day = ? AND queue = '(all)'),
                -- A few calls that spill past midnight do not use up the week that they fall in.
                (SELECT max(week) FROM days
                    WHERE complete OR offered > (SELECT median(offered) / 100 FROM days))
            FROM workspace_settings
            """,
            [last_day],
        ).fetchall()
        next_week = week + timedelta(days=7)
        return cls(
            timezone, minutes, last_day, data_end, next_week, (next_week - last_day).days + 7 * weeks - 1
        )

    def with_weeks(self, rows: pd.DataFrame) -> pd.DataFrame:
        if rows.empty:
            return rows
        weeks = (rows["day"] - pd.Timestamp(self.next_week)).dt.days // 7
        return rows.assign(
            week=pd.Timestamp(self.next_week) + pd.to_timedelta(7 * weeks, "D"), weeks_ahead=weeks + 1
        )


@dataclass(frozen=True)
class Job:
    volumes: Volumes
    days_ahead: int
    is_open: Flags
    holidays: dict[date, str]
    closed_days: list[date]
    inputs: fitted.TeamModel


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings, groups = context.settings.forecast, Groups.read(connection)
    if not groups.queues:
        names = ("forecast", "team_forecast", "forecast_daily", "forecast_fit", "forecast_scores")
        return {name: pd.DataFrame() for name in names}
    horizon = Horizon.read(connection, settings.weeks)
    volumes, inputs = (
        observations.volumes(connection, settings.history_weeks),
        fitted.inputs_by_queues(connection),
    )
    start, end = next(iter(volumes.values())).days[0].item(), horizon.last_day + timedelta(horizon.days_ahead)
    holidays = holidays_between(settings, horizon.timezone, start, end + timedelta(days=1))
    hours = connection.execute("FROM opening_hours").df()

    def job(queues: Queues) -> Job:
        is_open = from_stretches(hours[hours["team"] == groups.team_of(queues)], horizon.interval_minutes)
        pooled = Volumes.pooled([volumes[queue] for queue in queues])
        return Job(pooled, horizon.days_ahead, is_open, holidays, settings.closed_days, inputs[queues])

    fits = _with_omissions(groups, groups.map(context, forecast_group, job), volumes)
    days = np.datetime64(horizon.last_day) + np.arange(horizon.days_ahead + 1)
    intervals = future_intervals(days, horizon.interval_minutes, horizon.timezone, horizon.data_end)
    forecasts = _reconciled(groups, fits)
    rows = {queues: by_interval(forecast, intervals) for queues, forecast in forecasts.items()}
    by_queue = {name: rows[queues] for name, queues in groups.queues.items() if len(rows.get(queues, ()))}
    daily = horizon.with_weeks(stacked("queue", {name: by_day(each) for name, each in by_queue.items()}))
    if len(daily):
        daily = daily.drop(columns="week").assign(holiday=daily["day"].dt.date.map(holidays.get))
        centre = forecasts.get(groups.queues[WHOLE_CENTRE]) or next(iter(forecasts.values()))
        _warn_of_holidays(centre, holidays, settings.closed_days, set(hours["weekday"]))
    return {
        "forecast": horizon.with_weeks(stacked("queue", by_queue)),
        "team_forecast": horizon.with_weeks(
            stacked("team", {team: rows.get(queues) for team, queues in groups.teams.items()})
        ),
        "forecast_daily": daily,
        "forecast_fit": pd.DataFrame(
            {"queue": name, "last_day": horizon.last_day, "interval_minutes": horizon.interval_minutes}
            | {key: value for key, value in vars(fits[queues]).items() if key != "forecast"}
            for name, queues in groups.queues.items()
        ),
        "forecast_scores": connection.execute(_SCORES).df(),
    }


def forecast_group(job: Job) -> ForecastFit:
    probability = job.inputs.redial_probability.value
    # Counts may show that callers redial but not how soon. Left in, redials would be planned for twice.
    delay_s = job.inputs.redial_delay_s.or_else(job.volumes.interval_s / 2)
    return forecast_calls(
        job.volumes,
        days_ahead=job.days_ahead,
        is_open=job.is_open,
        holidays=job.holidays,
        closed_days=job.closed_days,
        redials=(probability, delay_s) if probability else None,
        handle_cv=job.inputs.handle_cv.or_else(1),
    )


def _with_omissions(
    groups: Groups, fits: dict[Queues, ForecastFit], volumes: dict[str, Volumes]
) -> dict[Queues, ForecastFit]:
    """The whole centre is the sum of the teams that have a forecast, so it must name any that it lacks."""
    missing = [
        f"“{team}”"
        for team, queues in groups.real_teams.items()
        if not fits[queues].forecast and any(np.nansum(volumes[queue].calls[-7:]) for queue in queues)
    ]
    if len(missing) in (0, len(groups.real_teams)):
        return fits
    who = ", ".join(missing) if len(missing) <= 3 else f"{len(missing)} teams"
    everything = groups.teams[WHOLE_CENTRE]
    reason = f"the forecast leaves out {who}, for lack of data"
    return fits | {everything: replace(fits[everything], reason=reason)}


def _reconciled(groups: Groups, fits: dict[Queues, ForecastFit]) -> dict[Queues, Forecast]:
    forecasts = {queues: fit.forecast for queues, fit in fits.items() if fit.forecast}
    teams = [queues for queues in groups.real_teams.values() if queues in forecasts]
    for queues in teams:
        members = [(queue,) for queue in queues if (queue,) in forecasts]
        shares = shared_out(forecasts[queues], [forecasts[member] for member in members])
        forecasts.update(zip(members, shares, strict=True))
    if teams and len(groups.real_teams) > 1:
        everything = groups.teams[WHOLE_CENTRE]
        forecasts[everything] = summed(forecasts.get(everything), [forecasts[queues] for queues in teams])
    return forecasts


def _warn_of_holidays(
    centre: Forecast, holidays: dict[date, str], listed: list[date], weekdays: set[int]
) -> None:
    for day, is_open in zip(centre.days[1:].tolist(), map(np.any, centre.is_open[1:]), strict=True):
        if day in holidays and day not in listed and day.isoweekday() in weekdays:
            outlook = (
                "open. If you close, list it in closed_days under [forecast]"
                if is_open
                else "closed, since it had no calls last time"
            )
            log.warning("%s is a holiday (%s) and is forecast as %s.", day, holidays[day], outlook)
