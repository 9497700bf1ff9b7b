"""Infers the priority between each team's queues."""

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.estimate.agents.priority import infer_priority
from ccstats.sql_scripts import run_script

from .. import fitted
from ..context import Context
from ..groups import stacked
from .observations import first_day

_WEEKS, _MAX_CALLS = 8, 200_000


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """The table `queue_priority`, for the teams that have several queues."""
    since, found = first_day(connection, _WEEKS), {}
    for team, queues in fitted.teams(connection).items():
        if len(queues) > 1:
            options = {"since": since, "queues": list(queues), "max_calls": _MAX_CALLS}
            found[team] = infer_priority(
                run_script(connection, "analysis/latest_waits", **options).df(), queues
            )
    return {"queue_priority": stacked("team", found)}
