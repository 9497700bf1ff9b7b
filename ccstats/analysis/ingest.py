"""The ingest step: load files in one update of the warehouse, and refresh the days that they touch."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.ingest import Load
from ccstats.ingest.mapping.layout import Layout
from ccstats.ingest.parse.detection import NoRows, UnknownLayout
from ccstats.ingest.parse.staging import Locale, NeedsTimezone
from ccstats.ingest.proof.kept import KeptReadings
from ccstats.ingest.proof.questions import Question, Unanswered
from ccstats.ingest.proof.reader import Reader, Unproved
from ccstats.ingest.source.export import Export, open_exports
from ccstats.ingest.source.files import ExportFile, PassedOver, find_files
from ccstats.ingest.source.unpack import Scratch
from ccstats.ingest.store.callers import KEY_FILE, CallerPolicy, LostKey
from ccstats.ingest.store.loader import Loader
from ccstats.ingest.store.loads import touched_days, undo
from ccstats.ingest.store.other_queues import UnnamedQueues
from ccstats.ingest.store.seen_files import SeenFiles
from ccstats.sql_scripts import one_column, one_row, one_value
from ccstats.warehouse import Unchanged, apply_settings, refresh
from ccstats.warehouse.settings import pending_settings
from ccstats.warehouse.working_copy import WorkingCopy

from .checks import store_checks
from .context import Context
from .layouts import configured, layouts

log = logging.getLogger(__name__)

_REMEMBERED = {"timezone", "interval_minutes", "week_start", "tau_s", "short_s"}
_NO_ROWS = "it holds no rows to load"


@dataclass(frozen=True)
class Notice:
    """A file that was skipped or that failed.

    Attributes:
        file: The file, with the member or sheet if it has several.
        reason: Why. For a failure this is a whole message that names the file and a remedy.
    """

    file: str
    reason: str


@dataclass(frozen=True)
class IngestResult:
    """What became of each file in one ingest.

    Attributes:
        loaded: The new loads, in the order in which they were made.
        skipped: The files that were unchanged since their last load, or held no rows.
        failed: The files that could not be read. A file with more than `max_reject_share` of its rows
            rejected is both here and in `loaded`.
        days: The local days on which rows were added, replaced or removed.
        drafted: How each layout was read for which a mapping was drafted.
        questions: The settings that must be chosen before some of the failed files can be loaded.
    """

    loaded: tuple[Load, ...] = ()
    skipped: tuple[Notice, ...] = ()
    failed: tuple[Notice, ...] = ()
    days: tuple[date, ...] = ()
    drafted: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()

    def raise_if_failed(self) -> None:
        """Raise an InputError that gives the reason for each failed file, if there is any."""
        if len(self.failed) == 1:
            raise InputError(self.failed[0].reason)
        if self.failed:
            raise InputError(
                "\n  ".join([f"{len(self.failed)} files failed:", *(each.reason for each in self.failed)])
            )

    def summary(self) -> str:
        """A line for each load and for each skipped file; many skipped files share one line."""
        lines = [*self.drafted, *(load.describe() for load in self.loaded)]
        if len(self.skipped) > 3:
            return "\n".join([*lines, f"{len(self.skipped):,} files skipped: unchanged or without rows"])
        return "\n".join([*lines, *(f"{each.file}: skipped, {each.reason}" for each in self.skipped)])


def find_exports(
    paths: Iterable[str | Path], *, allow_empty: bool = False, quiet: bool = False
) -> list[ExportFile]:
    """List the files that `ingest` would read, without opening them.

    Args:
        paths: Files, folders and globs. One that matches nothing is an InputError.
        allow_empty: Whether finding no file is only a warning, instead of an InputError.
        quiet: Whether to name what is passed over only if nothing else is found.

    Returns:
        The files in the order in which they would be loaded.
    """
    paths = list(paths)
    passed_over = PassedOver()
    files = find_files(paths, passed_over)
    if not (quiet and files):
        passed_over.announce()
    if not files:
        message = f"There are no exports in {', '.join(map(str, paths))}."
        if not allow_empty:
            raise InputError(f"{message} Check the path.")
        log.warning(message)
    return files


def ingest(
    context: Context,
    paths: Iterable[str | Path],
    *,
    format_name: str | None = None,
    allow_empty: bool = False,
) -> IngestResult:
    """Load the exports that are new or have changed, and refresh the KPIs of the days that they touch.

    The good files are published even when others fail, so call `raise_if_failed` on the result.

    Args:
        context: The workspace, which is made if need be, and its settings.
        paths: Files, folders and globs.
        format_name: A format's name or a mapping file. If None, each file's format is detected.
        allow_empty: Whether finding nothing to load is acceptable, instead of an InputError.

    Returns:
        What became of each file.
    """
    offered = layouts(context, format_name)
    files = find_exports(paths, allow_empty=allow_empty)
    kept = KeptReadings.read(context.workspace.root)
    job = _Job(context, SeenFiles(context.workspace.root, stamp=_stamp(context, offered, kept)), kept)
    if pending := job.without_unchanged(files):
        job.load(pending, offered, named=format_name is not None)
    if files and not (job.loaded or job.failed or job.any_known or allow_empty):
        raise InputError(f"{job.skipped[0].file} has no rows, and nothing else was found to load.")
    return job.result()


def _stamp(context: Context, offered: list[Layout], kept: KeptReadings) -> str:
    """A text that changes with anything that bears on how a file is read."""
    return repr((offered, context.settings.ingest.formats, sorted(kept.drafts.items()), kept.answers))


@dataclass(frozen=True)
class _Attempt:
    """One reading of a file: its loads' `formats`, its `failed` parts, and the kept `changes` until then."""

    formats: set[str]
    failed: set[str]
    changes: int


