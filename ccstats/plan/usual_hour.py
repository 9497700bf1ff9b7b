"""A team or one of its queues in one usual hour of the week, as the calculators take it."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.queueing import Balking, Exponential, NoAbandonment, Patience, performance
from ccstats.queueing.patience import Floats

from .team_model import TeamModel

_WEEKDAYS = {
    day[:3].lower(): day
    for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
}
_NO_DUTY = "it does not show who was on duty"
# Where callers hang up, agents may be busier than a queue in which nobody does could bear.
_MAX_OCCUPANCY = 0.95
_NOTABLE_MISFIT = 0.1
# Hours with less than this share of the day's most agents are outside the working day.
_MIN_SHARE_AT_WORK = 1 / 20


@dataclass(frozen=True)
class Input:
    """A calculator's input. A reason says why it is missing or, beside a value, gives a caveat."""

    value: Any
    reason: str | None = None


def usual_week(recent_hours: pd.DataFrame) -> pd.DataFrame:
    """Each weekday's and hour's usual calls, abandonment, service level and agents."""
    weeks = (
        recent_hours.drop(columns="team").set_index(["weekday", "hour"]).astype(float).groupby(level=[0, 1])
    )
    # One bad day must not make an hour the busiest, but a rare queue's median is 0.
    return weeks.median().where(lambda usual: usual > 0, weeks.mean())


def nearest_markov_patience(law: Patience, answered_waits_s: Floats, calls: Floats) -> Input:
    """A law with memory gives way to the exponential one that loses as many callers at these waits."""
    if isinstance(law, NoAbandonment | Exponential | Balking):
        return Input(law)
    callers = calls / np.maximum(law.survival(answered_waits_s), 0.05)
    gone = callers @ (1 - law.survival(answered_waits_s))
    mean_s = float(callers @ law.integrated_survival(answered_waits_s) / gone)
    return Input(Exponential(mean_s), "the exponential law nearest to the fitted one, as this model needs")


@dataclass(frozen=True)
class UsualHour:
    team: TeamModel
    team_week: pd.DataFrame
    """From `usual_week`."""
    own: TeamModel
    """The team, or the one queue that is taken apart from it."""
    own_week: pd.DataFrame
    when: str | None
    """Such as "tue 14"; None for the busiest hour."""

    @cached_property
    def week(self) -> pd.DataFrame:
        """A queue gets its share of the team's agents, by workload."""
        if self.own is self.team:
            return self.own_week
        own_aht_s = self.own.aht_s.or_else(1)
        share = self.own_week["calls_per_hour"] / self.team_week["calls_per_hour"]
        share *= own_aht_s / self.team.aht_s.or_else(own_aht_s)
        return self.own_week.assign(agents=self.own_week["agents"] * share.clip(upper=1))

    @cached_property
    def weekday_and_hour(self) -> tuple[str, int]:
        if self.when is None:
            return self.week["calls_per_hour"].idxmax()
        match = re.fullmatch(r"([a-z]{3})[a-z]* +(\d\d?)(:00)?", self.when.strip().lower())
        if not match or match[1] not in _WEEKDAYS:
            raise InputError(
                f'Cannot read --when {self.when!r}. Write a weekday and an hour, as in "tue 14".'
            )
        if (hour := (_WEEKDAYS[match[1]], int(match[2]))) not in self.week.index:
            raise InputError(f"No calls came at {self.when!r} in the latest weeks. Choose an open hour.")
        return hour

    @property
    def hour(self) -> pd.Series:
        return self.week.loc[self.weekday_and_hour]

    @property
    def day(self) -> pd.DataFrame:
        """The hours of that weekday in which the team is at work."""
        day = self.week.loc[self.weekday_and_hour[0]]
        at_work = day[day["agents"] >= _MIN_SHARE_AT_WORK * day["agents"].max()]
        return at_work if len(at_work) else day

    def whole_agents(self, agents: Any) -> Input:
        if np.isnan(agents).any():
            return Input(None, _NO_DUTY)
        caveat = "inferred from who answered when" if self.team.duty_source == "inferred" else None
        if self.own is not self.team:
            caveat = (
                "this queue's share of its team by workload; sharing gives better service, which --team shows"
            )
        return Input(np.maximum(np.rint(agents), 1).astype(int).tolist(), caveat)

    def calls_for_two(self, fast_aht_s: Estimate, slow_aht_s: Estimate) -> Input:
        """The calls that keep a fast and a slow agent as busy as agents are over the week."""
        week = self.week[self.week["agents"] > 0]
        if week.empty or fast_aht_s.value is None or slow_aht_s.value is None:
            return Input(None, fast_aht_s.reason or _NO_DUTY)
        answered = (week["calls_per_hour"] - week["abandoned_per_hour"].fillna(0)).sum()
        aht_s = self.own.with_unlogged_time(self.own.aht_s).or_else(0)
        occupancy = min(answered * aht_s / 3600 / week["agents"].sum(), _MAX_OCCUPANCY)
        capacity = 3600 / fast_aht_s.value + 3600 / slow_aht_s.value
        return Input(float(occupancy * capacity), f"keeps two agents busy {occupancy:.0%} of the time")

    def misfit(self) -> list[str]:
        """A warning if the single queue, on which the calculators build, is far from the real hour."""
        aht_s, observed = self.own.with_unlogged_time(self.own.aht_s).or_else(1), self.hour["sl1"]
        load = self.hour["calls_per_hour"], aht_s, self.whole_agents(self.hour["agents"]).value
        modelled = performance(*load, patience=self.own.patience or NoAbandonment(), tau_s=self.own.tau_s).sl1
        warning = (
            f"This hour's service level is usually {observed:.0%}, but these inputs give {modelled:.0%}. "
            "Trust the differences between policies more than their levels."
        )
        return [warning] if abs(modelled - observed) > _NOTABLE_MISFIT else []
