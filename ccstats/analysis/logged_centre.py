"""A calculator's inputs, as the warehouse knows them for one queue or team."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.estimate import Estimate, MenuFit, fit_menu
from ccstats.plan.suggestions import blend_targets
from ccstats.plan.usual_hour import Input, UsualHour, nearest_markov_patience, usual_week
from ccstats.queueing import Targets
from ccstats.sql_scripts import run_script

from . import usual_hours
from .context import Context
from .plans.trunks import configured_menu, menu_times
from .team_models import find_team, team_models


class LoggedCentre:
    """Each method that returns an `Input` or an `Estimate` measures the input of its name.

    With `whole_team`, a queue stands for its team.
    """

    def __init__(
        self,
        connection: DuckDBPyConnection,
        context: Context,
        *,
        queue: str | None,
        team: str | None,
        when: str | None,
        whole_team: bool,
    ) -> None:
        if queue is not None and team is not None:
            raise InputError("Give --queue or --team, not both.")
        if queue == WHOLE_CENTRE:
            queue, team = None, WHOLE_CENTRE
        teams = team_models(connection, context)
        if queue is not None:
            team = _team_of(queue, {name: model.queues for name, model in teams.items()})
        elif team is None and len(teams) > 1:
            raise InputError(
                f"The centre has several teams. Give --queue, or --team with one of: {', '.join(teams)}."
            )
        self._connection, self._settings, self._when, self._queue = connection, context.settings, when, queue
        self._team = find_team(connection, context, team or WHOLE_CENTRE)
        self._own, self._queues = self._team, list(self._team.queues)
        if queue is not None and not whole_team and len(self._queues) > 1:
            self._own, self._queues = self._team.queues[queue], [queue]
        self.notes: list[str] = list(self._team.caveats)
        flow = self._team.call_flow
        if flow.greeting_s or flow.ring_s or flow.exits:
            self.notes.append("Unlike the plan, this leaves out the team's greeting, ringing and time-outs.")
        self.description: dict[str, Any] = {"team": self._team.name} | ({"queue": queue} if queue else {})
        """Whose inputs these are, and from when."""

    def calls_per_hour(self) -> Input:
        return Input(float(self._hour["calls_per_hour"]))

    def calls_per_hour_by_hour(self) -> Input:
        return Input(self._day["calls_per_hour"].to_numpy())

    def agents(self) -> Input:
        return self._usual.whole_agents(self._hour["agents"])

    def agents_by_hour(self) -> Input:
        return self._usual.whole_agents(self._day["agents"])

    def aht_s(self) -> Estimate:
        return self._own.with_unlogged_time(self._own.aht_s)

    def fast_aht_s(self) -> Estimate:
        return self._own.with_unlogged_time(usual_hours.agent_handle_s(self._connection, self._queues, 0.25))

    def slow_aht_s(self) -> Estimate:
        return self._own.with_unlogged_time(usual_hours.agent_handle_s(self._connection, self._queues, 0.75))

    def calls_for_two(self) -> Input:
        return self._usual.calls_for_two(self.fast_aht_s(), self.slow_aht_s())

    def starts_per_hour(self) -> Input:
        """The agents' capacity; a queue shares that of its team."""
        agents, aht_s = self.agents(), self.aht_s()
        if agents.value is None or aht_s.value is None:
            return Input(None, aht_s.reason if agents.value else agents.reason)
        return Input(float(self._hour["agents"] * 3600 / aht_s.value), agents.reason)

    def patience(self) -> Input:
        return Input(self._own.patience, self._own.patience_reason)

    def markov_patience(self) -> Input:
        if self._own.patience is None:
            return self.patience()
        waits = run_script(self._connection, "analysis/answered_waits", queues=list(self._team.queues))
        nearest = nearest_markov_patience(
            self._own.patience, *np.array(waits.fetchall() or [(60, 1)], float).T
        )
        return nearest if nearest.reason else self.patience()

    def tau_s(self) -> Input:
        return Input(self._own.tau_s)

    def short_s(self) -> Input:
        return Input(self._own.short_s)

    def peakedness(self) -> Estimate:
        """Of a usual hour, whose calls are not known, so with the noise from one interval to the next."""
        return self._own.total_peakedness

    def shrinkage(self) -> Input:
        return Input(self._settings.staffing.shrinkage)

    def blocking(self) -> Input:
        return Input(self._settings.trunks.blocking)

    def menu_s(self) -> Estimate:
        return self._menu.mean_s

    def to_agent(self) -> Estimate:
        return self._menu.to_agent

    def targets(self) -> Input:
        return Input(_as_options(self._own.targets))

    def blend_targets(self) -> Input:
        return Input(_as_options(blend_targets(self._own.targets)))

    def priority_share(self) -> Estimate:
        if self._queue is None or len(self._team.queues) == 1:
            return usual_hours.top_priority_share(self._connection, list(self._team.queues))
        share = (
            self._week([self._queue])["calls_per_hour"].sum() / self._usual.team_week["calls_per_hour"].sum()
        )
        return Estimate(float(share), reason="this queue's share of its team's calls")

    def repeat_probability(self) -> Estimate:
        return usual_hours.repeat_probability(self._connection, self._queues)

    def redial_probability(self) -> Estimate:
        return self._own.redial_probability

    def abandoned_share(self) -> float:
        """In the hour or day that the calls were taken from."""
        period = self._hour if "hour" in self.description else self._day.sum()
        return float(np.nan_to_num(period["abandoned_per_hour"] / period["calls_per_hour"]))

    def misfit(self) -> list[str]:
        return self._usual.misfit()

    def announcement_scores(self, quantile: float) -> list[dict[str, Any]]:
        """The backtest's rows for the nearest quantile."""
        scores = run_script(
            self._connection, "analysis/announcement_scores", team=self._team.name, quantile=quantile
        )
        return list(scores.df().to_dict("records"))

    def _week(self, queues: list[str]) -> pd.DataFrame:
        hours = usual_hours.recent_hours(self._connection, {self._team.name: queues})
        if hours.empty:
            raise InputError(
                f"It had no calls in the last {usual_hours.WEEKS} weeks. Give the inputs as options."
            )
        return usual_week(hours)

    @cached_property
    def _menu(self) -> MenuFit:
        times = menu_times(self._connection)
        queues = [WHOLE_CENTRE] if self._own.name == WHOLE_CENTRE else self._queues
        return configured_menu(fit_menu(times[times["queue"].isin(queues)]), self._settings.trunks)

    @cached_property
    def _usual(self) -> UsualHour:
        team_week = self._week(list(self._team.queues))
        own_week = team_week if self._own is self._team else self._week(self._queues)
        return UsualHour(self._team, team_week, self._own, own_week, self._when)

    @property
    def _hour(self) -> pd.Series:
        weekday, hour = self._usual.weekday_and_hour
        self.description |= {
            "hour": f"a usual {weekday} at {hour:02d}:00",
            "observed_sl1": self._usual.hour["sl1"],
        }
        return self._usual.hour

    @property
    def _day(self) -> pd.DataFrame:
        self.description["day"] = f"a usual {self._usual.weekday_and_hour[0]}"
        return self._usual.day


def _team_of(queue: str, queues_by_team: dict[str, Any]) -> str:
    homes = {name: team for team, queues in queues_by_team.items() for name in queues}
    if queue not in homes:
        remedy = f"Use one of: {', '.join(sorted(homes))}." if homes else "Run `ccstats estimate` first."
        raise InputError(f"There are no estimates for the queue {queue!r}. {remedy}")
    return homes[queue]


def _as_options(targets: Targets) -> list[str]:
    return [f"{name}={limit:g}" for name, limit in targets.limits().items()]
