"""Infers each team's pools, and the order in which calls try them."""

import logging
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.agents.overflow_order import infer_overflow_order, pool_routes
from ccstats.estimate.agents.pools import InferredPools, infer_pools, pool_totals, pools_of_team
from ccstats.notes import Note
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..groups import stacked
from .observations import first_day

log = logging.getLogger(__name__)

_MAX_CALLS_FOR_ORDER = 50_000
_NO_AGENTS = Note("no_agents", "the log names no agents: list the pools under [skills]")


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The tables `pools`, `pool_routes` and `agent_pools`."""
    settings, teams = context.settings.skills, fitted.teams(connection)
    since = first_day(connection, settings.weeks)
    every_answer = run_script(connection, "analysis/expected_answers", since=since).df()
    skills = {name: pool.queues for name, pool in settings.pools.items()}
    team_of = {queue: team for team, queues in teams.items() for queue in queues}
    for queue in sorted(set(settings.routes).union(*skills.values()) - team_of.keys()):
        log.warning("[skills] names the queue %r, which has no calls. Check its spelling.", queue)
    pools, routes, agents = {}, {}, {}
    for team, queues in teams.items():
        answers = every_answer[every_answer["team"] == team]
        given = {name: settings.pools[name] for name in pools_of_team(team, skills, team_of)}
        if answers.empty and not given:
            pools[team] = pd.DataFrame({"reason": [_NO_AGENTS]})
            continue
        members = {agent: name for name, pool in given.items() for agent in pool.agents}
        found = infer_pools(answers, queues, pools={name: skills[name] for name in given}, members=members)
        answers = answers.merge(found.agents[["agent", "pool"]], on="agent")
        order = infer_overflow_order(_latest_answers(connection, found, since), found.skills)
        pools[team] = pool_totals(found, answers, {name: pool.size for name, pool in given.items()})
        routes[team] = pool_routes(order, answers, settings.routes)
        agents[team] = found.agents
    by_table = {"pools": pools, "pool_routes": routes, "agent_pools": agents}
    return {name: stacked("team", by_team) for name, by_team in by_table.items()}


def _latest_answers(connection: DuckDBPyConnection, found: InferredPools, since: date) -> pd.DataFrame:
    """The team's latest answered calls. With one pool there is no order to infer, and none are needed."""
    queues = sorted({queue for skills in found.skills.values() for queue in skills})
    limit = _MAX_CALLS_FOR_ORDER if len(found.skills) > 1 else 0
    calls = run_script(connection, "analysis/latest_answers", since=since, queues=queues, max_calls=limit)
    return calls.df().merge(found.agents[["agent", "pool"]], on="agent")
