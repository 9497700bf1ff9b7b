"""Estimates opening hours, arrival rates and peakedness."""

import logging
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.forecast import ForecastSettings
from ccstats.estimate.arrivals.net_peakedness import Arrivals, Redials
from ccstats.estimate.arrivals.opening_hours import Stretch, as_stretches, team_opening_hours
from ccstats.estimate.arrivals.summary import PEAKEDNESS_WEEKS, summarise_arrivals
from ccstats.estimate.queue_history import handed_over
from ccstats.estimate.volumes import Volumes
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..groups import Groups, Queues, stacked
from . import observations

log = logging.getLogger(__name__)

_MIN_TIMESTAMP_DAYS = 15
_BY_QUEUE = ("arrival_rates", "arrival_fit", "peakedness")


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """Each team's opening hours, each queue's arrivals, and the peakedness that plans assume."""
    settings, groups = context.settings, Groups.read(connection)
    if not groups.queues:
        names = (*_BY_QUEUE, "opening_hours", "peakedness_days", "planning_peakedness")
        return {name: pd.DataFrame() for name in names}
    volumes = observations.volumes(connection, groups.queues[WHOLE_CENTRE], PEAKEDNESS_WEEKS)
    pooled = {
        team: Volumes.pooled([volumes[queue] for queue in queues]) for team, queues in groups.teams.items()
    }
    configured = _configured_hours(connection, settings.forecast, groups)
    first, last = pooled[WHOLE_CENTRE].days[[0, -1]].tolist()
    special_days = [day for (day,) in run_script(connection, "analysis/clock_changes").fetchall()]
    special_days += observations.holidays(connection, settings.forecast, first, last)
    special_days += settings.forecast.closed_days
    # A queue that took over from another keeps its hours, and one that stopped no longer needs any.
    inherited = handed_over(volumes, observations.stops(connection))
    in_service = {
        team: Volumes.pooled([inherited[queue] for queue in queues])
        for team, queues in groups.real_teams.items()
    }
    hours = team_opening_hours(in_service, configured, special_days)
    arrivals, inputs = _arrivals(connection, list(volumes), first, last), fitted.inputs_by_queues(connection)

    def task(queues: Queues) -> Callable[[], dict[str, Any]]:
        team, callers = groups.team_of(queues), inputs[queues]
        chance = callers.redial_probability.value
        return partial(
            summarise_arrivals,
            volumes=volumes[queues[0]] if len(queues) == 1 else pooled[team],
            arrivals=Arrivals.pooled([arrivals[queue] for queue in queues]),
            is_open=hours[team][0],
            special_days=special_days,
            aht_s=callers.aht_s.value or settings.staffing.aht_s,
            redials=None if chance is None else Redials(chance, callers.redial_phases),
        )

    found = groups.map(context, task, instead=lambda _reason: {})

    def table(name: str, scope: str, column: str) -> pd.DataFrame:
        return stacked(column, {key: found[queues].get(name) for key, queues in groups.scopes[scope].items()})

    open_times = {
        team: as_stretches(is_open).assign(source=source) for team, (is_open, source) in hours.items()
    }
    for_plans = {scope: table("planning_peakedness", scope, "name") for scope in groups.scopes}
    return {name: table(name, "queue", "queue") for name in _BY_QUEUE} | {
        "opening_hours": stacked("team", open_times),
        "peakedness_days": table("peakedness_days", "team", "name").assign(scope="team"),
        "planning_peakedness": stacked("scope", for_plans),
    }


def _configured_hours(
    connection: DuckDBPyConnection, settings: ForecastSettings, groups: Groups
) -> dict[str, list[Stretch]]:
    hours = observations.following_renames(connection, groups, settings.stretches_by_team())
    for team in sorted(hours.keys() - groups.teams.keys()):
        log.warning(
            "Opening hours are set for %r, which is not a team. The teams are in the table teams.", team
        )
    return hours


def _arrivals(
    connection: DuckDBPyConnection, queues: list[str], since: date, last: date
) -> dict[str, Arrivals]:
    limits = {"max_calls": observations.MAX_CALLS, "min_days": _MIN_TIMESTAMP_DAYS}
    rows = run_script(
        connection, "analysis/arrival_times", queues=queues, since=since, last_day=last, **limits
    )
    columns = rows.fetchnumpy()
    ends = np.searchsorted(columns["queue"], np.arange(1, len(queues)))
    times, handles, waits = (
        np.split(np.asarray(columns[name]), ends) for name in ("time_s", "handle_s", "hung_up_after_s")
    )
    hang_ups = [(time_s + wait_s)[~np.isnan(wait_s)] for time_s, wait_s in zip(times, waits, strict=True)]
    return dict(zip(queues, map(Arrivals, times, handles, hang_ups), strict=True))
