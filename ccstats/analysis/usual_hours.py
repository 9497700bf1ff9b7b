"""What the operational models take from the log itself: usual hours, classes, agents and repeat calls."""

from collections.abc import Mapping, Sequence

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate import Estimate
from ccstats.estimate.agents.handle_time import ALWAYS_REAL_S, agent_handle_quantile
from ccstats.estimate.callers.redials import TRANSFER_S
from ccstats.estimate.callers.repeats import REPEAT_DAYS, fit_repeats
from ccstats.notes import Note
from ccstats.sql_scripts import run_script

from .estimates.observations import first_day

WEEKS = 4


def recent_hours(connection: DuckDBPyConnection, teams: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """Each clock hour of the latest weeks for the given queues of each team, as rates.

    `agents` are the whole team's, and NaN if unknown. An hour of the week that never had calls is left out.
    """
    return run_script(
        connection,
        "analysis/recent_hours",
        teams=[team for team, queues in teams.items() for _ in queues],
        queues=[queue for queues in teams.values() for queue in queues],
        since=first_day(connection, WEEKS),
    ).df()


def unlogged_wrap_s(connection: DuckDBPyConnection) -> dict[str, float]:
    """By team, where there is any."""
    return dict(
        connection.execute("SELECT team, unlogged_wrap_s FROM duty_fit WHERE unlogged_wrap_s > 0").fetchall()
    )


def top_priority_share(connection: DuckDBPyConnection, queues: Sequence[str]) -> Estimate:
    """The share of the latest weeks' calls to `queues` that had the highest priority."""
    since = first_day(connection, WEEKS)
    shares = run_script(connection, "analysis/priority_shares", queues=list(queues), since=since).fetchall()
    reason = Note("no_priorities", "it shows no priorities")
    return Estimate(shares[0][0]) if len(shares) > 1 else Estimate(None, reason=reason)


def agent_handle_s(connection: DuckDBPyConnection, queues: Sequence[str], quantile: float) -> Estimate:
    """A quantile of the agents' own mean handle times."""
    calls = {"queues": list(queues), "since": first_day(connection, 3 * WEEKS)}
    agents = run_script(connection, "analysis/agent_handle_times", **calls, longest_s=ALWAYS_REAL_S)
    return agent_handle_quantile(agents.df(), quantile)


def repeat_probability(connection: DuckDBPyConnection, queues: Sequence[str]) -> Estimate:
    """The chance that an answered caller of `queues` rings again within three days because of that call."""
    calls = {"queues": list(queues), "since": first_day(connection, 3 * WEEKS)}
    counts = run_script(connection, "analysis/repeat_calls", **calls, days=REPEAT_DAYS, transfer_s=TRANSFER_S)
    return fit_repeats(*counts.fetchall()[0])
