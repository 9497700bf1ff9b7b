"""One team's coming week: its pools by interval, and the skill mixes for its busiest hour."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.queueing import Targets
from ccstats.queueing.patience import Floats
from ccstats.simulate import CallType

from ..team_model import TeamModel
from .mix import cheapest_mix
from .problem import MAX_ERLANGS, Mix, mean_of
from .steady_state import calls_counted
from .training import Training, cross_training
from .week import MIN_REPLICATIONS, PoolPlan, staff_pools

MAX_WEEKLY_TYPES = 6
_MAX_QUEUES_KEPT_APART = 4
_MIN_SHARE_ALONE = 0.03
_MAX_HANDLE_CV = 3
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
    own_targets: Mapping[str, Targets] = field(default_factory=dict)
    """Of the queues that have their own."""
    least_agents: Floats
    interval_s: float
    premium: float
    tau_s: float
    short_s: float

    @classmethod
    def of(cls, team: TeamModel, planned_agents: pd.Series, premium: float) -> "PooledTeam":
        """`planned_agents` are the team's staffing plan, by interval_start."""
        return cls(
            queues=[_call_type(team, queue) for queue in team.routes],
            pools=team.pools,
            targets=team.targets,
            own_targets={
                name: replace(own.targets, occupancy=team.targets.occupancy)
                for name, own in team.queue_targets.items()
            },
            least_agents=planned_agents.reindex(team.demand["interval_start"]).fillna(0).to_numpy(float),
            interval_s=team.interval_s,
            premium=premium,
            tau_s=team.tau_s,
            short_s=team.short_s,
        )

    @cached_property
    def busiest(self) -> slice:
        """The hour with the most work."""
        work = np.sum([np.multiply(queue.calls_per_hour, queue.aht_s) for queue in self.queues], axis=0)
        length = min(max(round(3600 / self.interval_s), 1), len(work))
        start = int(np.convolve(work, np.ones(length), "valid").argmax())
        return slice(start, start + length)

    @cached_property
    def groups(self) -> dict[str, list[CallType]]:
        """The queues of each call type. Small queues, and many that are served alike, are planned as one."""
        rates = {queue.name: self._busy_rate(queue) for queue in self.queues}
        largest_first = sorted(self.queues, key=lambda queue: -rates[queue.name])
        least = _MIN_SHARE_ALONE * sum(rates.values())
        apart = sum(rate >= least for rate in rates.values()) == len(rates) <= _MAX_QUEUES_KEPT_APART
        by_pools: dict[Any, list[CallType]] = {}
        for queue in largest_first:
            alike = frozenset(queue.route), queue.priority, queue.tau_s, self.own_targets.get(queue.name)
            by_pools.setdefault(queue.name if apart else alike, []).append(queue)
        groups = sorted(by_pools.values(), key=lambda group: -sum(rates[queue.name] for queue in group))
        while len(groups) > 1 and sum(rates[queue.name] for queue in groups[-1]) < least:
            small = groups.pop()
            min(groups, key=lambda group: len(set(group[0].route) ^ set(small[0].route))).extend(small)
        return {_name([queue.name for queue in group]): group for group in groups}

    @cached_property
    def types(self) -> list[CallType]:
        return [_merged(name, group) for name, group in self.groups.items()]

    @cached_property
    def targets_by_type(self) -> dict[str, Targets]:
        """Those of each type's largest queue."""
        return {
            name: self.own_targets.get(group[0].name, self.targets) for name, group in self.groups.items()
        }

    @cached_property
    def busy_types(self) -> list[CallType]:
        return [replace(kind, calls_per_hour=self._busy_rate(kind)) for kind in self.types]

    @property
    def obstacle(self) -> Note | None:
        """Why the team cannot be planned well."""
        erlangs = sum(self._busy_rate(queue) * mean_of(queue.aht_s) for queue in self.queues) / 3600
        if not 0 < erlangs <= MAX_ERLANGS:
            return Note(
                "load_out_of_range",
                f"its busiest hour brings {erlangs:,.0f} erlangs, and the search takes 1 to {MAX_ERLANGS:,}",
            )
        if len(self.groups) > MAX_WEEKLY_TYPES:
            return Note(
                "too_many_skills",
                f"its queues need {len(self.groups)} different skills, and a weekly run searches at most "
                f"{MAX_WEEKLY_TYPES}: use `ccstats calc skill-mix`, or list fewer pools under [skills]",
            )
        if len(self.groups) < 2:
            return Note("one_skill", "its pools differ only in queues with too few calls to plan for")
        return None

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


