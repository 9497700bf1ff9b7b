"""Loads one export into a warehouse. Any fault in it shows before anything stored is touched."""

import hashlib
import logging
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import PurePath
from typing import Any, NamedTuple

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.sql_scripts import insert, one_row, one_value, read_script, run_script

from ..mapping.layout import Layout
from ..parse.clock import zone_of_offsets
from ..parse.consolidation import IS_OF_AGENT
from ..parse.detection import Match, NoRows, UnknownLayout
from ..parse.mapped_table import MappedTable
from ..parse.row_status import IS_REJECTED
from ..parse.staging import RowCounts, Staged, count_rows
from ..proof.reader import Reader
from ..source import values
from ..source.export import Export, empty_message
from ..sql_text import literal
from . import assembly, cautions, merging
from .callers import CallerPolicy
from .loads import Load, read_loads
from .merging import Source
from .other_queues import check_other_queues
from .tables import FED_BY

log = logging.getLogger(__name__)

_NOT_IN_RECIPE: dict[str, Any] = {
    **dict.fromkeys(("title", "detect", "cautions", "extras", "unused"), True),
    "settings": {"__all__": {"meanings"}},
}


class _EarlierPart(NamedTuple):
    first_load_id: int
    digest: str
    size: int
    last_line: int
    recipe: str


