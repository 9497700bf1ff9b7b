"""Fetches the offered calls one by one, for the estimates that follow them in time."""

from collections.abc import Callable, Sequence
from datetime import date

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.sql_scripts import run_script

from ..groups import Queues, rows_of

_MAX_CALLS = 1_000_000
_OFFERED = "SELECT sum(offered) FROM kpi_daily WHERE queue = ? AND source = 'calls' AND day BETWEEN ? AND ?"


def single_calls(
    connection: DuckDBPyConnection, queues: Sequence[str], since: date, last_day: date
) -> Callable[[Queues], pd.DataFrame]:
    """A function that gives the calls of some of `queues` in order. A large log gives every few days'."""
    [(offered,)] = connection.execute(_OFFERED, [WHOLE_CENTRE, since, last_day]).fetchall()
    one_in = int(offered or 0) // _MAX_CALLS + 1
    one_in += one_in % 7 == 0  # or only one weekday would be seen
    run_script(connection, "analysis/agent_numbers")
    options = {"queues": list(queues), "since": since, "last_day": last_day, "one_in": one_in}
    calls = run_script(connection, "analysis/single_calls", **options).df()
    calls["queue"] = pd.Categorical.from_codes(calls["queue"], pd.Index(queues))
    find = rows_of(calls)
    return lambda chosen: find(chosen).sort_index(ignore_index=True)
