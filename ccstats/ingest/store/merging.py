"""Merges one load's rows into a stored table: what is already known, or is corrected, is set aside.

The result depends only on the stored rows and the load, which is what lets undo replay later loads.
"""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_row, one_value

from .tables import AGENT_EVENTS, CALLS, EVENTS, REJECTS, STORED_TABLES, StoredTable

_DAY_US = 86_400_000_000
_VERSIONS_KEPT_WHOLE = 5


@dataclass(frozen=True)
class Source:
    """What merging needs to know of a load: its row of `ingest.sources`."""

    load_id: int
    location: str
    first_load_id: int
    first_line: int
    withdraws: int | None

    @property
    def own_loads(self) -> str:
        return _loads_of(self.first_load_id)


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


def set_aside(connection: DuckDBPyConnection, table: StoredTable, rows: str, load_id: int) -> int:
    record_changed_times(connection, table, rows)
    connection.execute(
        f"INSERT INTO {table.aside} BY NAME SELECT *, {load_id} AS set_aside_by FROM {table.name} "
        f"WHERE {rows}"
    )
    return int(one_value(connection, f"DELETE FROM {table.name} WHERE {rows}"))


def withdraw(connection: DuckDBPyConnection, source: Source) -> int:
    """Set aside what this load reads anew: a whole file, or a last line that has since grown."""
    if source.withdraws is None:
        return 0
    rows = (
        f"load_id IN {_loads_of(source.withdraws)} AND line >= {source.first_line} "
        f"AND load_id < {source.load_id}"
    )
    set_aside(connection, REJECTS, rows, source.load_id)
    return sum(
        set_aside(connection, table, f"{rows} AND {table.stored}", source.load_id) for table in STORED_TABLES
    )


def merge(connection: DuckDBPyConnection, table: StoredTable, source: Source) -> tuple[int, int, int]:
    """Merge the view `incoming`: the table's columns and a `row_no`. Counts added, replaced, duplicate."""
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
        connection.execute(f"SET VARIABLE first_us = {first_us}; SET VARIABLE last_us = {last_us}")
        _find_exact_duplicates(connection, table, source, near)
        _find_conflicts(connection, table, source)
        superseded = (
            "SELECT old_no FROM conflicts WHERE new_no NOT IN (SELECT new_no FROM conflicts WHERE old_wins)"
        )
        connection.execute(f"CREATE OR REPLACE TEMP TABLE superseded AS {superseded}")
        _supersede_missing_rows(connection, table, source, (first_us, last_us))
        replaced = set_aside(connection, table, "rowid IN (FROM superseded)", source.load_id)
        unwanted = (
            "SELECT row_no FROM exact_duplicates WHERE is_new "
            "UNION ALL SELECT new_no FROM conflicts WHERE old_wins"
        )
        wanted = f"row_no NOT IN ({unwanted})"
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
    """Pair identical rows off one for one, so that a row which an export has twice is kept twice."""
    content_hash = f"{table.time} AS instant, hash({table.content}) AS content_hash"
    earlier = (
        f"load_id IN {source.own_loads} AND load_id < {source.load_id} AND {near} AND {table.repeats_count}"
    )
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE exact_duplicates AS
        WITH sides AS (
            SELECT row_no, false AS is_new, {content_hash} FROM known
            UNION ALL SELECT row_no, true, {content_hash} FROM incoming
            -- The lines that a grown file had before count as its own copies.
            UNION ALL SELECT -1, true, {content_hash} FROM {table.name} WHERE {earlier}
            UNION ALL SELECT -1, true, {content_hash} FROM {table.aside} WHERE {earlier}
                AND set_aside_by = load_id
        )
        SELECT row_no, is_new FROM sides
        WINDOW alike AS (PARTITION BY instant, content_hash ORDER BY is_new, row_no
            ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
        QUALIFY if(
            is_new,
            row_number() OVER alike <= 2 * count(*) FILTER (NOT is_new) OVER alike,
            row_number() OVER alike <= count(*) FILTER (is_new) OVER alike)""")
    for view, rows, side in (
        ("unmatched_new", "incoming", "is_new"),
        ("unmatched_old", "known", "NOT is_new"),
    ):
        connection.execute(
            f"CREATE OR REPLACE TEMP VIEW {view} AS "
            f"FROM {rows} ANTI JOIN (FROM exact_duplicates WHERE {side}) USING (row_no)"
        )


def _find_conflicts(connection: DuckDBPyConnection, table: StoredTable, source: Source) -> None:
    pair = f"new.row_no AS new_no, old.row_no AS old_no, {table.old_wins} AS old_wins"
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE conflicts AS
        SELECT {pair} FROM unmatched_new AS new JOIN unmatched_old AS old ON {table.conflict or "false"}""")
    if table is not CALLS or not one_value(
        connection,
        "SELECT EXISTS (FROM incoming WHERE call_id IS NULL) OR EXISTS (FROM known WHERE call_id IS NULL)",
    ):
        return
    # Without ids, a call of the same time and queue is a correction only if the exports agree at large.
    place = "row_number() OVER (PARTITION BY queue, arrived_at ORDER BY caller, row_no) AS place"
    connection.execute(f"""
        INSERT INTO conflicts
        WITH new AS (SELECT *, {place} FROM unmatched_new WHERE row_no NOT IN (SELECT new_no FROM conflicts)),
        old AS (
            SELECT *, {place} FROM unmatched_old
            WHERE row_no NOT IN (SELECT old_no FROM conflicts)
                AND coalesce(load_id, 0) NOT IN {source.own_loads}
        ), agreement AS (
            SELECT avg(is_shared::INTEGER) >= 0.8
                AND count(DISTINCT arrived_at) FILTER (is_shared) >= 2 AS agree
            FROM (
                SELECT arrived_at,
                    (queue, arrived_at) IN (SELECT (queue, arrived_at) FROM incoming) AS is_shared
                FROM known
                WHERE epoch_us(arrived_at) BETWEEN getvariable('first_us') AND getvariable('last_us')
                    AND queue IN (SELECT queue FROM incoming))
        )
        SELECT {pair} FROM new JOIN old USING (queue, arrived_at, place)
        WHERE (new.call_id IS NULL OR old.call_id IS NULL)
            AND coalesce(new.caller = old.caller, (FROM agreement))""")