@dataclass
class _Job:
    """One ingest under way, which collects what becomes of each file."""

    context: Context
    seen: SeenFiles
    kept: KeptReadings
    loaded: list[Load] = field(default_factory=list)
    skipped: list[Notice] = field(default_factory=list)
    failed: list[Notice] = field(default_factory=list)
    days: list[date] = field(default_factory=list)
    any_known: bool = False
    drafted: dict[str, str] = field(default_factory=dict)
    questions: dict[str, tuple[Question, ...]] = field(default_factory=dict)
    _recorded: set[tuple[str, int]] = field(default_factory=set)
    _unnamed: set[str] = field(default_factory=set)
    _read: dict[ExportFile, _Attempt] = field(default_factory=dict)

    def result(self) -> IngestResult:
        """What became of each file. A question that several files raise is put in full only once."""
        asked: dict[tuple[str, str], Question] = {}
        failed = []
        for notice in self.failed:
            questions = {(each.format, each.key): each for each in self.questions.get(notice.file, ())}
            if questions and questions.keys() <= asked.keys():
                keys = " and ".join(key for _, key in questions)
                notice = Notice(notice.file, f"{notice.file} waits for {keys} too.")
            asked = questions | asked
            failed.append(notice)
        parts = (self.loaded, self.skipped, failed, self.days, self.drafted.values(), asked.values())
        return IngestResult(*map(tuple, parts))  # type: ignore[arg-type]

    def without_unchanged(self, files: list[ExportFile]) -> list[ExportFile]:
        """Record the files that need not be opened as skipped, and return the others."""
        if not files or not self.context.workspace.database.exists():
            return files
        with self.context.workspace.read() as connection:
            if pending_settings(connection, **self.context.settings.model_dump(include=_REMEMBERED)):
                return files
            unchanged = self.seen.unchanged(connection, [found.path for found in files])
        for path, loads in unchanged.items():
            if not loads:
                self.skipped.append(Notice(str(path), _NO_ROWS))
            for load in loads:
                self._record(str(path), load, is_new=False)
        for found in files:
            if found.path in unchanged:
                self._read[found] = _Attempt({load.format for load in unchanged[found.path]}, set(), 0)
        return [found for found in files if found.path not in unchanged]

    def load(self, files: list[ExportFile], offered: list[Layout], *, named: bool) -> None:
        """Load the files in one update, which is published only if it changed something."""
        settings, root = self.context.settings.ingest, self.context.workspace.root
        draft_folder = WorkingCopy(self.context.workspace.database).folder
        with self.context.update(create=True) as connection:
            callers = CallerPolicy(root, settings.callers, settings.country_code).remembered(connection)
            locale = workspace_locale(connection, callers.country_code)
            in_use = frozenset(one_column(connection, "SELECT DISTINCT format FROM loads"))
            configure = partial(configured, self.context)
            reader = Reader(connection, offered, locale, named, self.kept, configure, in_use, self.drafted)
            loader = Loader(reader, callers)
            with self._new_key_removed_on_failure():
                for found in chain(files, self._to_read_again()):
                    # Unpacked exports hold callers' numbers. In the draft's folder they stay within the
                    # workspace, and the next update removes them if this one is killed.
                    with TemporaryDirectory(dir=draft_folder, ignore_cleanup_errors=True) as folder:
                        self._load_file(loader, found, Scratch(Path(folder)))
                self._withdraw_unnamed(connection)
                if not self.loaded:
                    raise Unchanged(keep_settings=not self.failed)
                self._refresh(connection, loader)
        if self.loaded:
            self.kept.save()
        if self.context.workspace.database.exists():
            self.seen.save()

    def _to_read_again(self) -> Iterator[ExportFile]:
        """The files that failed, or were read otherwise, before a later file showed how to read them."""
        for found, attempt in list(self._read.items()):
            changed = set(self.kept.changes[attempt.changes :])
            if changed and (attempt.failed or changed & attempt.formats):
                self.failed = [notice for notice in self.failed if notice.file not in attempt.failed]
                yield found

    def _withdraw_unnamed(self, connection: DuckDBPyConnection) -> None:
        """Take back the new loads that may be one queue of several, lest they pass for the whole centre."""
        for load in [each for each in reversed(self.loaded) if each.file in self._unnamed]:
            undo(connection, load.load_id)
            self.loaded.remove(load)
            self.failed.append(Notice(load.file, f"{load.file} waits for queue_from too."))
        if not self.loaded:
            self.drafted.clear()

    def _refresh(self, connection: DuckDBPyConnection, loader: Loader) -> None:
        """Compute the KPIs of the changed days, first inferring a time zone if the workspace has none."""
        if one_value(connection, "SELECT timezone IS NOT NULL FROM workspace_settings"):
            self.days = touched_days(connection)
            refresh_days(connection, self.context, self.days)
            return
        zone = loader.likely_zone()
        log.warning(
            "No time zone was given, so days and weeks are those of %s, which fits the exports' times. "
            "If the centre is elsewhere, give --timezone once.",
            zone,
        )
        apply_settings(connection, timezone=zone, timezone_inferred=True)  # which computes all the KPIs
        self.days = touched_days(connection)
        store_checks(connection, self.context)

    @contextmanager
    def _new_key_removed_on_failure(self) -> Iterator[None]:
        """Remove a caller key that the block made, if the block publishes nothing."""
        key = self.context.workspace.root / KEY_FILE
        existed = key.exists()
        try:
            yield
        except BaseException:
            if not existed:
                key.unlink(missing_ok=True)
            raise

    def _load_file(self, loader: Loader, found: ExportFile, scratch: Scratch) -> None:
        name, settle_s = str(found.path), self.context.settings.ingest.settle_s
        log.info("Reading %s", name)
        try:
            status = SeenFiles.status(found.path)
            exports = open_exports(found.path, scratch, code_page=loader.code_page, settle_s=settle_s)
        except (FileNotFoundError, PermissionError) as error:
            self.failed.append(Notice(name, f"{name}: {error.strerror}. Check the file."))
            return
        except InputError as error:
            self.failed.append(Notice(name, str(error)))
            return
        loads, faults = self._load_exports(loader, exports)
        failures = {
            part: error for part, error in faults.items() if not _is_harmless(error, found, exports, loads)
        }
        self.failed += [Notice(part, str(error)) for part, error in failures.items()]
        self._read[found] = _Attempt({load.format for load in loads}, set(failures), len(self.kept.changes))
        for part, fault in failures.items():
            self.questions[part] = fault.questions if isinstance(fault, Unanswered) else ()
        for part in sorted(faults.keys() - failures.keys() - {notice.file for notice in self.skipped}):
            log.warning("Left out: %s", faults[part])
            self.skipped.append(Notice(part, _NO_ROWS))
        if not failures and not any(export.held_back for export in exports):
            self.seen.remember(loader.connection, found.path, status, loads)

    def _load_exports(
        self, loader: Loader, exports: list[Export]
    ) -> tuple[list[Load], dict[str, InputError]]:
        loads: list[Load] = []
        faults: dict[str, InputError] = {}

        def attempt(export: Export, *, may_draft: bool) -> None:
            faults.pop(export.name, None)
            try:
                load, is_new = loader.load(export, may_draft=may_draft)
            except (NeedsTimezone, LostKey):
                raise  # one remedy serves every file
            except InputError as error:
                faults[export.name] = error
                if isinstance(error, UnnamedQueues):
                    self._unnamed.add(error.file)
            else:
                loads.append(load)
                self._record(export.name, load, is_new=is_new)

        is_workbook = exports[0].container == "workbook"
        for export in exports:
            attempt(export, may_draft=not is_workbook)
        # A workbook's other sheets tend to sum up the same calls, so only one layout in it is drafted.
        unknown = [each for each in exports if isinstance(faults.get(each.name), UnknownLayout)]
        if is_workbook and not loads:
            for export in sorted(unknown, key=lambda each: -each.size):
                is_taken = loads or any(isinstance(each, Unanswered | Unproved) for each in faults.values())
                attempt(export, may_draft=not is_taken)
        return loads, faults

    def _record(self, name: str, load: Load, *, is_new: bool) -> None:
        """Note a load as new or skipped, and as failed if too many of its rows were rejected."""
        if (name, load.load_id) in self._recorded:
            return  # it was looked at again, and stays as it is
        self._recorded.add((name, load.load_id))
        if is_new:
            self.skipped = [notice for notice in self.skipped if notice.file != name]
            self.failed = [notice for notice in self.failed if notice.file != name]
            self.loaded.append(load)
        else:
            self.any_known = True
            self.skipped.append(Notice(name, f"unchanged since load {load.load_id}"))
        limit = self.context.settings.ingest.max_reject_share
        if not load.rows_rejected:
            return
        rejected = (
            f"{name}: {load.rows_rejected:,} of {load.rows_read:,} rows were rejected, first "
            f"{load.first_reject}."
        )
        if load.reject_share > limit:
            remedy = (
                f"That is more than max_reject_share = {limit:g}; the other rows are loaded. "
                "See the rejects table, and mend the file or its mapping."
            )
            self.failed.append(Notice(name, f"{rejected} {remedy}"))
        elif is_new:
            log.warning("%s See the rejects table.", rejected)


def _is_harmless(error: InputError, found: ExportFile, exports: list[Export], loads: list[Load]) -> bool:
    """Whether an error is no failure: a workbook's other sheet, or a closed day's export in a folder."""
    if loads and exports[0].container == "workbook" and isinstance(error, UnknownLayout | NoRows):
        return True
    return isinstance(error, NoRows) and error.is_routine and (bool(loads) or not found.is_named)


def workspace_locale(connection: DuckDBPyConnection, country_code: str | None) -> Locale:
    """The workspace's settings for reading exports. A zone that was only inferred is not used for that."""
    zone, minutes, tau_s = one_row(
        connection,
        "SELECT if(timezone_inferred, NULL, timezone), interval_minutes, tau_s FROM workspace_settings",
    )
    return Locale(zone, country_code, minutes, tau_s)


def refresh_days(connection: DuckDBPyConnection, context: Context, days: list[date]) -> None:
    """Compute the KPIs of these local days again, and run the data checks."""
    log.info("Computing KPIs")
    refresh(connection, days)
    store_checks(connection, context)
