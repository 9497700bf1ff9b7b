"""Makes calls of stored events. A call is assembled afresh whenever a load or an undo changes its events."""

import math
from importlib.resources import files

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError

from .merging import note_times
from .sqltext import column, literal, one_value
from .targets import CALLS

_CALLS_AT_ONCE = 500_000


def assembler_sql(name: str) -> str:
    for path in files(__package__).joinpath("assemblers").iterdir():
        if path.name == f"{name}.sql":
            return path.read_text(encoding="utf-8").strip().rstrip(";")
    raise InputError(f"There is no assembler called {name}. Correct the mapping.")


def note_calls(connection: DuckDBPyConnection, since_load_id: int) -> None:
    """Remember the calls whose events this load, or a later one, brought or set aside."""
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE changed_calls AS
        SELECT assembler, call_id FROM ingest.events WHERE load_id >= {since_load_id}
        UNION SELECT assembler, call_id FROM ingest.events_aside
        WHERE set_aside_by >= {since_load_id} AND load_id < set_aside_by""")


def reassemble(connection: DuckDBPyConnection) -> None:
    for assembler in column(connection, "SELECT DISTINCT assembler FROM changed_calls"):
        own = f"assembler = {literal(assembler)}"
        changed = f"call_id IN (SELECT call_id FROM changed_calls WHERE {own})"
        assembled = f"{changed} AND load_id IN (SELECT load_id FROM ingest.sources WHERE {own})"
        note_times(connection, CALLS, assembled)
        connection.execute(f"DELETE FROM calls WHERE {assembled}")
        batches = math.ceil(one_value(connection, "SELECT count(*) FROM changed_calls") / _CALLS_AT_ONCE)
        for batch in range(batches):
            connection.execute(f"""
                CREATE OR REPLACE TEMP VIEW call_events AS FROM ingest.events
                WHERE {own} AND hash(call_id) % {batches} = {batch} AND {changed}""")
            connection.execute(
                f"INSERT INTO calls BY NAME FROM ({assembler_sql(assembler)}\n) ORDER BY arrived_at"
            )
        note_times(connection, CALLS, assembled)
