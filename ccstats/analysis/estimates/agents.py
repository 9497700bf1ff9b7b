"""Estimates each agent's own handle time, new agents' learning, and each team's shrinkage."""

from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.agents import own_handle_times, shrinkage
from ccstats.estimate.agents.handle_time import ALWAYS_REAL_S
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..groups import stacked
from .observations import first_day

_SECONDS = ["rostered_s", "ready_s", "paused_s"]


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The tables `agent_handle_times`, `agent_fit` and `shrinkage_fit`."""
    teams, weeks = list(fitted.teams(connection)), context.settings.estimate.history_weeks
    cells = run_script(
        connection,
        "analysis/agent_cells",
        since=first_day(connection, min(weeks, own_handle_times.WEEKS)),
        new_after_days=own_handle_times.NEW_AFTER_DAYS,
        longest_s=ALWAYS_REAL_S,
    ).df()
    by_team = dict(list(cells.groupby("team")))
    own_cells = {team: by_team.get(team, cells[:0]) for team in teams}
    fits = context.map_teams(own_handle_times.fit_own_handle_times, own_cells)
    time = _agent_time(connection, min(weeks, shrinkage.WEEKS))
    lost = {team: [vars(shrinkage.fit_shrinkage(time[time["team"] == team]))] for team in teams}
    return {
        "agent_handle_times": stacked("team", {team: fit.agents for team, fit in fits.items()}),
        "agent_fit": stacked("team", {team: [_fit_row(fit)] for team, fit in fits.items()}),
        "shrinkage_fit": stacked("team", lost),
    }


def _agent_time(connection: DuckDBPyConnection, weeks: int) -> pd.DataFrame:
    """Agents' days, once for each team that they serve, with that team's share of their time."""
    if not connection.execute("FROM agent_events LIMIT 1").fetchall():
        return pd.DataFrame(columns=["team", "agent", "day", "answered", *_SECONDS], dtype=float)
    run_script(connection, "analysis/agent_numbers")
    rows = run_script(connection, "analysis/agent_time", since=first_day(connection, weeks)).df()
    rows = rows.merge(run_script(connection, "analysis/agent_shares").df(), on="agent")
    return rows.assign(**{name: rows[name] * rows["share"] for name in _SECONDS})


def _fit_row(fit: own_handle_times.OwnHandleTimes) -> dict[str, Any]:
    excess = fit.learning.excess
    return {
        "agents": len(fit.agents),
        "spread": fit.spread.value,
        "spread_se": fit.spread.se,
        "reason": fit.spread.reason,
        "new_agents": fit.learning.new_agents,
        "learning_excess": excess.value,
        "learning_excess_se": excess.se,
        "learning_half_life_weeks": fit.learning.half_life_weeks,
        "learning_reason": excess.reason,
    }
