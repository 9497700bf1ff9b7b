"""Reads an export's rows into the temporary view `staged`, each with its status. It stores nothing."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.sql_scripts import one_column, one_row, one_value, run_script

from ..mapping.headers import find_columns
from ..mapping.schema import Choices, Mapping, names_of
from ..source.export import Export
from ..source.table import Table
from . import clock, consolidation, non_data_rows, queue_names
from .detection import Match, open_table
from .expressions import sql_type
from .mapped_table import MappedTable
from .row_query import RowQuery, first_column
from .row_status import DUPLICATE, IS_LOADED, IS_REJECTED, NO_WAIT

log = logging.getLogger(__name__)

_LACKS = {
    "calls": {"waits": "wait_s", "callers": "caller", "agents": "agent", "handle_times": "talk_s"},
    "intervals": {"outcomes": "answered", "handle_times": "aht_s", "agents": "agents"},
    "events": {"callers": "caller"},
}


class NeedsTimezone(InputError):
    """The export's times have no offset, and no zone was given."""


@dataclass(frozen=True)
class Locale:
    """The workspace's settings that bear on reading an export.

    Attributes:
        zone: The time zone of times without an offset; None if the user has given none.
        country_code: The dialling code of national numbers, such as 44.
        interval_minutes: The interval of a file of counts that is too sparse to show its own.
        tau_s: The workspace's service level threshold, which is also that of an export that gives none.
    """

    zone: str | None
    country_code: str | None = None
    interval_minutes: int = 30
    tau_s: float = 20


@dataclass(frozen=True)
class Staged:
    """What staging learnt of an export.

    Attributes:
        mapped: Its columns and style.
        lacks: Each thing that it lacks, such as waits, with the column that would supply it.
        assumptions: What was taken for granted where it is silent, each with the setting that decides.
    """

    mapped: MappedTable
    lacks: dict[str, str | None]
    assumptions: tuple[Note, ...] = ()


@dataclass(frozen=True)
class RowCounts:
    """What became of an export's rows.

    Attributes:
        read: All rows below the header.
        loaded: Those that were understood, duplicates included.
        rejected: Those that could not be read.
        repeats: Those that duplicate another row of the same export.
        first_at: The earliest time in the loaded rows.
        last_at: The latest.
    """

    read: int
    loaded: int
    rejected: int
    repeats: int
    first_at: datetime | None
    last_at: datetime | None

    @property
    def filtered(self) -> int:
        """The rows that were left out on purpose."""
        return self.read - self.loaded - self.rejected


def stage(connection: DuckDBPyConnection, export: Export, match: Match, locale: Locale) -> Staged:
    """Parse an export into the temporary view `staged`, which has its fields, `line`, `row_no` and `status`.

    Args:
        connection: Where to make the view.
        export: The export.
        match: The layout that fits it.
        locale: The workspace's settings.

    Returns:
        How the export was read, and what it lacks.
    """
    mapping = match.layout.mapping
    zone = match.layout.export_zone() or locale.zone
    try:
        mapped = _parse(connection, export, match, zone or "UTC", locale, row_by_row=False)
    except duckdb.InvalidInputException:
        log.info("%s has irregular rows, so it is read row by row", export.name)
        try:
            mapped = _parse(connection, export, match, zone or "UTC", locale, row_by_row=True)
        except duckdb.InvalidInputException as error:
            problem = str(error).partition("\n")[0]
            raise InputError(f"{export.name} cannot be read ({problem}). Export it again.") from error
    if mapping.kind == "calls":
        run_script(connection, "ingest/staged/abandoned_without_waits", no_wait=NO_WAIT)
    local_line, header_line = one_row(
        connection,
        "SELECT min(line) FILTER (local_at IS NOT NULL AND status IS NULL), min(line) FILTER (status = ?) "
        "FROM staged",
        [non_data_rows.OTHER_HEADER],
    )
    if header_line:
        raise InputError(
            f"{export.name}, line {header_line}: a second header lists the columns differently. "
            "Split the file there."
        )
    if local_line and zone is None:
        raise NeedsTimezone(
            f"{export.name}: its times have no offset, so their time zone is needed. "
            "Give it once with --timezone, such as --timezone Europe/London."
        )
    if local_line and zone and zone != "UTC":
        one_row_each = mapping.kind == "intervals" and not mapping.sum_rows
        clock.resolve_repeated_hour(
            connection, export.name, zone, mapping.time_field, one_row_each=one_row_each
        )
    consolidation.consolidate(connection, export.name, match.layout, locale.interval_minutes)
    assumptions = (*_find_assumptions(connection, match, locale), *_rounded_callers(mapped))
    return Staged(mapped, _find_lacks(connection, match), assumptions)


