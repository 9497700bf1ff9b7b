"""Merges one load's rows into a stored table: what is already known, or is corrected, is set aside.

The result depends only on the stored rows and the load, which is what lets undo replay later loads.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_row, one_value, run_script

from .tables import AGENT_EVENTS, CALLS, EVENTS, INTERVALS, REJECTS, STORED_TABLES, StoredTable

_DAY_US = 86_400_000_000
_VERSIONS_KEPT_WHOLE = 5
_MAX_SHARE_CUT_FROM_ENDS = 0.02  # a corrected file that lacks more at its ends is a shorter export


@dataclass(frozen=True)
class Source:
    """What merging needs to know of a load: part of its row of `ingest.sources`.

    Attributes:
        load_id: The load.
        location: The file's absolute path.
        first_load_id: The load that read the start of the file; an earlier one if the file grew.
        first_line: The first line that this load takes.
        withdraws: The first load of a file whose lines, from `first_line` on, this load reads anew.
    """

    load_id: int
    location: str
    first_load_id: int
    first_line: int
    withdraws: int | None


def _loads_of(first_load_id: int) -> str:
    return f"(SELECT load_id FROM ingest.sources WHERE first_load_id = {first_load_id})"


def record_changed_times(connection: DuckDBPyConnection, table: StoredTable, rows: str) -> None:
    """Remember when the rows of `table` that meet `rows` lie, so that those days are refreshed."""
    connection.execute("CREATE TEMP TABLE IF NOT EXISTS touched (quarter_hour BIGINT)")
    if table is not REJECTS and table is not EVENTS:
        connection.execute(
            f"INSERT INTO touched SELECT DISTINCT epoch_us({table.time}) // 900000000 FROM {table.name} "
            f"WHERE {rows}"
        )


def _set_aside(connection: DuckDBPyConnection, table: StoredTable, rows: str, load_id: int) -> int:
    """Move the stored rows that meet the SQL `rows` to the table's `aside`, and count them."""
    record_changed_times(connection, table, rows)
    connection.execute(
        f"INSERT INTO {table.aside} BY NAME SELECT *, {load_id} AS set_aside_by FROM {table.name} "
        f"WHERE {rows}"
    )
    return int(one_value(connection, f"DELETE FROM {table.name} WHERE {rows}"))


def merge_load(
    connection: DuckDBPyConnection, source: Source, queries: Iterable[tuple[StoredTable, str]], rejects: str
) -> tuple[int, int, int]:
    """Merge a load's rows into the stored tables.

    Args:
        connection: The warehouse.
        source: The load.
        queries: Each table that the load feeds, with a query for its columns and a unique `row_no`.
        rejects: A query for the load's rows of the `rejects` table.

    Returns:
        The numbers of rows added, replaced and already known.
    """
    counts = [(0, _withdraw(connection, source), 0)]
    for table, query in queries:
        connection.execute(f"CREATE OR REPLACE TEMP VIEW incoming AS {query}")
        counts.append(_merge_table(connection, table, source))
    _merge_rejects(connection, source, rejects)
    added, replaced, duplicates = map(sum, zip(*counts, strict=True))
    return added, replaced, duplicates


def _withdraw(connection: DuckDBPyConnection, source: Source) -> int:
    """Set aside what this load reads anew: a whole file, or a last line that has since grown."""
    if source.withdraws is None:
        return 0
    rows = (
        f"load_id IN {_loads_of(source.withdraws)} AND line >= {source.first_line} "
        f"AND load_id < {source.load_id}"
    )
    _set_aside(connection, REJECTS, rows, source.load_id)
    return sum(
        _set_aside(connection, table, f"{rows} AND {table.stored}", source.load_id) for table in STORED_TABLES
    )


def _merge_table(connection: DuckDBPyConnection, table: StoredTable, source: Source) -> tuple[int, int, int]:
    """Merge the view `incoming` into one table. Returns the rows added, replaced and already known."""
    first_us, last_us = one_row(
        connection, f"SELECT epoch_us(min({table.time})), epoch_us(max({table.time})) FROM incoming"
    )
    if first_us is None:
        return 0, 0, 0
    near = (
        f"{table.time} BETWEEN make_timestamptz({first_us - _DAY_US}) "
        f"AND make_timestamptz({last_us + _DAY_US})"
    )
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW known AS SELECT rowid AS row_no, * FROM {table.name} WHERE {near} "
        f"AND {table.stored}"
    )
    replaced = duplicates = 0
    wanted = "true"
    if one_value(connection, "SELECT EXISTS (FROM known)"):
        _find_exact_duplicates(connection, table, source, near)
        _find_conflicts(connection, table, source, first_us=first_us, last_us=last_us)
        run_script(connection, "ingest/resolve_conflicts")
        _supersede_missing_rows(connection, table, source, (first_us, last_us))
        replaced = _set_aside(connection, table, "rowid IN (FROM superseded)", source.load_id)
        wanted = "row_no NOT IN (FROM redundant)"
        duplicates = one_value(
            connection,
            f"INSERT INTO {table.aside} BY NAME "
            f"SELECT * EXCLUDE (row_no), {source.load_id} AS set_aside_by FROM incoming WHERE NOT {wanted}",
        )
        _prune_old_duplicates(connection, table, source)
    added = one_value(
        connection,
        f"INSERT INTO {table.name} BY NAME SELECT * EXCLUDE (row_no) FROM incoming WHERE {wanted}",
    )
    record_changed_times(connection, table, f"load_id = {source.load_id}")
    return added, replaced, duplicates


