"""Stores estimates and plans. Earlier runs stay in the `history` schema; views show the latest."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from ccstats import __version__
from ccstats.notes import Flag
from ccstats.sql_scripts import quote_name, run_script

if TYPE_CHECKING:
    import pandas as pd

# Forecasts are scored when their weeks are over, however much later that is.
_NEVER_PRUNED = ["forecast", "team_forecast", "forecast_daily", "forecast_fit"]


def start_run(connection: DuckDBPyConnection, step: str, settings_json: str = "{}") -> int:
    """Insert a row in `runs`. A plan's row gets the last day of its estimates, since it knows no later data.

    Args:
        connection: An update of the warehouse.
        step: estimate, backtest or plan.
        settings_json: The configuration that the step runs with.

    Returns:
        The run's id, for `publish`.
    """
    run = run_script(
        connection, "warehouse/start_run", step=step, version=__version__, settings=settings_json
    )
    return int(run.fetchall()[0][0])


def publish(connection: DuckDBPyConnection, run_id: int, tables: Mapping[str, "pd.DataFrame"]) -> None:
    """Make each frame the current content of its table. An empty frame empties it, and NaN becomes NULL.

    Args:
        connection: An update of the warehouse.
        run_id: From `start_run`.
        tables: Frames by the name of their table in the `history` schema.
    """
    for name, frame in tables.items():
        connection.execute("INSERT INTO run_tables VALUES (?, ?)", [run_id, name])
        rows, notes = split_notes(name, frame)
        _insert(connection, quote_name("history", name), rows.assign(run_id=run_id))
        _insert(connection, "history.result_notes", notes.assign(run_id=run_id))


def withdraw(connection: DuckDBPyConnection, run_id: int, tables: Sequence[str]) -> None:
    """Make the tables empty in this run, so that no earlier run's rows pass for current ones."""
    for name in tables:
        connection.execute(f"DELETE FROM {quote_name('history', name)} WHERE run_id = ?", [run_id])
        for table in ("run_tables", "history.result_notes"):
            connection.execute(f"DELETE FROM {table} WHERE table_name = ? AND run_id = ?", [name, run_id])
        connection.execute("INSERT INTO run_tables VALUES (?, ?)", [run_id, name])


def publish_notes(connection: DuckDBPyConnection, run_id: int, table: str, notes: Sequence[str]) -> None:
    """Store notes on the whole of a table that this run has published. They name no column."""
    for position, note in enumerate(notes, start=1):
        connection.execute(
            "INSERT INTO history.result_notes "
            "(run_id, table_name, column_name, position, code, text, is_flag) VALUES (?, ?, '', ?, ?, ?, ?)",
            [run_id, table, position, *_described(note)],
        )


def preview(connection: DuckDBPyConnection, tables: Mapping[str, "pd.DataFrame"]) -> None:
    """Like `publish`, but for this connection alone: temporary tables hide the stored results."""
    for name, frame in tables.items():
        rows, notes = split_notes(name, frame)
        for table, content in ((name, rows), ("result_notes", notes)):
            connection.execute(
                f"CREATE TEMP TABLE IF NOT EXISTS {quote_name(table)} AS "
                f"SELECT * EXCLUDE (run_id) FROM {quote_name('history', table)} LIMIT 0"
            )
            _insert(connection, quote_name("temp", "main", table), content)


def split_notes(table: str, frame: "pd.DataFrame") -> tuple["pd.DataFrame", "pd.DataFrame"]:
    """The frame with its reasons and notes as plain text, and their rows for `result_notes`.

    A cell of such a column holds one text, or a tuple of sentences.
    """
    import pandas as pd

    found, texts = [], {}
    for column in (name for name in frame if name.endswith(("reason", "notes"))):
        cells = [(cell,) if isinstance(cell, str) else cell for cell in frame[column]]
        cells = [cell if isinstance(cell, tuple) else () for cell in cells]
        texts[column] = pd.Series([" ".join(map(str, cell)) or None for cell in cells], frame.index, object)
        found += [
            (table, column, *subject, position, *_described(note))
            for subject, cell in zip(_subjects(frame), cells, strict=True)
            for position, note in enumerate(cell, start=1)
        ]
    columns = ["table_name", "column_name", "team", "queue", "position", "code", "text", "is_flag"]
    return frame.assign(**texts), pd.DataFrame(list(dict.fromkeys(found)), columns=columns)


def _described(note: str) -> tuple[str, str, bool]:
    return getattr(note, "code", "uncoded"), str(note), isinstance(note, Flag)


def _subjects(frame: "pd.DataFrame") -> Iterator[tuple[str | None, str | None]]:
    """The team and the queue that each row is about."""
    for row in frame.filter(["team", "queue", "scope", "name"]).assign(any_column=0).to_dict("records"):
        named = {row["scope"]: row["name"]} if "scope" in row else row
        yield named.get("team"), named.get("queue")


def _insert(connection: DuckDBPyConnection, table: str, rows: "pd.DataFrame") -> None:
    if len(rows):
        connection.register("result_rows", rows)
        connection.execute(f"INSERT INTO {table} BY NAME FROM result_rows")
        connection.unregister("result_rows")


def prune_history(connection: DuckDBPyConnection, keep_days: int) -> None:
    """Delete results older than `keep_days`, except each table's latest, and forecasts."""
    expired = run_script(connection, "warehouse/expired_results", keep_days=keep_days, kept=_NEVER_PRUNED)
    for name, last_run in expired.fetchall():
        connection.execute(f"DELETE FROM {quote_name('history', name)} WHERE run_id <= ?", [last_run])
        for table in ("run_tables", "history.result_notes"):
            connection.execute(f"DELETE FROM {table} WHERE table_name = ? AND run_id <= ?", [name, last_run])
