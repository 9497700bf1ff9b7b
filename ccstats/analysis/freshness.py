"""Says when the stored estimates no longer fit the data."""

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.sql_scripts import run_script

from .fitted import records


def require_estimates(connection: DuckDBPyConnection) -> None:
    if not connection.execute("FROM runs WHERE step = 'estimate'").fetchall():
        raise InputError(
            "This workspace has no estimates or forecast yet. Run `ccstats estimate` first, or `study.run()`."
        )


def outdated_estimates(connection: DuckDBPyConnection) -> list[Note]:
    for run in records(run_script(connection, "analysis/latest_run", step="estimate")):
        if run["data_until"] != run["last_day"]:
            why = f"use data up to {run['data_until']}, but the data now ends on {run['last_day']}"
        elif run["interval_minutes"] != run["present_minutes"]:
            why = f"are for intervals of {run['interval_minutes']} minutes, not {run['present_minutes']}"
        else:
            continue
        text = f"The estimates and forecast {why}. Run `ccstats estimate` to bring them up to date."
        return [Note("outdated_estimates", text)]
    return []
