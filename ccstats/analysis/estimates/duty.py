"""Finds each team's agents on duty: from log-ins or a roster, from an interval file, or by inference."""

import operator
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.agents.duty import NO_AGENTS, SAME_AGENTS_SHARE, team_duty
from ccstats.estimate.agents.handle_time import ALWAYS_REAL_S
from ccstats.plan.whole_centre import with_whole_centre
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..failures import Failure
from ..groups import stacked
from .observations import first_day


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The tables `agents_on_duty` and `duty_fit`."""
    since = first_day(connection, context.settings.estimate.history_weeks)
    intervals = dict(list(_duty_intervals(connection, since).groupby("team")))
    teams = list(intervals)
    run_script(connection, "analysis/agent_numbers")
    spans = _spans(connection)
    # Plain columns, cut into teams only as each is needed, keep a large log small in memory.
    calls = run_script(
        connection, "analysis/duty_calls", teams=teams, since=since, longest_s=ALWAYS_REAL_S
    ).fetchnumpy()
    by_team = np.argsort(calls["team"], kind="stable")
    places = np.split(by_team, np.searchsorted(calls.pop("team")[by_team], np.arange(1, len(teams))))

    def task(team: str, rows: np.ndarray) -> Callable[[], tuple[pd.DataFrame, dict[str, Any]]]:
        own_calls = pd.DataFrame({name: column[rows] for name, column in calls.items()})
        return partial(team_duty, own_calls, intervals[team], spans[spans["team"] == team])

    outcomes = dict(zip(teams, context.map_each(operator.call, teams, map(task, teams, places)), strict=True))
    found = {team: outcome for team, outcome in outcomes.items() if not isinstance(outcome, Failure)}
    reasons = {team: outcome.reason for team, outcome in outcomes.items() if isinstance(outcome, Failure)}
    fits = {
        team: [found[team][1] if team in found else {"reason": reasons.get(team, NO_AGENTS)}]
        for team in fitted.teams(connection)
    }
    on_duty = stacked("team", {team: rows for team, (rows, _) in found.items()})
    return {"agents_on_duty": _with_totals(on_duty), "duty_fit": stacked("team", fits)}


def team_intervals(connection: DuckDBPyConnection, since: date) -> pd.DataFrame:
    """Each team's KPIs by interval, in time order, with any agents and handle time from interval files."""
    rows = run_script(connection, "analysis/team_intervals", since=since, same_agents_share=SAME_AGENTS_SHARE)
    return rows.df()


def _duty_intervals(connection: DuckDBPyConnection, since: date) -> pd.DataFrame:
    """`team_intervals`, and those before the first call and after the last on days with log-ins."""
    rows, keys = team_intervals(connection, since), ["team", "interval_start"]
    logged_in = run_script(connection, "analysis/logged_in_intervals", since=since).df()
    if logged_in.empty:
        return rows
    return pd.concat([rows, logged_in]).drop_duplicates(keys).sort_values(keys, ignore_index=True)


def _spans(connection: DuckDBPyConnection) -> pd.DataFrame:
    """Logged sessions, once for each team that the agent serves, with its share of the agent's time."""
    if not connection.execute("FROM agent_events LIMIT 1").fetchall():
        return pd.DataFrame(columns=["team", "agent", "start_s", "end_s", "share"], dtype=float)
    spans = run_script(connection, "analysis/duty_spans").df()
    return spans.merge(run_script(connection, "analysis/agent_shares").df(), on="agent")


def _with_totals(on_duty: pd.DataFrame) -> pd.DataFrame:
    rows = with_whole_centre(on_duty, ["interval_start"], ["agents"], {"occupancy": "agents"})
    if len(rows) > len(on_duty):
        sources = on_duty["source"].unique()
        rows["source"] = rows["source"].fillna(sources[0] if len(sources) == 1 else "mixed")
    return rows
