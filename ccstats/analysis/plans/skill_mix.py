"""Plans the pools of each team that has several, and compares skill mixes for its busiest hour."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.plan.skills.problem import Skills
from ccstats.plan.skills.team import PooledTeam, TeamSkills, plan_team_skills
from ccstats.plan.skills.training import skills_of_pools
from ccstats.queueing import rostered_agents
from ccstats.simulate import CallType, Estimate

from .. import fitted
from ..context import Context
from .staffing import Brief, read_briefs

log = logging.getLogger(__name__)

TABLES = ("skill_mix", "skill_mix_pools", "skill_mix_service", "cross_training", "pool_staffing")
_SEED = 0
_LARGEST_HANDLE_CV = 3
Row = dict[str, Any]


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    pools = connection.execute(
        "FROM pools QUALIFY count(*) OVER (PARTITION BY team) > 1 "
        "ORDER BY sum(calls) OVER (PARTITION BY team) DESC, team, calls DESC, pool"
    ).df()
    briefs = read_briefs(connection, context) if len(pools) else {}
    teams, outcomes = _teams_to_plan(connection, context, pools, briefs)
    plans = context.map(partial(plan_team_skills, seed=_SEED), teams.values())
    rows = defaultdict(list)
    for name, plan in (outcomes | dict(zip(teams, plans, strict=True))).items():
        if isinstance(plan, str):
            log.warning("No plan by pool for %s: %s.", name, plan)
            rows["skill_mix"].append({"team": name, "reason": plan})
            continue
        starts = briefs[name].inputs.intervals["interval_start"]
        for table, row in _rows(teams[name], plan, starts, context.settings.staffing.shrinkage):
            rows[table].append({"team": name, **row})
    return {table: pd.DataFrame(rows[table]) for table in TABLES}


def _teams_to_plan(
    connection: DuckDBPyConnection, context: Context, pools: pd.DataFrame, briefs: dict[str, Brief]
) -> tuple[dict[str, PooledTeam], dict[str, str]]:
    """The teams that fit the allowance of simulated calls, largest first, and the reasons of the others."""
    teams, declined, allowance = {}, {}, float(context.settings.skills.simulated_calls)
    for name, own_pools in pools.groupby("team", sort=False):
        if reason := briefs[name].reason:
            declined[name] = reason
            continue
        if own_pools["share_on_duty"].isna().any():
            declined[name] = "the sizes of its pools are unknown: give each a size under [skills]"
            continue
        team = _pooled_team(connection, name, own_pools, briefs[name], context.settings.skills.premium)
        if obstacle := team.obstacle:
            declined[name] = obstacle
        elif team.calls_to_simulate > allowance:
            declined[name] = (
                f"it needs about {team.calls_to_simulate:,.0f} simulated calls, more than this run has left: "
                "raise simulated_calls under [skills]"
            )
        else:
            teams[name], allowance = team, allowance - team.calls_to_simulate
    return teams, declined


def _pooled_team(
    connection: DuckDBPyConnection, name: str, pools: pd.DataFrame, brief: Brief, premium: float
) -> PooledTeam:
    inputs, estimates = brief.inputs, fitted.all_inputs(connection, "queue")
    starts = inputs.intervals["interval_start"]
    routes = connection.execute(
        "SELECT queue, list(pool ORDER BY position) FROM pool_routes WHERE team = ? GROUP BY 1 ORDER BY 1",
        [name],
    ).fetchall()
    forecast = fitted.queue_forecast(connection, None).pivot(
        index="interval_start", columns="queue", values="first_attempts"
    )
    rates = (
        forecast.reindex(index=starts, columns=[queue for queue, _ in routes]).fillna(0)
        * 3600
        / inputs.interval_s
    )
    planned = connection.execute("SELECT interval_start, agents FROM staffing WHERE team = ?", [name]).df()
    return PooledTeam(
        queues=[_call_type(estimates[queue], rates[queue], route, brief) for queue, route in routes],
        pools=dict(zip(pools["pool"], pools["share_on_duty"], strict=True)),
        targets=inputs.targets,
        least_agents=planned.set_index("interval_start")["agents"].reindex(starts).fillna(0).to_numpy(float),
        interval_s=inputs.interval_s,
        premium=premium,
        tau_s=inputs.model.tau_s,
        short_s=inputs.model.short_s,
    )


def _call_type(known: fitted.Inputs, calls_per_hour: pd.Series, route: list[str], brief: Brief) -> CallType:
    """What a queue's own calls do not show is taken from its team."""
    team = brief.inputs
    logged_s = known.aht_s.or_else(team.column("aht_s").mean() - brief.unlogged_wrap_s)
    return CallType(
        name=known.name,
        calls_per_hour=calls_per_hour.to_numpy(float),
        aht_s=max(logged_s + brief.unlogged_wrap_s, 1) * team.model.load_factor,
        handle_cv=min(known.handle_cv.or_else(team.handle_cv), _LARGEST_HANDLE_CV),
        handle_law="lognormal",
        patience=known.patience or team.model.patience,
        peakedness=max(known.total_peakedness.or_else(team.model.peakedness), 1),
        redial_probability=known.redial_probability.or_else(0),
        redial_delay_s=known.redial_delay_s.or_else(CallType.redial_delay_s),
        route=route,
    )