def _parse(
    connection: DuckDBPyConnection,
    export: Export,
    match: Match,
    zone: str,
    locale: Locale,
    *,
    row_by_row: bool,
) -> MappedTable:
    mapping = match.layout.mapping
    table = open_table(export, match, row_by_row=row_by_row)
    mapped = MappedTable(connection, export.name, table, match.layout)
    mapped.detect_style()
    connection.execute("DROP TABLE IF EXISTS staged_rows")
    parts = [RowQuery(mapped, part, zone) for part in mapping.parts()]
    mapped.has_queues = mapping.kind not in ("calls", "intervals") or any(
        "queue" in part.fields for part in parts
    )
    queue = None if mapped.has_queues else queue_names.queue_of(export, match)
    tau_s = match.layout.resolved_style.export_tau_s or locale.tau_s
    queries = [part.sql(match.titles, locale.country_code, tau_s, queue) for part in parts]
    # Adding up intervals updates lists, which gives rows new ids, so their lines must be written out.
    if not (mapping.series or mapping.sum_rows):
        line = table.materialise(connection, "staged_rows", queries[0])
    else:
        line = _keep_numbered(connection, table, queries)
    present = one_column(connection, "SELECT column_name FROM (DESCRIBE staged_rows)")
    absent = [
        f'NULL::{sql_type(kind)} AS "{name}"'
        for name, kind in mapping.field_types.items()
        if name not in present
    ]
    extra = ", ".join(["rowid AS row_no", *absent, *([] if line == "line" else [f"{line} AS line"])])
    connection.execute(f"CREATE OR REPLACE TEMP VIEW staged AS SELECT *, {extra} FROM staged_rows")
    return mapped


def _keep_numbered(connection: DuckDBPyConnection, table: Table, queries: list[str]) -> str:
    """Store the queries' rows as `staged_rows`, in the order of their lines. Returns the line's SQL."""
    parts = []
    for index, query in enumerate(queries):
        line = table.materialise(connection, f"part_{index}", query)
        parts.append(
            f"SELECT COLUMNS(lambda c: c <> 'line'), {line} AS line, {index} AS part FROM part_{index}"
        )
    union = " UNION ALL BY NAME ".join(parts)
    connection.execute(f"CREATE OR REPLACE TEMP TABLE staged_rows AS FROM ({union}) ORDER BY line, part")
    return "line"


def count_rows(connection: DuckDBPyConnection, mapping: Mapping, first_line: int = 0) -> RowCounts:
    """What became of the staged lines. A line that yields several rows counts once."""
    start = mapping.time_field
    end = '"end"' if mapping.kind == "roster" else start
    lines = "count(DISTINCT line)" if mapping.series or mapping.reader else "count(*)"
    query = f"""
        SELECT {lines}, {lines} FILTER ({IS_LOADED}), {lines} FILTER ({IS_REJECTED}),
            count(*) FILTER (status = '{DUPLICATE}'),
            min({start}) FILTER (status IS NULL), max({end}) FILTER (status IS NULL)
        FROM staged WHERE line >= {first_line}"""
    return RowCounts(*one_row(connection, query))


def _find_assumptions(connection: DuckDBPyConnection, match: Match, locale: Locale) -> Iterator[Note]:
    if match.layout.mapping.kind != "intervals":
        return
    is_assumed, is_estimated = one_row(
        connection,
        "SELECT bool_or(is_threshold_assumed), "
        "bool_or(is_band_estimated AND coalesce(abandoned > 0, answered < calls, true)) "
        "FROM staged WHERE status IS NULL",
    )
    tau_s = f"{locale.tau_s:g}"
    if is_assumed and not match.layout.resolved_style.export_tau_s:
        yield Note(
            "threshold_assumed",
            f"The export does not say which wait its service level counts up to, so {tau_s} s is assumed. "
            f"To confirm or correct that, set export_tau_s = {tau_s} in the [ingest] table of ccstats.toml.",
        )
    if is_estimated:
        yield Note(
            "service_level_estimated",
            "The export's service level counts callers who hang up in time as served, and an estimate of "
            "them was taken off. For an exact figure, export the calls answered within your tau_s.",
        )


def _rounded_callers(mapped: MappedTable) -> Iterator[Note]:
    """Spreadsheets write long numbers as 4.42E+11, and those callers are then unknown."""
    choices = mapped.layout.mapping.parts()[0].fields.get("caller", [])
    for place in {mapped.places[each.column] for each in choices if each.column in mapped.places}:
        if any(re.fullmatch(r"\d[.,]\d+[eE]\+\d+", cell.strip()) for cell in mapped.sample(place)):
            yield Note(
                "rounded_callers",
                f"A spreadsheet has rounded numbers in {mapped.table.header[place]}, so those callers' "
                "redials are not seen. Load the export as it was written.",
            )


def _find_lacks(connection: DuckDBPyConnection, match: Match) -> dict[str, str | None]:
    mapping = match.layout.mapping
    lacks = {}
    for what, name in _LACKS.get(mapping.kind, {}).items():
        among = "outcome = 'answered'" if name in ("agent", "talk_s") else "true"
        among = "event = 'entered'" if mapping.kind == "events" else among
        rows = f"FROM staged WHERE status IS NULL AND {among}"
        if one_value(connection, f"SELECT EXISTS ({rows}) AND NOT EXISTS ({rows} AND {name} IS NOT NULL)"):
            lacks[what] = _column_to_export(mapping.parts()[0].fields.get(name, []), match)
    return {**lacks, **{str(what): remedy for what, remedy in mapping.lacks.items()}}


def _column_to_export(choices: Choices, match: Match) -> str | None:
    """The columns that the field's first choice needs and the export lacks, or else its first column."""
    present = find_columns(match.layout.mapping, match.header)
    absent = [name for name in names_of(choices[:1]) if name not in present and not name.startswith("$")]
    return " and ".join(dict.fromkeys(absent)) or first_column(choices)
