"""Stores estimates and plans. Every run stays in the `history` schema; views show the latest."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from ccstats import __version__

if TYPE_CHECKING:
    import pandas as pd


def start_run(connection: DuckDBPyConnection, step: str, settings_json: str = "{}") -> int:
    [(run_id,)] = connection.execute(
        "INSERT INTO runs SELECT coalesce(max(run_id), 0) + 1, ?, now(), ?, ? FROM runs RETURNING run_id",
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
                f"INSERT INTO history.{name} BY NAME SELECT ? AS run_id, * FROM result_rows", [run_id]
            )
            connection.unregister("result_rows")
