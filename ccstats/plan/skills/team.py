"""One team's coming week: its pools by interval, and the skill mixes for its busiest hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.patience import Floats
from ccstats.simulate import CallType

from .mix import cheapest_mix
from .problem import MAX_ERLANGS, Mix, mean_of
from .steady_state import calls_counted
from .training import Training, cross_training
from .week import MIN_REPLICATIONS, PoolPlan, staff_pools

MOST_TYPES = 6
_MOST_QUEUES_KEPT_APART = 4
_LEAST_SHARE_ALONE = 0.03
_TRIAL_CALLS, _TRIALS, _WEEK_CALLS = 50_000, 8, 200_000
# What a plan typically takes, in trials and in confirmations of the week.
_TRIALS_IN_ALL, _WEEKS_IN_ALL = 60, 2


@dataclass(frozen=True, kw_only=True)
class PooledTeam:
    queues: Sequence[CallType]
    """Each with a rate for every interval, one handle time, and a route through `pools`."""
    pools: Mapping[str, float]
    """Today's proportions."""
    targets: Targets
    least_agents: Floats
    interval_s: float
    premium: float
    tau_s: float
    short_s: float

    @cached_property
    def busiest(self) -> slice:
        """The hour with the most work."""
        work = np.sum([np.multiply(queue.calls_per_hour, queue.aht_s) for queue in self.queues], axis=0)
        length = min(max(round(3600 / self.interval_s), 1), len(work))
        start = int(np.convolve(work, np.ones(length), "valid").argmax())
        return slice(start, start + length)

    @cached_property
    def groups(self) -> dict[str, list[CallType]]:
        """The queues of each call type. Small queues, and many that share their pools, are planned as one."""
        rates = {queue.name: self._busy_rate(queue) for queue in self.queues}
        largest_first = sorted(self.queues, key=lambda queue: -rates[queue.name])
        least = _LEAST_SHARE_ALONE * sum(rates.values())
        apart = sum(rate >= least for rate in rates.values()) == len(rates) <= _MOST_QUEUES_KEPT_APART
        by_pools: dict[Any, list[CallType]] = {}
        for queue in largest_first:
            by_pools.setdefault(queue.name if apart else frozenset(queue.route), []).append(queue)
        groups = sorted(by_pools.values(), key=lambda group: -sum(rates[queue.name] for queue in group))
        while len(groups) > 1 and sum(rates[queue.name] for queue in groups[-1]) < least:
            small = groups.pop()
            min(groups, key=lambda group: len(set(group[0].route) ^ set(small[0].route))).extend(small)
        return {_name([queue.name for queue in group]): group for group in groups}

    @cached_property
    def types(self) -> list[CallType]:
        return [_merged(name, group) for name, group in self.groups.items()]

    @cached_property
    def busy_types(self) -> list[CallType]:
        return [replace(kind, calls_per_hour=self._busy_rate(kind)) for kind in self.types]

    @property
    def obstacle(self) -> str | None:
        """Why the team cannot be planned well."""
        erlangs = sum(self._busy_rate(queue) * mean_of(queue.aht_s) for queue in self.queues) / 3600
        if not 0 < erlangs <= MAX_ERLANGS:
            return (
                f"its busiest hour brings {erlangs:,.0f} erlangs, and the search takes 1 to {MAX_ERLANGS:,}"
            )
        if len(self.groups) > MOST_TYPES:
            return (
                f"its queues need {len(self.groups)} different skills, and a weekly run searches at most "
                f"{MOST_TYPES}: use `ccstats calc skill-mix`, or list fewer pools under [skills]"
            )
        return (
            "its pools differ only in queues with too few calls to plan for" if len(self.groups) < 2 else None
        )

    @property
    def calls_to_simulate(self) -> float:
        in_week = np.sum([queue.calls_per_hour for queue in self.queues]) * self.interval_s / 3600
        week = max(_WEEK_CALLS, MIN_REPLICATIONS * float(in_week))
        return _TRIALS_IN_ALL * calls_counted(self.busy_types, _TRIAL_CALLS) + _WEEKS_IN_ALL * week

    def _busy_rate(self, kind: CallType) -> float:
        return float(np.asarray(kind.calls_per_hour)[self.busiest].mean())


@dataclass(frozen=True)
class TeamSkills:
    designs: dict[str, Mix]
    """current, dedicated, flexible and recommended."""
    training: tuple[Training, ...]
    week: PoolPlan


def plan_team_skills(team: PooledTeam, *, seed: int) -> TeamSkills | str:
    """The plan, or the reason why there is none."""
    shared: dict[str, Any] = {"seed": seed, "tau_s": team.tau_s, "short_s": team.short_s}
    search: dict[str, Any] = shared | {"premium": team.premium, "calls": _TRIAL_CALLS}
    try:
        today = cross_training(team.busy_types, team.pools, team.targets, **search)
        mixes = cheapest_mix(
            team.busy_types, team.targets, trials=_TRIALS, max_pools=len(team.types) + 2, **search
        )
        week = staff_pools(
            team.types,
            team.pools,
            team.targets,
            interval_s=team.interval_s,
            least_agents=team.least_agents,
            calls=_WEEK_CALLS,
            **shared,
        )
    except InputError as error:
        return str(error).rstrip(".")
    return TeamSkills({"current": today.current, **vars(mixes.against(today))}, today.training, week)


def _merged(name: str, queues: list[CallType]) -> CallType:
    """The queues' calls together, with the patience and route of the largest."""
    calls = np.array([mean_of(queue.calls_per_hour) for queue in queues]) + 1e-12
    aht_s, cv, z, redials = np.array(
        [(queue.aht_s, queue.handle_cv, queue.peakedness, queue.redial_probability) for queue in queues],
        dtype=float,
    ).T
    mean_s = float(np.average(aht_s, weights=calls))
    return replace(
        queues[0],
        name=name,
        calls_per_hour=np.array([queue.calls_per_hour for queue in queues]).sum(axis=0),
        aht_s=mean_s,
        handle_cv=float(np.sqrt(max(np.average(aht_s**2 * (1 + cv**2), weights=calls) / mean_s**2 - 1, 0))),
        peakedness=max(float(np.average(z, weights=calls * aht_s)), 1),
        redial_probability=float(np.average(redials, weights=calls)),
    )


def _name(queues: list[str]) -> str:
    return queues[0] if len(queues) == 1 else f"{queues[0]} and {len(queues) - 1} more"