def teams_to_plan(
    models: Sequence[TeamModel], staffing: pd.DataFrame, *, premium: float, simulated_calls: float
) -> tuple[dict[str, PooledTeam], dict[str, Note]]:
    """The teams with several pools that fit `simulated_calls`, largest first, and why the others do not."""
    teams, declined = {}, {}
    with_pools = (model for model in models if len(model.pools) > 1)
    for model in sorted(with_pools, key=lambda model: -model.forecast["calls"].sum()):
        if model.no_plan_reason or np.isnan(list(model.pools.values())).any():
            no_sizes = "the sizes of its pools are unknown: give each a size under [skills]"
            declined[model.name] = model.no_plan_reason or Note("no_pool_sizes", no_sizes)
            continue
        planned = staffing[staffing["team"] == model.name].set_index("interval_start")["agents"]
        team = PooledTeam.of(model, planned, premium)
        if obstacle := team.obstacle:
            declined[model.name] = obstacle
        elif team.calls_to_simulate > simulated_calls:
            declined[model.name] = Note(
                "too_many_calls",
                f"it needs about {team.calls_to_simulate:,.0f} simulated calls, more than this run has left: "
                "raise simulated_calls under [skills]",
            )
        else:
            teams[model.name] = team
            simulated_calls -= team.calls_to_simulate
    return teams, declined


def plan_team_skills(team: PooledTeam, *, seed: int) -> TeamSkills | str:
    """The plan, or the reason why there is none."""
    shared: dict[str, Any] = {"seed": seed, "tau_s": team.tau_s, "short_s": team.short_s}
    search: dict[str, Any] = shared | {"premium": team.premium, "calls": _TRIAL_CALLS}
    try:
        today = cross_training(team.busy_types, team.pools, team.targets_by_type, **search)
        mixes = cheapest_mix(
            team.busy_types, team.targets_by_type, trials=_TRIALS, max_pools=len(team.types) + 2, **search
        )
        week = staff_pools(
            team.types,
            team.pools,
            team.targets_by_type,
            interval_s=team.interval_s,
            least_agents=team.least_agents,
            calls=_WEEK_CALLS,
            **shared,
        )
    except InputError as error:
        return Note("beyond_the_model", str(error).rstrip("."))
    return TeamSkills({"current": today.current, **vars(mixes.against(today))}, today.training, week)


def _call_type(team: TeamModel, name: str) -> CallType:
    """One queue for the simulator. What its own calls do not show is taken from its team."""
    queue, model, own = team.queues[name], team.service_model, team.queue_inputs(name)
    flow = own.callers(own.for_search(model)).call_flow
    calls = queue.forecast.set_index("interval_start")["first_attempts"].reindex(
        team.demand["interval_start"]
    )
    logged_s = queue.aht_s.or_else(team.demand["aht_s"].mean() - team.unlogged_wrap_s)
    return CallType(
        name=name,
        calls_per_hour=calls.fillna(0).to_numpy(float) * 3600 / team.interval_s,
        aht_s=max((logged_s + team.unlogged_wrap_s) * model.load_factor - flow.ring_s, 1),
        handle_cv=min(queue.handle_cv.or_else(team.handle_cv.or_else(1)), _MAX_HANDLE_CV),
        handle_law="lognormal",
        patience=queue.patience or model.patience,
        peakedness=max(queue.total_peakedness.or_else(model.peakedness), 1),
        redial_probability=queue.redial_probability.or_else(0),
        redial_delay_s=queue.redial_delay_s.or_else(CallType.redial_delay_s),
        redial_delays=queue.redial_delays,
        call_flow=flow,
        route=team.routes[name],
        priority=team.priorities.get(name, 0),
        tau_s=own.tau_s,
    )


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
