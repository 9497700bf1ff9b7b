"""Says when the stored estimates or the stored backtest no longer fit the data or the settings."""

from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.sql_scripts import run_script

from .fitted import records
from .run_settings import changed_settings


def require_estimates(connection: DuckDBPyConnection) -> None:
    if not connection.execute("FROM runs WHERE step = 'estimate'").fetchall():
        raise InputError(
            "This workspace has no estimates or forecast yet. Run `ccstats estimate` first, or `study.run()`."
        )


def outdated_estimates(connection: DuckDBPyConnection, settings: Settings) -> Iterator[Note]:
    for run in records(run_script(connection, "analysis/latest_run", step="estimate")):
        if run["data_until"] != run["last_day"]:
            why = f"use data up to {run['data_until']}, but the data now ends on {run['last_day']}"
        elif run["interval_minutes"] != run["present_minutes"]:
            why = f"are for intervals of {run['interval_minutes']} minutes, not {run['present_minutes']}"
        elif changed := changed_settings("estimate", run["settings"], settings):
            why = f"were made before a change of {', '.join(changed)}"
        else:
            continue
        text = f"The estimates and forecast {why}. Run `ccstats estimate` to bring them up to date."
        yield Note("outdated_estimates", text)


def outdated_backtest(connection: DuckDBPyConnection, settings: Settings) -> Iterator[Note]:
    for run in records(run_script(connection, "analysis/latest_run", step="backtest")):
        changed = changed_settings("backtest", run["settings"], settings)
        if run["tau_s"] != run["present_tau_s"]:
            changed.append("tau_s")
        if run["interval_minutes"] != run["present_minutes"]:
            changed.append("interval_minutes")
        if changed:
            yield Note(
                "outdated_backtest",
                f"The model was chosen and calibrated before a change of {', '.join(changed)}. "
                "Run `ccstats backtest` to bring it up to date.",
            )
