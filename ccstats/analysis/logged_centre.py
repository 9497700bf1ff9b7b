"""One queue or team as the warehouse knows it, in one hour of the week."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.queueing import Balking, Exponential, NoAbandonment, performance

from . import fitted, usual_hours
from .plans.suggestions import blend_targets
from .team_model import with_configured

_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_NO_DUTY = "it does not show who was on duty"
# Where callers hang up, agents may be busier than a queue in which nobody does could bear.
_MOST_OCCUPANCY = 0.95
_NOTABLE_MISFIT = 0.1


@dataclass(frozen=True)
class Found:
    """An input of any type. A reason says why it is missing or, beside a value, gives a caveat."""

    value: Any
    reason: str | None = None


class LoggedCentre:
    """A method that returns `Found` or `Estimate` measures the input of its name."""

    def __init__(
        self,
        connection: DuckDBPyConnection,
        settings: Settings,
        queue: str | None,
        team: str | None,
        when: str | None,
        *,
        whole_team: bool,
    ) -> None:
        self._connection, self._settings, self._when, self._queue = connection, settings, when, queue
        self.notes: list[str] = []
        self._period: dict[str, Any] = {}
        teams = fitted.teams(connection)
        if queue is not None and team is not None:
            raise InputError("Give --queue or --team, not both.")
        if queue == WHOLE_CENTRE:
            self._queue, team = None, WHOLE_CENTRE
        if self._queue is not None:
            fitted.queue_inputs(connection, self._queue)
            team = next(name for name, queues in teams.items() if queue in queues)
        elif team is None and len(teams) > 1:
            raise InputError(
                f"The centre has several teams. Give --queue, or --team with one of: {', '.join(teams)}."
            )
        self._team = team or next(iter(teams), WHOLE_CENTRE)
        self._team_inputs = fitted.team_inputs(connection, self._team)
        if self._team not in teams:
            self.notes.append("The teams are taken as one, in which any agent answers any call.")
        self._team_queues = teams.get(self._team) or tuple(
            name for queues in teams.values() for name in queues
        )
        own = None if whole_team or len(self._team_queues) == 1 else self._queue
        self._queues = (own,) if own else self._team_queues
        known = fitted.queue_inputs(connection, own) if own else self._team_inputs
        self._inputs = with_configured(known, settings.staffing)

    def description(self) -> dict[str, Any]:
        """Whose inputs these are, and from when."""
        return {"team": self._team} | ({"queue": self._queue} if self._queue else {}) | self._period

    def calls_per_hour(self) -> Found:
        return Found(float(self._usual_hour["calls_per_hour"]))

    def calls_per_hour_by_hour(self) -> Found:
        return Found(self._usual_day["calls_per_hour"].to_numpy())

    def agents(self) -> Found:
        return self._whole_agents(self._usual_hour["agents"])

    def agents_by_hour(self) -> Found:
        return self._whole_agents(self._usual_day["agents"])

    def aht_s(self) -> Estimate:
        return self._with_wrap(self._inputs.aht_s)

    def fast_aht_s(self) -> Estimate:
        return self._with_wrap(usual_hours.agent_handle_s(self._connection, self._queues, 0.25))

    def slow_aht_s(self) -> Estimate:
        return self._with_wrap(usual_hours.agent_handle_s(self._connection, self._queues, 0.75))

    def calls_for_two(self) -> Found:
        """The calls that keep a fast and a slow agent as busy as agents are over the week."""
        week, times_s = self._week[self._week["agents"] > 0], (self.fast_aht_s(), self.slow_aht_s())
        if week.empty or times_s[0].value is None:
            return Found(None, times_s[0].reason or _NO_DUTY)
        answered = (week["calls_per_hour"] - week["abandoned_per_hour"].fillna(0)).sum()
        occupancy = min(answered * self.aht_s().or_else(0) / 3600 / week["agents"].sum(), _MOST_OCCUPANCY)
        capacity = sum(3600 / time_s.or_else(0) for time_s in times_s)
        return Found(float(occupancy * capacity), f"keeps two agents busy {occupancy:.0%} of the time")

    def starts_per_hour(self) -> Found:
        """The agents' capacity; a queue shares that of its team."""
        agents, aht_s = self.agents(), self.aht_s()
        if agents.value is None or aht_s.value is None:
            return Found(None, aht_s.reason if agents.value else agents.reason)
        return Found(float(self._usual_hour["agents"] * 3600 / aht_s.value), agents.reason)

    def patience(self) -> Found:
        return Found(self._inputs.patience, self._inputs.patience_reason)

    def markov_patience(self) -> Found:
        """A law with memory gives way to the exponential one that loses as many callers at these waits."""
        law = self._inputs.patience
        if law is None or isinstance(law, NoAbandonment | Exponential | Balking):
            return self.patience()
        waits_s, calls = np.array(
            self._connection.execute(
                "SELECT ceil(wait_s), count(*) FROM calls WHERE outcome = 'answered' AND wait_s > 0 "
                "AND queue IN (SELECT unnest(?::VARCHAR[])) GROUP BY 1 ORDER BY 1",
                [list(self._team_queues)],
            ).fetchall()
            or [(60, 1)],
            dtype=float,
        ).T
        callers = calls / np.maximum(law.survival(waits_s), 0.05)
        mean_s = callers @ law.integrated_survival(waits_s) / (callers @ (1 - law.survival(waits_s)))
        return Found(
            Exponential(float(mean_s)), "the exponential law nearest to the fitted one, as this model needs"
        )

    def tau_s(self) -> Found:
        return Found(self._connection.execute("SELECT tau_s FROM workspace_settings").fetchall()[0][0])

    def targets(self) -> Found:
        limits = blend_targets(self._settings.targets.limits()).limits()
        return Found([f"{name}={limit:g}" for name, limit in limits.items()])

    def priority_share(self) -> Estimate:
        if self._queue is None or len(self._team_queues) == 1:
            return usual_hours.top_priority_share(self._connection, self._team_queues)
        own, everyone = (
            self._usual(queues)["calls_per_hour"].sum() for queues in ((self._queue,), self._team_queues)
        )
        return Estimate(float(own / everyone), reason="this queue's share of its team's calls")

    def repeat_probability(self) -> Estimate:
        return usual_hours.repeat_probability(self._connection, self._queues)

    def redial_probability(self) -> Estimate:
        return self._inputs.redial_probability

    def abandoned_share(self) -> float:
        """In the hour or day that the calls were taken from."""
        period = self._usual_hour if "hour" in self._period else self._usual_day.sum()
        return float(np.nan_to_num(period["abandoned_per_hour"] / period["calls_per_hour"]))

    def misfit(self) -> list[str]:
        """A warning if the single queue, on which these models build, is far from the real hour."""
        load: Any = self.calls_per_hour().value, self.aht_s().value, self.agents().value
        model = {"patience": self._inputs.patience or NoAbandonment(), "tau_s": self.tau_s().value}
        modelled, observed = performance(*load, **model).sl1, self._usual_hour["sl1"]
        warning = (
            f"This hour's service level is usually {observed:.0%}, but these inputs give {modelled:.0%}. "
            "Trust the differences between policies more than their levels."
        )
        return [warning] if abs(modelled - observed) > _NOTABLE_MISFIT else []

    def announcement_scores(self, quantile: float) -> list[dict[str, Any]]:
        """The backtest's rows for the nearest quantile."""
        scores = self._connection.execute(
            "SELECT rule, by_priority, quantile, coverage, cost_s, saving_on_mean FROM announcement_score "
            "WHERE team = $1 AND reason IS NULL "
            "QUALIFY dense_rank() OVER (ORDER BY abs(quantile - $2), quantile) = 1 "
            "ORDER BY cost_s, by_priority",
            [self._team, quantile],
        )
        return list(scores.df().to_dict("records"))

    def _with_wrap(self, handle_s: Estimate) -> Estimate:
        wrap_s = usual_hours.unlogged_wrap_s(self._connection).get(self._team, 0)
        if handle_s.value is None or wrap_s < 0.5:
            return handle_s
        reason = "; ".join(
            filter(None, [handle_s.reason, f"includes {wrap_s:.0f} s of wrap-up that the log omits"])
        )
        return Estimate(handle_s.value + wrap_s, reason=reason)

    def _whole_agents(self, agents: Any) -> Found:
        if np.isnan(agents).any():
            return Found(None, _NO_DUTY)
        return Found(np.maximum(np.rint(agents), 1).astype(int).tolist(), self._agents_caveat())

    def _agents_caveat(self) -> str | None:
        if self._queues != self._team_queues:
            return (
                "this queue's share of its team by workload; sharing gives better service, which --team shows"
            )
        inferred = self._connection.execute(
            "FROM duty_fit WHERE team = ? AND source = 'inferred'", [self._team]
        )
        return "inferred from who answered when" if inferred.fetchall() else None

    def _usual(self, queues: tuple[str, ...]) -> pd.DataFrame:
        hours = usual_hours.recent_hours(self._connection, {self._team: queues})
        if hours.empty:
            raise InputError(
                f"It had no calls in the last {usual_hours.WEEKS} weeks. Give the inputs as options."
            )
        weeks = hours.drop(columns="team").set_index(["weekday", "hour"]).astype(float).groupby(level=[0, 1])
        # One bad day must not make an hour the busiest, but a rare queue's median is 0.
        return weeks.median().where(lambda usual: usual > 0, weeks.mean())

    @cached_property
    def _week(self) -> pd.DataFrame:
        week = self._usual(self._queues)
        if self._queues != self._team_queues:
            slowness = self._inputs.aht_s.or_else(1) / self._team_inputs.aht_s.or_else(
                self._inputs.aht_s.or_else(1)
            )
            share = week["calls_per_hour"] / self._usual(self._team_queues)["calls_per_hour"] * slowness
            week["agents"] *= share.clip(upper=1)
        return week

    @cached_property
    def _hour(self) -> tuple[str, int]:
        if self._when is None:
            return self._week["calls_per_hour"].idxmax()
        match = re.fullmatch(r"([a-z]{3})[a-z]* +(\d\d?)(:00)?", self._when.strip().lower())
        days = {name[:3].lower(): name for name in _WEEKDAYS}
        if not match or match[1] not in days:
            raise InputError(
                f'Cannot read --when {self._when!r}. Write a weekday and an hour, as in "tue 14".'
            )
        if (hour := (days[match[1]], int(match[2]))) not in self._week.index:
            raise InputError(f"No calls came at {self._when!r} in the latest weeks. Choose an open hour.")
        return hour

    @cached_property
    def _usual_hour(self) -> pd.Series:
        hour = self._week.loc[self._hour]
        self._period |= {"hour": "a usual {} at {:02d}:00".format(*self._hour), "observed_sl1": hour["sl1"]}
        return hour

    @cached_property
    def _usual_day(self) -> pd.DataFrame:
        """The hours of that weekday in which the team is at work."""
        self._period["day"] = f"a usual {self._hour[0]}"
        day = self._week.loc[self._hour[0]]
        at_work = day[day["agents"] >= day["agents"].max() / 20]
        return at_work if len(at_work) else day
