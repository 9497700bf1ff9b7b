"""Gathers what a forecast is made from, so that the real one and any other are made alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.forecast import ForecastSettings
from ccstats.estimate.arrivals.opening_hours import from_stretches
from ccstats.estimate.forecast.calls import ForecastFit, forecast_with_estimates
from ccstats.estimate.forecast.long_range import MAX_WEEKS
from ccstats.estimate.uncertainty import Flags
from ccstats.estimate.volumes import Volumes
from ccstats.plan import TeamModel

from .. import fitted
from ..groups import Groups, Queues
from . import observations


@dataclass(frozen=True)
class Forecaster:
    """The history, estimates and calendar of every queue."""

    settings: ForecastSettings
    groups: Groups
    volumes: Mapping[str, Volumes]
    holidays: Mapping[date, str]
    inputs: Mapping[Queues, TeamModel]
    hours: pd.DataFrame
    day_totals: Mapping[str, Volumes]
    """Of all the years; empty if `volumes` hold them all, or the settings ask for a year or less."""

    @classmethod
    def read(cls, connection: DuckDBPyConnection, settings: ForecastSettings, until: date) -> "Forecaster":
        """For forecasts that end before `until`, in a warehouse that has teams."""
        groups = Groups.read(connection)
        centre = groups.queues[WHOLE_CENTRE]
        volumes = observations.volumes_ahead(connection, centre, settings.history_weeks)
        day_totals = {}
        if len(volumes[centre[0]].days) == 7 * settings.history_weeks > 7 * 52:
            day_totals = observations.day_totals_ahead(connection, centre, MAX_WEEKS)
        first = (day_totals or volumes)[centre[0]].days[0].item()
        holidays = observations.holidays(connection, settings, first, until)
        hours = connection.execute("FROM opening_hours").df()
        return cls(
            settings, groups, volumes, holidays, fitted.inputs_by_queues(connection), hours, day_totals
        )

    def pooled(self, queues: Queues) -> Volumes:
        """The history of `queues` together."""
        return Volumes.pooled([self.volumes[queue] for queue in queues])

    def earlier(self, queues: Queues) -> Volumes | None:
        """The day totals of `queues` together, which reach further back than `pooled`."""
        return Volumes.pooled([self.day_totals[queue] for queue in queues]) if self.day_totals else None

    def is_open(self, queues: Queues) -> Flags:
        """The opening hours of the team that holds `queues`, by weekday and interval."""
        rows = self.hours[self.hours["team"] == self.groups.team_of(queues)]
        minutes = int(self.volumes[queues[0]].interval_s // 60)
        return from_stretches(rows[["weekday", "opens_minute", "closes_minute"]].to_numpy(), minutes)

    def task(self, queues: Queues, days_ahead: int) -> Callable[..., ForecastFit]:
        """The forecast of `queues`, to be run. Call it with `volumes=` to forecast from an earlier day."""
        return partial(
            forecast_with_estimates,
            volumes=self.pooled(queues),
            earlier=self.earlier(queues),
            redial_probability=self.inputs[queues].redial_probability,
            redial_delay_s=self.inputs[queues].redial_delay_s,
            handle_cv=self.inputs[queues].handle_cv,
            days_ahead=days_ahead,
            is_open=self.is_open(queues),
            holidays=self.holidays,
            closed_days=self.settings.closed_days,
        )
