"""Plans the pools of each team that has several, and compares skill mixes for its busiest hour."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.notes import Note
from ccstats.plan.shrinkage import rostered_by_day
from ccstats.plan.skills.problem import Skills
from ccstats.plan.skills.team import PooledTeam, TeamSkills, plan_team_skills, teams_to_plan
from ccstats.plan.skills.training import skills_of_pools
from ccstats.simulate import Estimate

from ..context import Context
from ..team_models import team_models

log = logging.getLogger(__name__)

TABLES = ("skill_mix", "skill_mix_pools", "skill_mix_service", "cross_training", "pool_staffing")
_SEED = 0
Row = dict[str, Any]


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    models, settings = team_models(connection, context), context.settings.skills
    staffing = connection.execute("SELECT team, interval_start, agents FROM staffing").df()
    unplanned = set(staffing.loc[staffing["agents"].isna(), "team"])
    candidates = [team for name, team in models.items() if team.no_plan_reason or name not in unplanned]
    teams, outcomes = teams_to_plan(
        candidates, staffing, premium=settings.premium, simulated_calls=settings.simulated_calls
    )
    plans = context.map_teams(partial(plan_team_skills, seed=_SEED), teams, instead=lambda _team, why: why)
    rows = defaultdict(list)
    for name, plan in (outcomes | plans).items():
        if isinstance(plan, str):
            log.warning("No plan by pool for %s: %s.", name, plan)
            rows["skill_mix"].append({"team": name, "reason": plan})
            continue
        for table, row in _rows(teams[name], plan, models[name].demand, context.settings.staffing.shrinkage):
            rows[table].append({"team": name, **row})
    return {table: pd.DataFrame(rows[table]) for table in TABLES}


def _rows(
    team: PooledTeam, plan: TeamSkills, demand: pd.DataFrame, shrinkage: float
) -> Iterator[tuple[str, Row]]:
    starts = demand["interval_start"]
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
        people = rostered_by_day(agents, shrinkage, demand["day"], demand["calls"])
        for start, on_phones, rostered in zip(starts, agents, people, strict=True):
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


def _notes(team: PooledTeam) -> tuple[Note, ...]:
    notes = []
    if merged := "; ".join(name for name, queues in team.groups.items() if len(queues) > 1):
        text = f"Queues that are small or share their pools count as one skill: {merged}."
        notes.append(Note("queues_merged", text))
    if own := "; ".join(name for name, queues in team.groups.items() if queues[0].name in team.own_targets):
        text = f"These are planned for their own targets, and measured at their own thresholds: {own}."
        notes.append(Note("queue_targets", text))
    unchecked = [
        queue.name
        for name, queues in team.groups.items()
        for queue in queues
        if queue.name in team.own_targets
        and (team.own_targets[queue.name], queue.tau_s) != (team.targets_by_type[name], queues[0].tau_s)
    ]
    if unchecked:
        text = f"These have too few calls to check their own targets by pool: {', '.join(unchecked)}."
        notes.append(Note("queue_targets_unchecked", text))
    return tuple(notes)
