"""Fetches the sums and columns of calls that several estimates take."""

from collections.abc import Mapping
from datetime import date, timedelta
from typing import TypeVar

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.estimate import EstimateSettings
from ccstats.config.forecast import ForecastSettings
from ccstats.estimate.queue_history import Stop, handed_over, with_past_for_new, with_zeros_after
from ccstats.estimate.volumes import MINUTES_PER_DAY, Volumes, without_cut_intervals
from ccstats.holiday_calendar import holidays_between
from ccstats.sql_scripts import one_value, run_script

from .. import fitted
from ..groups import Groups, rows_of

Setting = TypeVar("Setting")

MAX_CALLS = 2_000_000
"""Following more single calls than this would cost time and memory, and add little precision."""


def last_day(connection: DuckDBPyConnection) -> date:
    """The last day on which calls were offered."""
    [(day,)] = connection.execute("SELECT max(day) FROM kpi_daily WHERE offered > 0").fetchall()
    return day or date.today()


def first_day(connection: DuckDBPyConnection, weeks: int) -> date:
    """The first day of the latest `weeks` weeks of data."""
    return last_day(connection) - timedelta(days=7 * weeks - 1)


def clock(connection: DuckDBPyConnection) -> tuple[str, int]:
    """The workspace's time zone, and its minutes in an interval."""
    query = "SELECT coalesce(timezone, 'UTC'), interval_minutes FROM workspace_settings"
    return connection.execute(query).fetchall()[0]


def holidays(
    connection: DuckDBPyConnection, settings: ForecastSettings, first: date, last: date
) -> dict[date, str]:
    """The names of the workspace's holidays by date, in the years from `first` to `last`."""
    timezone, _ = clock(connection)
    is_inferred = one_value(connection, "SELECT timezone_inferred FROM workspace_settings")
    place = timezone, settings.country, settings.subdivision
    return holidays_between(first, last, *place, settings.holidays, zone_is_inferred=is_inferred)


def stops(connection: DuckDBPyConnection) -> list[Stop]:
    """The queues that are no longer in service, earliest first."""
    return [Stop(*row) for row in run_script(connection, "analysis/queue_stops").fetchall()]


def following_renames(
    connection: DuckDBPyConnection, groups: Groups, by_team: Mapping[str, Setting]
) -> dict[str, Setting]:
    """Settings `by_team`, where a team that was named after a renamed queue goes by the new name."""
    present = dict(run_script(connection, "analysis/present_names").fetchall())
    moved = {old: new for old, new in present.items() if old not in groups.teams and new in groups.teams}
    return {moved[team]: each for team, each in by_team.items() if team in moved} | {
        team: each for team, each in by_team.items() if team not in moved
    }


def waits(
    connection: DuckDBPyConnection, settings: EstimateSettings, *, by_week: bool = False
) -> pd.DataFrame:
    """Calls `abandoned` and `censored` by `queue` and `wait_s`, and by `week` if asked."""
    since, at_once_s = first_day(connection, settings.history_weeks), settings.answered_at_once_s
    rows = run_script(
        connection, "analysis/waits", since=since, answered_at_once_s=at_once_s, by_week=by_week
    )
    return rows.df().drop(columns=[] if by_week else "week")


def volumes(connection: DuckDBPyConnection, queues: tuple[str, ...], weeks: int) -> dict[str, Volumes]:
    """The latest `weeks` of each of `queues`, all on the same days."""
    since, end = _span(connection, weeks)
    _, minutes = clock(connection)
    rows = run_script(
        connection, "analysis/volumes", queues=queues, since=since, last_day=end, minutes=minutes
    )
    return _by_queue(connection, queues, without_cut_intervals(rows.df(), minutes), (since, end), minutes)


def _span(connection: DuckDBPyConnection, weeks: int) -> tuple[date, date]:
    [(start,)] = connection.execute("SELECT min(day) FROM calendar").fetchall()
    return max(start, first_day(connection, weeks)), last_day(connection)


def _by_queue(
    connection: DuckDBPyConnection,
    queues: tuple[str, ...],
    rows: pd.DataFrame,
    span: tuple[date, date],
    minutes: int,
) -> dict[str, Volumes]:
    find, days = rows_of(rows), np.arange(np.datetime64(span[0]), np.datetime64(span[1]) + 1)
    parts = ((queue, find([number])) for number, queue in enumerate(queues))
    found = {
        queue: Volumes.from_cells(days, minutes, part["cell"].to_numpy(int), part) for queue, part in parts
    }
    return with_zeros_after(found, stops(connection))


def volumes_ahead(connection: DuckDBPyConnection, queues: tuple[str, ...], weeks: int) -> dict[str, Volumes]:
    """Like `volumes`, but with the past rewritten for the queues now in service, to forecast from."""
    return _for_present_queues(connection, volumes(connection, queues, weeks))


def day_totals_ahead(
    connection: DuckDBPyConnection, queues: tuple[str, ...], weeks: int
) -> dict[str, Volumes]:
    """Like `volumes_ahead`, with one interval for each complete day, so that years of them are cheap."""
    since, end = _span(connection, weeks)
    rows = run_script(connection, "analysis/day_totals", queues=queues, since=since, last_day=end).df()
    return _for_present_queues(connection, _by_queue(connection, queues, rows, (since, end), MINUTES_PER_DAY))


def _for_present_queues(connection: DuckDBPyConnection, past: dict[str, Volumes]) -> dict[str, Volumes]:
    inherited = handed_over(past, stops(connection))
    first_days = dict(run_script(connection, "analysis/queue_starts").fetchall())
    return with_past_for_new(inherited, first_days, fitted.teams(connection).values())
