"""Infers each team's pools, and the order in which calls try them."""

import logging
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.skills import PoolSettings, SkillSettings
from ccstats.errors import InputError
from ccstats.estimate import InferredPools, infer_overflow_order, infer_pools

from .. import fitted
from ..context import Context
from ..groups import stacked
from .observations import first_day

log = logging.getLogger(__name__)

_CALLS_FOR_ORDER = 50_000
_ANSWERS = """
    WITH answered AS (
        SELECT team, agent, queue, epoch(arrived_at)::BIGINT // 3600 AS hour, count(*) AS calls
        FROM dated_calls JOIN teams USING (queue)
        WHERE outcome = 'answered' AND agent IS NOT NULL AND day >= ? GROUP BY ALL
    ),
    worked AS (SELECT team, agent, hour, sum(calls) AS calls FROM answered GROUP BY ALL),
    mix AS (
        SELECT team, queue, hour, sum(calls) / sum(sum(calls)) OVER (PARTITION BY team, hour) AS share
        FROM answered GROUP BY team, queue, hour
    ),
    expected AS (
        SELECT team, agent, queue, round(sum(calls * share), 6) AS expected
        FROM worked JOIN mix USING (team, hour) GROUP BY ALL
    ),
    observed AS (SELECT team, agent, queue, sum(calls)::BIGINT AS calls FROM answered GROUP BY ALL),
    hours AS (SELECT team, agent, count(*) AS hours FROM worked GROUP BY ALL)
    SELECT team, agent, queue, coalesce(calls, 0) AS calls, expected, hours
    FROM expected LEFT JOIN observed USING (team, agent, queue) JOIN hours USING (team, agent)
"""
_TIMED_CALLS = """
    SELECT queue, agent, wait_s, epoch(arrived_at) + wait_s AS start_s,
        start_s + talk_s + coalesce(hold_s, 0) + coalesce(wrap_s, 0) AS end_s
    FROM dated_calls
    WHERE outcome = 'answered' AND agent IS NOT NULL AND end_s IS NOT NULL AND day >= ? AND queue IN ?
    ORDER BY arrived_at DESC, agent LIMIT ?
"""


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings, teams = context.settings.skills, fitted.teams(connection)
    since = first_day(connection, settings.weeks)
    every_answer = connection.execute(_ANSWERS, [since]).df()
    configured = _configured_by_team(settings, teams)
    pools, routes, agents = {}, {}, {}
    for team, queues in teams.items():
        answers, given = every_answer[every_answer["team"] == team], configured.get(team, {})
        if answers.empty and not given:
            pools[team] = pd.DataFrame({"reason": ["the log names no agents: list the pools under [skills]"]})
            continue
        members = {agent: name for name, pool in given.items() for agent in pool.agents}
        found = infer_pools(
            answers, queues, pools={n: pool.queues for n, pool in given.items()}, members=members
        )
        answers = answers.merge(found.agents[["agent", "pool"]], on="agent")
        pools[team], agents[team] = _pools(found, answers, given), found.agents
        routes[team] = _routes(_timed_calls(connection, found, since), found, answers, settings)
    return {
        "pools": stacked("team", pools),
        "pool_routes": stacked("team", routes),
        "agent_pools": stacked("team", agents),
    }


def _configured_by_team(
    settings: SkillSettings, teams: dict[str, tuple[str, ...]]
) -> dict[str, dict[str, PoolSettings]]:
    team_of = {queue: team for team, queues in teams.items() for queue in queues}
    listed = {queue for pool in settings.pools.values() for queue in pool.queues} | settings.routes.keys()
    for queue in sorted(listed - team_of.keys()):
        log.warning("[skills] names the queue %r, which has no calls. Check its spelling.", queue)
    by_team: dict[str, dict[str, PoolSettings]] = {}
    for name, pool in settings.pools.items():
        homes = sorted({team_of[queue] for queue in pool.queues if queue in team_of})
        if len(homes) > 1:
            raise InputError(
                f"The pool {name!r} under [skills] answers queues of the teams {homes[0]!r} and "
                f"{homes[1]!r}. Put those queues in one team under [teams]."
            )
        for team in homes:
            by_team.setdefault(team, {})[name] = pool
    return by_team


def _pools(found: InferredPools, answers: pd.DataFrame, given: dict[str, PoolSettings]) -> pd.DataFrame:
    names = pd.Index(found.skills, name="pool")
    totals = found.agents.groupby("pool").agg(agents=("agent", "size"), calls=("calls", "sum"))
    on_duty = answers.drop_duplicates("agent").groupby("pool")["hours"].sum().reindex(names, fill_value=0)
    if given and all(pool.size for pool in given.values()):
        on_duty = pd.Series([pool.size for pool in given.values()], index=names)
    return (
        totals.reindex(names, fill_value=0)
        .assign(
            share_on_duty=on_duty / (on_duty.sum() or float("nan")),
            source="configured" if given else "inferred",
        )
        .reset_index()
    )


def _timed_calls(connection: DuckDBPyConnection, found: InferredPools, since: date) -> pd.DataFrame:
    """The team's latest answered calls. With one pool there is no order to infer, and none are needed."""
    queues = sorted({queue for skills in found.skills.values() for queue in skills})
    if len(found.skills) == 1:
        return pd.DataFrame(columns=["queue", "agent", "pool", "wait_s", "start_s", "end_s"], dtype=float)
    calls = connection.execute(_TIMED_CALLS, [since, queues, _CALLS_FOR_ORDER]).df()
    return calls.merge(found.agents[["agent", "pool"]], on="agent")


def _routes(
    calls: pd.DataFrame, found: InferredPools, answers: pd.DataFrame, settings: SkillSettings
) -> pd.DataFrame:
    routes = infer_overflow_order(calls, found.skills)
    for queue, order in settings.routes.items():
        of_queue = routes["queue"] == queue
        for place, pool in enumerate(order if of_queue.any() else []):
            if not (row := of_queue & (routes["pool"] == pool)).any():
                log.warning(
                    "[skills] routes %r to %r, which is not one of its pools. See pool_routes.", queue, pool
                )
            routes.loc[row, ["position", "source"]] = place - len(order), "configured"
    routes = routes.sort_values(["queue", "position"])
    routes["position"] = routes.groupby("queue").cumcount() + 1
    answered = answers.groupby(["queue", "pool"])["calls"].sum()
    shares = (answered / answered.groupby("queue").transform("sum")).to_dict()
    return routes.assign(
        share_answered=[shares.get(key) for key in zip(routes["queue"], routes["pool"], strict=True)]
    )