def _find_exact_duplicates(
    connection: DuckDBPyConnection, table: StoredTable, source: Source, near: str
) -> None:
    """Make the table `exact_duplicates`. The lines that a grown file had before count as its own copies."""
    key = f"{table.time} AS instant, hash({table.content}) AS content_hash"
    own = _loads_of(source.first_load_id)
    earlier = f"load_id IN {own} AND load_id < {source.load_id} AND {near} AND {table.repeats_count}"
    connection.execute(f"""
        CREATE OR REPLACE TEMP VIEW both_sides AS
        SELECT row_no, false AS is_new, {key} FROM known
        UNION ALL SELECT row_no, true, {key} FROM incoming
        UNION ALL SELECT -1, true, {key} FROM {table.name} WHERE {earlier}
        UNION ALL SELECT -1, true, {key} FROM {table.aside} WHERE {earlier} AND set_aside_by = load_id""")
    run_script(connection, "ingest/exact_duplicates")


def _find_conflicts(connection: DuckDBPyConnection, table: StoredTable, source: Source, **span: int) -> None:
    """Fill the table `conflicts`. Events never conflict: two that differ are two events."""
    if table is INTERVALS:
        run_script(connection, "ingest/conflicts/intervals")
    elif table is AGENT_EVENTS:
        run_script(connection, "ingest/conflicts/shifts")
    elif table is CALLS:
        run_script(connection, "ingest/conflicts/calls", **span)
        no_id = "WHERE call_id IS NULL"
        if one_value(connection, f"SELECT EXISTS (FROM incoming {no_id}) OR EXISTS (FROM known {no_id})"):
            run_script(
                connection, "ingest/conflicts/calls_without_ids", first_load_id=source.first_load_id, **span
            )
        run_script(connection, "ingest/conflicts/outdated_calls")


def _earlier_version(connection: DuckDBPyConnection, source: Source) -> tuple[int, ...] | None:
    """The period that the file covered when it was last loaded, if it has since been overwritten."""
    if source.first_load_id != source.load_id:
        return None
    found = run_script(connection, "ingest/earlier_version", location=source.location, load_id=source.load_id)
    return found.fetchone()


def _same_file(source: Source) -> str:
    """SQL for whether a row came from an earlier load of the same path."""
    return f"""load_id IN (SELECT load_id FROM ingest.sources WHERE load_id < {source.load_id}
        AND location = (SELECT location FROM ingest.sources WHERE load_id = {source.load_id}))"""


def _supersede_missing_rows(
    connection: DuckDBPyConnection, table: StoredTable, source: Source, span: tuple[int, int]
) -> None:
    """Add to `superseded` the rows that a file no longer has, if it is otherwise much the same.

    A window that has moved on, such as the last seven days, withdraws nothing.
    """
    before = _earlier_version(connection, source)
    thinned = one_value(
        connection, "SELECT is_thinned FROM ingest.sources WHERE load_id = ?", [source.load_id]
    )
    if before is None or thinned or (span[0] - before[0]) * (span[1] - before[1]) > 0:
        return
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE former AS
        SELECT row_no, epoch_us({table.time}) BETWEEN {span[0]} AND {span[1]} AS inside,
            row_no IN (SELECT row_no FROM exact_duplicates WHERE NOT is_new
                UNION ALL SELECT old_no FROM conflicts) AS kept
        FROM known
        WHERE {table.withdrawable} AND {_same_file(source)}
            AND epoch_us({table.time}) BETWEEN {before[0]} AND {before[1]}
            AND ({span == before} OR coalesce(queue, '') IN (SELECT coalesce(queue, '') FROM incoming))""")
    rows, kept, outside = one_row(
        connection,
        "SELECT count(*), count(*) FILTER (kept), count(*) FILTER (NOT kept AND NOT inside) FROM former",
    )
    if span == before or 2 * kept >= rows:
        ends_too = outside <= max(2 if table is AGENT_EVENTS else 1, _MAX_SHARE_CUT_FROM_ENDS * rows)
        connection.execute(
            f"INSERT INTO superseded SELECT row_no FROM former WHERE NOT kept AND (inside OR {ends_too})"
        )


def _prune_old_duplicates(connection: DuckDBPyConnection, table: StoredTable, source: Source) -> None:
    """Delete the set-aside duplicates of an old version of the file, where later versions hold them too.

    A week's export that is saved afresh every hour would otherwise be kept 168 times over.
    """
    versions = (
        "SELECT load_id FROM ingest.sources WHERE location = ? AND load_id = first_load_id AND load_id <= ?"
    )
    old = connection.execute(
        f"{versions} ORDER BY load_id DESC OFFSET {_VERSIONS_KEPT_WHOLE}", [source.location, source.load_id]
    ).fetchone()
    if old is None:
        return
    content_hash = f"({table.time}, hash({table.content}))"
    later = f"SELECT {content_hash} FROM {table.aside} WHERE load_id > {old[0]} AND {_same_file(source)}"
    duplicates = f"load_id = {old[0]} AND set_aside_by = load_id AND {content_hash} IN ({later})"
    if one_value(connection, f"DELETE FROM {table.aside} WHERE {duplicates}"):
        connection.execute("UPDATE ingest.sources SET is_thinned = true WHERE load_id = ?", old)


def _merge_rejects(connection: DuckDBPyConnection, source: Source, rows: str) -> None:
    """Store a load's rejects, and set aside those of earlier versions of the file if the two overlap."""
    before = _earlier_version(connection, source)
    first_us, last_us = one_row(
        connection,
        "SELECT epoch_us(first_at), epoch_us(last_at) FROM loads WHERE load_id = ?",
        [source.load_id],
    )
    if before and first_us is not None and first_us <= before[1] and before[0] <= last_us:
        _set_aside(connection, REJECTS, _same_file(source), source.load_id)
    connection.execute(f"INSERT INTO rejects BY NAME {rows}")