@dataclass
class Loader:
    """Loads exports one after another.

    Attributes:
        reader: Finds and tests each export's reading, on a connection to the warehouse.
        callers: How to store callers.
    """

    reader: Reader
    callers: CallerPolicy
    _offsets: list[values.Moment] = field(default_factory=list)
    _export_zone: str | None = None
    _cautions_given: set[str] = field(default_factory=set)

    @property
    def connection(self) -> DuckDBPyConnection:
        """The warehouse."""
        return self.reader.connection

    @property
    def code_page(self) -> str | None:
        """The encoding to assume. Decoding precedes detection, so a format's own counts only if named."""
        first = self.reader.layouts[0]
        return (first.resolved_style if self.reader.named else first.fallback).encoding

    def likely_zone(self) -> str:
        """The zone of the exports loaded so far, for a workspace that was given none."""
        return self._export_zone or zone_of_offsets(self._offsets)

    def load(self, export: Export, *, may_draft: bool = False) -> tuple[Load, bool]:
        """Load an export unless it is known. Returns the load that holds it, and whether that is new."""
        if known := self._known_load(export):
            return known, False
        if not export.size:
            was_loaded = one_value(
                self.connection, "SELECT ? IN (SELECT location FROM ingest.sources)", [export.location]
            )
            is_rotated = was_loaded or "queue_log" in PurePath(export.name).name
            raise NoRows(empty_message(export.name), is_routine=is_rotated)
        unfinished = export.is_recent and export.ends_within_a_line()
        if unfinished and self._used_to_end_its_lines(export):
            return self._load_all_but_the_last_line(export, may_draft)
        try:
            match = self.reader.detect(export)
        except UnknownLayout as unknown:
            if not may_draft or self.reader.named or export.shape == "binary":
                raise
            proved = self.reader.read_unknown(export, unknown.nearest)
        else:
            if unfinished and match.layout.mapping.assembler and match.layout.mapping.file.header:
                # A switch ends every line of its own log.
                return self._load_all_but_the_last_line(export, may_draft)
            proved = self.reader.read(export, match)
        last_is_rejected = f"SELECT arg_max_null({IS_REJECTED}, row_no) FROM staged"
        if unfinished and one_value(self.connection, last_is_rejected):
            return self._load_all_but_the_last_line(export, may_draft)
        description = self.reader.describe(export, proved) if proved.draft else None
        load = self._store(export, proved.reading.match, proved.reading.staged)
        self._give_warnings(load, proved.warnings)
        self.reader.learn(proved, description)
        return load, True

    def _load_all_but_the_last_line(self, export: Export, may_draft: bool) -> tuple[Load, bool]:
        log.warning("%s: its last line looks half-written, and is left for a later load.", export.name)
        export.held_back = True
        return self.load(export.without_last_line(), may_draft=may_draft)

    def _used_to_end_its_lines(self, export: Export) -> bool:
        """Whether a grown table used to end its lines, so that a last line without an end is cut short."""
        earlier = self._earlier_part(export) if export.shape == "delimited" else None
        return earlier is not None and export.read_bytes(earlier.size - 1, 1) == b"\n"

    def _known_load(self, export: Export) -> Load | None:
        """The load of the same bytes; None if they are now read differently, or restore an older version."""
        rows = run_script(
            self.connection, "ingest/same_bytes", digest=export.digest, location=export.location
        )
        if (row := rows.fetchone()) is None:
            return None
        load_id, format_name, recipe, was_put_back = row
        layout = self.reader.layout_of(format_name)
        if was_put_back or (layout and _recipe(layout) != recipe):
            return None
        return read_loads(self.connection, [load_id])[0]

    def _earlier_part(self, export: Export) -> _EarlierPart | None:
        """The load that read the start of this file, if the file has only grown since."""
        columns = ", ".join(_EarlierPart._fields)
        query = f"SELECT {columns} FROM ingest.sources WHERE location = ? ORDER BY load_id DESC"
        if (row := self.connection.execute(query, [export.location]).fetchone()) is None:
            return None
        part = _EarlierPart(*row)
        return part if part.size < export.size and export.digest_of_first(part.size) == part.digest else None

    def _continuation(self, export: Export, recipe: str) -> tuple[int | None, int, int | None]:
        """The file's first load if it has grown, the first line to take, and the load that is withdrawn."""
        earlier = self._earlier_part(export)
        if earlier is None:
            read_otherwise = "SELECT max(first_load_id) FROM ingest.sources WHERE digest = ? AND recipe <> ?"
            return None, 0, one_value(self.connection, read_otherwise, [export.digest, recipe])
        if earlier.recipe != recipe:
            return None, 0, earlier.first_load_id
        seam = export.read_bytes(earlier.size - 1, 2)
        if b"\n" in seam or b"\r" in seam:
            return earlier.first_load_id, earlier.last_line + 1, None
        return earlier.first_load_id, earlier.last_line, earlier.first_load_id

    def _store(self, export: Export, match: Match, staged: Staged) -> Load:
        connection, mapping = self.connection, match.layout.mapping
        first_load_id, first_line, withdraws = self._continuation(export, _recipe(match.layout))
        counts = count_rows(connection, mapping, first_line)
        if first_load_id is None:
            self._refuse_if_no_rows(export, match, counts)
        if mapping.kind == "intervals" and not staged.mapped.has_queues:
            check_other_queues(connection, export, match.layout)
        caller = self._caller_sql(match)
        if mapping.assembler:
            assembly.assembler_sql(mapping.assembler)  # an unknown name must fail before anything is stored
        if export.has_changed():
            raise InputError(f"{export.name} changed while it was being read. Load it again.")
        if one_value(connection, "SELECT timezone IS NULL FROM workspace_settings"):
            self._offsets += staged.mapped.offsets()
            self._export_zone = self._export_zone or staged.mapped.layout.export_zone()
        load_id = one_value(connection, "SELECT nextval('ingest.load_ids')")
        source = Source(load_id, export.location, first_load_id or load_id, first_line, withdraws)
        self._register(export, match.layout, source, counts, staged.lacks)
        self._merge(export, match, source, caller)
        load = read_loads(connection, [load_id])[0]
        self._give_cautions(load, staged.mapped, counts)
        return load

    def _give_cautions(self, load: Load, mapped: MappedTable, counts: RowCounts) -> None:
        """Give the mapping's warnings. One that is about a layout is shown for the first such file only."""
        for caution in cautions.applying(mapped, counts):
            if cautions.is_about_export(caution, mapped):
                about = {"load_id": load.load_id, "file": load.file, "format": load.format}
                insert(self.connection, "load_warnings", **about, code="caution", text=caution.say)
            if caution.rows or caution.say not in self._cautions_given:
                log.warning("%s: %s", load.file, caution.say)
                self._cautions_given.add(caution.say)

    def _give_warnings(self, load: Load, warnings: Sequence[Note]) -> None:
        """Store each warning with its load, and show it for the first file that has it."""
        about = {"load_id": load.load_id, "file": load.file, "format": load.format}
        for warning in warnings:
            insert(self.connection, "load_warnings", **about, code=warning.code, text=str(warning))
            if (kind := load.format + re.sub(r"[\d,.]", "", warning)) not in self._cautions_given:
                log.warning("%s: %s", load.file, warning)
                self._cautions_given.add(kind)

    def _register(
        self, export: Export, layout: Layout, source: Source, counts: RowCounts, lacks: dict[str, str | None]
    ) -> None:
        """Record the load in `ingest.sources`, `loads` and `load_lacks`."""
        last_line = one_value(self.connection, "SELECT coalesce(max(line), 0) FROM staged")
        insert(
            self.connection,
            "ingest.sources",
            **asdict(source),
            digest=export.digest,
            size=export.size,
            recipe=_recipe(layout),
            last_line=last_line,
            assembler=layout.mapping.assembler,
        )
        about = {"load_id": source.load_id, "file": export.name, "format": layout.name}
        insert(
            self.connection,
            "loads",
            **about,
            loaded_at=datetime.now(UTC),
            rows_read=counts.read,
            rows_loaded=counts.loaded,
            rows_filtered=counts.filtered,
            rows_rejected=counts.rejected,
            added=0,
            replaced=0,
            duplicates=counts.repeats,
            first_at=counts.first_at,
            last_at=counts.last_at,
        )
        for what, export_column in lacks.items():
            insert(self.connection, "load_lacks", **about, lacks=what, export_column=export_column)

    def _refuse_if_no_rows(self, export: Export, match: Match, counts: RowCounts) -> None:
        if not counts.read:
            raise NoRows(f"{export.name} has a header but no rows. Export it again.", is_routine=True)
        if counts.rejected and not counts.loaded:
            first = f"SELECT line, status FROM staged WHERE {IS_REJECTED} ORDER BY line LIMIT 1"
            line, reason = one_row(self.connection, first)
            raise InputError(
                f"{export.name}: no row could be read as {match.layout.name}. Line {line}: {reason}. "
                f"Run `{export.inspect_command}` to see how it is read."
            )

    def _caller_sql(self, match: Match) -> str:
        """SQL for the stored form of a staged caller, which is NULL for an erased one."""
        callers, connection = self.callers, self.connection
        if (
            callers.storage == "dropped"
            or "caller" not in match.layout.mapping.field_types
            or not one_value(
                connection, "SELECT EXISTS (FROM staged WHERE status IS NULL AND caller IS NOT NULL)"
            )
        ):
            return "NULL::VARCHAR"
        callers.unlock(connection)
        stored = callers.stored("caller")
        if one_value(connection, "SELECT count(*) FROM ingest.erased_callers"):
            return f"if({callers.mark(stored)} IN (FROM ingest.erased_callers), NULL, {stored})"
        return stored

    def _merge(self, export: Export, match: Match, source: Source, caller: str) -> None:
        connection, mapping = self.connection, match.layout.mapping
        origin = f"{literal(export.name)} AS file, {source.load_id} AS load_id"
        taken = f"line >= {source.first_line}"
        added = f"{origin}, {caller} AS stored_caller"
        if mapping.assembler:
            added += f", {literal(mapping.assembler)} AS assembler, {IS_OF_AGENT} AS is_of_agent"
        accepted = f"WITH accepted AS (SELECT *, {added} FROM staged WHERE status IS NULL AND {taken})"
        queries = [
            (table, f"{accepted}\n{read_script(f'ingest/incoming/{script}')}")
            for table, script in FED_BY[mapping.kind].items()
        ]
        rejects = (
            f"SELECT line, min(status) AS reason, {origin} FROM staged WHERE {IS_REJECTED} AND {taken} "
            "GROUP BY line ORDER BY line"
        )
        counts = merging.merge_load(connection, source, queries, rejects)
        connection.execute("DROP TABLE staged_rows")
        connection.execute(
            "UPDATE loads SET added = ?, replaced = ?, duplicates = duplicates + ? WHERE load_id = ?",
            [*counts, source.load_id],
        )
        if mapping.assembler or source.withdraws:
            assembly.record_changed_calls(connection, source.load_id)
            assembly.reassemble(connection)


def _recipe(layout: Layout) -> str:
    """A digest of how a layout reads a file. It is stored with each load, so it must not change."""
    parts = (
        layout.mapping.model_dump_json(exclude_defaults=True, exclude=_NOT_IN_RECIPE),
        layout.resolved_style.model_dump_json(exclude_none=True),
        sorted(layout.chosen.items()),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