def _earlier_version(connection: DuckDBPyConnection, source: Source) -> tuple[int, int] | None:
    """The span of what the file held when it was last loaded, if it has since been overwritten."""
    query = """
        SELECT epoch_us(min(first_at)), epoch_us(max(last_at)) FROM loads JOIN ingest.sources USING (load_id)
        WHERE first_load_id = (
            SELECT arg_max(first_load_id, load_id) FROM ingest.sources WHERE location = ? AND load_id < ?)"""
    first_us, last_us = one_row(connection, query, [source.location, source.load_id])
    return None if first_us is None or source.first_load_id != source.load_id else (first_us, last_us)


def _same_file(source: Source) -> str:
    return f"""load_id IN (SELECT load_id FROM ingest.sources WHERE load_id < {source.load_id}
        AND location = (SELECT location FROM ingest.sources WHERE load_id = {source.load_id}))"""


def _supersede_missing_rows(
    connection: DuckDBPyConnection, table: StoredTable, source: Source, span: tuple[int, int]
) -> None:
    """A file that is saved again with mostly the same rows withdraws those that it no longer has.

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
        ends_too = outside <= max(2 if table is AGENT_EVENTS else 1, 0.02 * rows)
        connection.execute(
            f"INSERT INTO superseded SELECT row_no FROM former WHERE NOT kept AND (inside OR {ends_too})"
        )


def _prune_old_duplicates(connection: DuckDBPyConnection, table: StoredTable, source: Source) -> None:
    """A week's export that is saved afresh every hour would otherwise be kept 168 times over."""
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


def merge_rejects(connection: DuckDBPyConnection, source: Source, rows: str) -> None:
    """A new version of a file answers for its own faults, so an overlapped version's are set aside."""
    before = _earlier_version(connection, source)
    first_us, last_us = one_row(
        connection,
        "SELECT epoch_us(first_at), epoch_us(last_at) FROM loads WHERE load_id = ?",
        [source.load_id],
    )
    if before and first_us is not None and first_us <= before[1] and before[0] <= last_us:
        set_aside(connection, REJECTS, _same_file(source), source.load_id)
    connection.execute(f"INSERT INTO rejects BY NAME {rows}")
