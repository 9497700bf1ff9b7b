"""Spreads the forecasts of a workspace of daily totals over the day."""

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.forecast import ForecastSettings, minute_of_day
from ccstats.estimate.forecast.calls import Forecast
from ccstats.estimate.forecast.daily_totals import (
    MIN_FINER_CALLS,
    AssumedShape,
    assumed_shape,
    shape_flag,
    spread,
)
from ccstats.estimate.forecast.reconcile import summed
from ccstats.estimate.volumes import MINUTES_PER_DAY, Volumes
from ccstats.notes import Flag, Note
from ccstats.sql_scripts import run_script

from ..groups import Groups, Queues
from . import observations

INTERVAL_MINUTES = 30
_HAS_HOURS = "SELECT bool_or(30 % interval_minutes <> 0 AND interval_minutes <= 60) FROM interval_counts"


def spread_over_the_day(
    connection: DuckDBPyConnection,
    settings: ForecastSettings,
    groups: Groups,
    forecasts: dict[Queues, Forecast],
) -> tuple[dict[Queues, Forecast], int, list[Note]]:
    """The `forecasts` of whole days by shorter intervals, the minutes of those, and what was assumed.

    All teams are planned by the same intervals, so the days stay whole if any team's shape is unknown.
    """
    found = _assumed_shapes(connection, settings, groups)
    wanted = {team: found[team] for team, queues in groups.real_teams.items() if queues in forecasts}
    shapes = {team: shape for team, shape in wanted.items() if shape}
    if len(shapes) < len(wanted) or not shapes:
        lacking = ", ".join(f"“{team}”" for team in wanted if team not in shapes)
        text = f"Daily totals are planned once every team has opening hours, and {lacking} has none."
        return forecasts, MINUTES_PER_DAY, [Flag("no_opening_hours", text)] if shapes else []
    finer = {
        queues: spread(forecast, shapes[team], INTERVAL_MINUTES)
        for queues, forecast in forecasts.items()
        if (team := groups.team_of(queues)) in shapes
    }
    if len(groups.teams) > 1:
        centre, teams = groups.queues[WHOLE_CENTRE], [finer[groups.teams[team]] for team in shapes]
        finer[centre] = summed(
            spread(forecasts[centre], next(iter(shapes.values())), INTERVAL_MINUTES), teams
        )
    return finer, INTERVAL_MINUTES, list(dict.fromkeys(map(shape_flag, shapes.values())))


def _assumed_shapes(
    connection: DuckDBPyConnection, settings: ForecastSettings, groups: Groups
) -> dict[str, AssumedShape | None]:
    hours = observations.following_renames(connection, groups, settings.stretches_by_team())
    configured = observations.following_renames(connection, groups, settings.day_shape)
    [(has_hours,)] = connection.execute(_HAS_HOURS).fetchall()
    minutes, (timezone, _) = 60 if has_hours else 30, observations.clock(connection)
    rows = run_script(connection, "analysis/finer_volumes", minutes=minutes, timezone=timezone).df()
    shapes = {}
    for team, queues in groups.real_teams.items():
        own = rows[rows["queue"].isin(queues)]
        steps = configured.get(team, configured.get(WHOLE_CENTRE, {}))
        shapes[team] = assumed_shape(
            hours.get(team, hours.get(WHOLE_CENTRE)),
            [(minute_of_day(time), rate) for time, rate in steps.items()],
            _volumes(own if own["calls"].sum() >= MIN_FINER_CALLS else rows, minutes),
        )
    return shapes


def _volumes(rows: pd.DataFrame, minutes: int) -> Volumes | None:
    """On a day with any rows, an interval without one had no calls."""
    if rows.empty:
        return None
    sums = rows.groupby("interval_start")[["calls", "answered"]].sum(min_count=1)
    days = sums.index.to_numpy().astype("datetime64[D]")
    starts = np.unique(days)[:, None] + np.arange(0, MINUTES_PER_DAY, minutes).astype("timedelta64[m]")
    whole = sums.reindex(pd.DatetimeIndex(starts.ravel(), name="interval_start"), fill_value=0)
    return Volumes.from_counts(whole.reset_index(), interval_minutes=minutes)
