"""Stores estimates and plans. Earlier runs stay in the `history` schema; views show the latest."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from ccstats import __version__

from .scripts import quote_name

if TYPE_CHECKING:
    import pandas as pd


def start_run(connection: DuckDBPyConnection, step: str, settings_json: str = "{}") -> int:
    """A plan knows no more of the data than the estimates that it is made from."""
    [(run_id,)] = connection.execute(
        """
        INSERT INTO runs BY NAME
        WITH estimates AS (
            FROM runs WHERE step = 'estimate' AND $1 <> 'estimate' ORDER BY run_id DESC LIMIT 1
        )
        SELECT
            (SELECT coalesce(max(run_id), 0) + 1 FROM runs) AS run_id, $1 AS step, now() AS started_at,
            least(
                (SELECT max(day) FROM internal.coverage), (SELECT data_until FROM estimates WHERE $1 = 'plan')
            ) AS data_until,
            coalesce((SELECT interval_minutes FROM estimates), interval_minutes) AS interval_minutes,
            tau_s, $2 AS ccstats_version, $3 AS settings
        FROM workspace_settings
        RETURNING run_id
        """,
        [step, __version__, settings_json],
    ).fetchall()
    return int(run_id)


def publish(connection: DuckDBPyConnection, run_id: int, tables: Mapping[str, "pd.DataFrame"]) -> None:
    """Make each frame the current content of its table. An empty frame empties it; NaN becomes NULL."""
    for name, frame in tables.items():
        connection.execute("INSERT INTO run_tables VALUES (?, ?)", [run_id, name])
        if len(frame):
            connection.register("result_rows", frame)
            connection.execute(
                f"INSERT INTO {quote_name('history', name)} BY NAME SELECT ? AS run_id, * FROM result_rows",
                [run_id],
            )
            connection.unregister("result_rows")


def prune_history(connection: DuckDBPyConnection, keep_days: int) -> None:
    """Delete results older than `keep_days`, except each table's latest, and forecasts."""
    expired = connection.execute(
        """
        SELECT table_name, max(run_id) FROM (
            FROM run_tables JOIN runs USING (run_id)
            QUALIFY run_id < max(run_id) OVER (PARTITION BY table_name)
        )
        WHERE started_at < now() - to_days(?)
            AND table_name NOT IN ('forecast', 'forecast_daily', 'forecast_fit')
        GROUP BY table_name
        """,
        [keep_days],
    ).fetchall()
    for name, last_run in expired:
        connection.execute(f"DELETE FROM {quote_name('history', name)} WHERE run_id <= ?", [last_run])
        connection.execute("DELETE FROM run_tables WHERE table_name = ? AND run_id <= ?", [name, last_run])
