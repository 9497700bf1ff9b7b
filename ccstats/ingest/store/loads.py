"""What has been loaded, taking a load back, and erasing a caller."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import one_column, one_value, run_script

from ..parse import caller_numbers, cells
from ..sql_text import literals
from . import assembly, callers, merging
from .merging import Source
from .tables import CALLS, REJECTS, STORED_TABLES, StoredTable


@dataclass(frozen=True)
class Load:
    """One reading of one export: a row of the `loads` table.

    Attributes:
        load_id: Its number, which rises with each load.
        file: The export, as it was named.
        format: The name of the format that it was read as.
        rows_read: The rows below the header: loaded, filtered and rejected together.
        rows_loaded: The rows that were understood, whether new or already known.
        rows_filtered: The rows left out on purpose, such as totals and those that the mapping drops.
        rows_rejected: The rows that could not be read. They are in the `rejects` table.
        added: The calls, intervals or events that it put into the warehouse.
        replaced: Those of earlier loads that it corrected or withdrew.
        duplicates: Those that the warehouse already had.
        first_reject: The line and reason of the first rejected row, if any.
        reject_share: The share of the file's rows that were rejected, from 0 to 1. For a file that has grown,
            this counts the loads of its earlier lines.

    Example:
        >>> from ccstats.ingest import Load
        >>> Load(1, "may.csv", "calls", 100, 98, 0, 2, added=98, replaced=0, duplicates=0).describe()
        'Load 1, may.csv (calls): 100 rows read; 98 added, 2 rejected'
    """

    load_id: int
    file: str
    format: str
    rows_read: int
    rows_loaded: int
    rows_filtered: int
    rows_rejected: int
    added: int
    replaced: int
    duplicates: int
    first_reject: str | None = None
    reject_share: float = 0.0

    def describe(self) -> str:
        """One line that says what became of the file's rows."""
        counts = {
            "added": self.added,
            "replaced": self.replaced,
            "already known": self.duplicates,
            "filtered": self.rows_filtered,
            "rejected": self.rows_rejected,
        }
        told = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count or what == "added")
        return f"Load {self.load_id}, {self.file} ({self.format}): {self.rows_read:,} rows read; {told}"


@dataclass(frozen=True)
class Erasure:
    """What erasing a caller changed.

    Attributes:
        rows: The number of rows of `calls` that were the caller's.
        days: The local days whose KPIs need refreshing.
    """

    rows: int
    days: list[date]


def read_loads(connection: DuckDBPyConnection, load_ids: Sequence[int] | None = None) -> list[Load]:
    """The loads with these ids, or all of them, oldest first."""
    return [Load(*row) for row in run_script(connection, "ingest/loads", load_ids=load_ids).fetchall()]


def find_load(connection: DuckDBPyConnection, wanted: str | None) -> int | None:
    """The load with this number, or the latest of this file, or the latest of all."""
    query = """SELECT max(load_id) FROM loads JOIN ingest.sources USING (load_id)
        WHERE $1::VARCHAR IS NULL OR $1 IN (load_id::VARCHAR, file, parse_filename(file)) OR location = $2"""
    load_id: int | None = one_value(connection, query, [wanted, str(Path(wanted or "").resolve())])
    return load_id


def touched_days(connection: DuckDBPyConnection) -> list[date]:
    """The local days on which this connection has added, replaced or removed rows."""
    merging.record_changed_times(connection, CALLS, "false")
    return one_column(
        connection, "SELECT DISTINCT to_timestamp(quarter_hour * 900)::DATE FROM touched ORDER BY 1"
    )


def undo(connection: DuckDBPyConnection, load_id: int) -> list[Load]:
    """Take back a load, and later loads of lines added to its file. Returns them."""
    file_id = one_value(connection, "SELECT first_load_id FROM ingest.sources WHERE load_id = ?", [load_id])
    from_then_on = "SELECT load_id FROM ingest.sources WHERE first_load_id = ? AND load_id >= ?"
    undone = one_column(connection, from_then_on, [file_id, load_id])
    loads, ids = read_loads(connection, undone), literals(undone)
    later = _later_sources(connection, load_id, ids)
    rewound = literals([*undone, *(source.load_id for source in later)])
    assembly.record_changed_calls(connection, load_id)
    for table in (*STORED_TABLES, REJECTS):
        _rewind(connection, table, rewound)
    # Assembled calls are found through their load's row in `sources`, so that row is hidden, not yet deleted.
    connection.execute(f"UPDATE ingest.sources SET location = '' WHERE load_id IN ({ids})")
    for source in later:
        _replay(connection, source)
    assembly.reassemble(connection)
    for name in ("loads", "load_lacks", "load_warnings", "ingest.sources"):
        connection.execute(f"DELETE FROM {name} WHERE load_id IN ({ids})")
    return loads


