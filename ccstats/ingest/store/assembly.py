"""Makes calls of stored events and log-ins of stored states, afresh after each load or undo."""

import logging
from importlib.resources import files

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import insert, one_column, run_script

from ..sql_text import literal
from .merging import record_changed_times
from .tables import CALLS

log = logging.getLogger(__name__)

_CALLS_AT_ONCE = 500_000


def assembler_sql(name: str) -> str:
    """The query in sql/ingest/assemblers/ that makes calls of the view `call_events`."""
    for path in files("ccstats.sql").joinpath("ingest/assemblers").iterdir():
        if path.name == f"{name}.sql":
            return path.read_text(encoding="utf-8").strip().rstrip(";")
    raise InputError(f"There is no assembler called {name}. Correct the mapping.")


def record_changed_calls(connection: DuckDBPyConnection, since_load_id: int) -> None:
    """Remember the calls whose events this load, or a later one, brought or set aside."""
    run_script(connection, "ingest/changed_calls", since=since_load_id)


def reassemble(connection: DuckDBPyConnection) -> None:
    """Replace each call that `record_changed_calls` listed with what its stored events now make."""
    for assembler in one_column(connection, "SELECT DISTINCT assembler FROM changed_calls"):
        if assembler == "states":
            record_changed_times(connection, CALLS, "false")  # makes the table that the script adds to
            connection.execute(assembler_sql(assembler))
            continue
        events = _link_calls(connection, assembler)
        own = f"assembler = {literal(assembler)}"
        changed = f"call_id IN (SELECT call_id FROM changed_calls WHERE {own})"
        assembled = f"{changed} AND load_id IN (SELECT load_id FROM ingest.sources WHERE {own})"
        record_changed_times(connection, CALLS, assembled)
        connection.execute(f"DELETE FROM calls WHERE {assembled}")
        batches = run_script(connection, "ingest/call_batches", assembler=assembler, size=_CALLS_AT_ONCE)
        for first, last in batches.fetchall():
            connection.execute(f"""
                CREATE OR REPLACE TEMP VIEW call_events AS FROM {events}
                WHERE {own} AND call_id BETWEEN {literal(first)} AND {literal(last)} AND {changed}""")
            connection.execute(
                f"INSERT INTO calls BY NAME FROM ({assembler_sql(assembler)}\n) ORDER BY arrived_at"
            )
        record_changed_times(connection, CALLS, assembled)
        if assembler == "asterisk":
            _warn_of_cut_talks(connection)


def _warn_of_cut_talks(connection: DuckDBPyConnection) -> None:
    """The log cannot tell an unlogged transfer from a quiet line that several people answer."""
    for load_id, file, format_name, talks, agent in run_script(connection, "ingest/cut_talks").fetchall():
        text = (
            f"The talk of {talks:,} of its calls ran past the agent's next answer, most often for {agent}, "
            "and was ended there, as after a transfer that Asterisk did not log. If several people answer "
            "that line, the handle time is too short: make each of them a member of the queue."
        )
        about = {"load_id": load_id, "file": file, "format": format_name}
        insert(connection, "load_warnings", **about, code="talk_cut", text=text)
        log.warning("%s: %s", file, text)


def _link_calls(connection: DuckDBPyConnection, assembler: str) -> str:
    """Run the assembler's script in sql/ingest/links/, if it has one. Returns the events to assemble."""
    if not files("ccstats.sql").joinpath(f"ingest/links/{assembler}.sql").is_file():
        return "ingest.events"
    run_script(connection, f"ingest/links/{assembler}")
    return "linked_events"