def _rows(
    team: PooledTeam, plan: TeamSkills, starts: pd.Series, shrinkage: float
) -> Iterator[tuple[str, Row]]:
    named: dict[Skills, str] = {}
    for name, skills in skills_of_pools(team.types, team.pools).items():
        named[skills] = f"{named[skills]}; {name}" if skills in named else name
    basis = {"hour_start": starts.iloc[team.busiest.start], "premium": team.premium, "notes": _notes(team)}
    for design, mix in plan.designs.items():
        size = {"agents": mix.agents, "cost": mix.cost, "simulated_calls": mix.simulated_calls}
        yield "skill_mix", {"design": design, **size, **basis}
        yield from _service(team, design, mix.service)
        for pool in mix.pools:
            queues = " + ".join(sorted(queue.name for skill in pool.skills for queue in team.groups[skill]))
            names = {"pool": named.get(pool.skills, " + ".join(sorted(pool.skills))), "queues": queues}
            yield (
                "skill_mix_pools",
                {"design": design, **names, "agents": pool.agents, "occupancy": pool.occupancy},
            )
    for rank, step in enumerate(plan.training, start=1):
        gain = {
            "saving": step.saving,
            "saving_share": step.saving / plan.designs["current"].cost,
            "sl1_gain": step.sl1_gain,
        }
        yield (
            "cross_training",
            {"rank": rank, "pool": named[step.pool], "skill": step.skill, "agents": step.agents, **gain},
        )
    yield from _service(team, "week", plan.week.service)
    for skills, agents in plan.week.agents.items():
        for start, on_phones, rostered in zip(
            starts, agents, rostered_agents(agents, shrinkage), strict=True
        ):
            needed = {
                "agents": on_phones,
                "rostered": rostered,
                "agent_hours": on_phones * team.interval_s / 3600,
            }
            yield "pool_staffing", {"pool": named[skills], "interval_start": start, **needed}


def _service(
    team: PooledTeam, design: str, service: Mapping[str, Mapping[str, Estimate]]
) -> Iterator[tuple[str, Row]]:
    for call_type, found in service.items():
        values = {measure: found[measure].value for measure in ("sl1", "sl7", "asa_s", "p_wait")}
        for queue in team.groups[call_type]:
            names = {"design": design, "queue": queue.name, "call_type": call_type}
            yield "skill_mix_service", {**names, **values, "sl1_lower": found["sl1"].lower}


def _notes(team: PooledTeam) -> str | None:
    merged = [name for name, queues in team.groups.items() if len(queues) > 1]
    return (
        f"Queues that are small or share their pools count as one skill: {'; '.join(merged)}."
        if merged
        else None
    )