def _later_sources(connection: DuckDBPyConnection, load_id: int, undone: str) -> list[Source]:
    """The later loads to merge again; none if no load since has had duplicates, corrections or rejects."""
    met = "SELECT EXISTS (FROM loads WHERE load_id >= ? AND duplicates + replaced + rows_rejected > 0)"
    if not one_value(connection, met, [load_id]):
        return []
    columns = ", ".join(field.name for field in fields(Source))
    query = (
        f"SELECT {columns} FROM ingest.sources WHERE load_id > ? AND load_id NOT IN ({undone}) "
        "ORDER BY load_id"
    )
    return [Source(*row) for row in connection.execute(query, [load_id]).fetchall()]


def _rewind(connection: DuckDBPyConnection, table: StoredTable, load_ids: str) -> None:
    """Move these loads' rows to the table's `rewound`, and put back what they set aside."""
    theirs, by_them = f"load_id IN ({load_ids})", f"set_aside_by IN ({load_ids})"
    merging.record_changed_times(connection, table, theirs)
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE {table.rewound} AS
        FROM (FROM {table.name} WHERE {theirs} AND {table.stored}
            UNION ALL BY NAME SELECT * EXCLUDE (set_aside_by) FROM {table.aside} WHERE {theirs})
        ORDER BY load_id, line;
        DELETE FROM {table.name} WHERE {theirs} AND {table.stored};
        DELETE FROM {table.aside} WHERE {theirs};
        INSERT INTO {table.name} BY NAME SELECT * EXCLUDE (set_aside_by) FROM {table.aside}
        WHERE {by_them}""")
    merging.record_changed_times(
        connection, table, f"{table.time} IN (SELECT {table.time} FROM {table.aside} WHERE {by_them})"
    )
    connection.execute(f"DELETE FROM {table.aside} WHERE {by_them}")


def _replay(connection: DuckDBPyConnection, source: Source) -> None:
    """Merge a rewound load again, and correct its counts in `loads`."""
    own = f"WHERE load_id = {source.load_id}"
    queries = [(table, f"SELECT rowid AS row_no, * FROM {table.rewound} {own}") for table in STORED_TABLES]
    added, replaced, _ = merging.merge_load(connection, source, queries, f"FROM {REJECTS.rewound} {own}")
    connection.execute(
        f"UPDATE loads SET duplicates = duplicates + added - $1, added = $1, replaced = $2 {own}",
        [added, replaced],
    )


def erase_caller(
    connection: DuckDBPyConnection, workspace: Path, number: str, *, country_code: str | None = None
) -> Erasure:
    """Blank a caller wherever it is stored, and keep it out of later loads. Its calls still count.

    Args:
        connection: An update of the warehouse. Open it with `scrub=True`, so that no trace stays in the file,
            and refresh the returned days.
        workspace: The workspace's folder, which holds the key that callers are hashed with.
        number: The number or id in any spelling, or the value in `calls.caller`.
        country_code: The dialling code of national numbers, such as "44". If None, the workspace's.

    Returns:
        How many calls were the caller's, and on which days.
    """
    policy = callers.CallerPolicy(workspace, country_code=country_code).remembered(connection)
    caller = caller_numbers.normalised("typed", policy.country_code, "({})".format)
    spelt = one_value(
        connection, f"SELECT {caller} FROM (SELECT {cells.text('$1', [number])} AS typed)", [number]
    )
    if spelt is None:
        raise InputError("That is not a caller's number or id; withheld numbers are never stored. Check it.")
    policy.unlock(connection)
    is_stored_form = policy.storage != "readable" and one_value(
        connection, "SELECT EXISTS (FROM calls WHERE caller = ?)", [number]
    )
    stored = "$1" if is_stored_form else policy.stored("($1::VARCHAR)")
    mark = one_value(connection, f"SELECT {policy.mark(stored)}", [number if is_stored_form else spelt])
    connection.execute("INSERT INTO ingest.erased_callers SELECT ? EXCEPT FROM ingest.erased_callers", [mark])
    if not policy.country_code:
        callers.warn_of_other_form(connection, policy, None if is_stored_form else spelt)
    theirs = f"caller IS NOT NULL AND {policy.mark('caller')} = '{mark}'"
    merging.record_changed_times(connection, CALLS, theirs)
    counts = [
        one_value(connection, f"UPDATE {table} SET caller = NULL WHERE {theirs}") for table in callers.TABLES
    ]
    return Erasure(counts[0], touched_days(connection))
