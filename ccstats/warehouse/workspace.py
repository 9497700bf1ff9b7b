"""A workspace folder: reading its warehouse, and updating it all at once or not at all."""

import logging
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import filelock
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError

from .connections import Busy, Limits, attach_published, connect, explained_failures
from .kpis import refresh
from .migrations import latest_version, migrate, stored_version
from .settings import use_workspace_zone
from .working_copy import WorkingCopy

log = logging.getLogger(__name__)

_POLL_S = 0.1


class Unchanged(Exception):
    """Raise it inside `update` to leave the block quietly, with nothing published.

    A step's update still publishes the settings that changed, unless `keep_settings` is False.
    """

    def __init__(self, *, keep_settings: bool = True) -> None:
        super().__init__()
        self.keep_settings = keep_settings


@dataclass(frozen=True)
class Workspace:
    root: Path
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root))

    @property
    def database(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @contextmanager
    def read(self) -> Iterator[DuckDBPyConnection]:
        """A read-only connection to the present state. Updates neither wait for it nor show in it."""
        self._require_warehouse()
        with explained_failures(self.database), self._open_published() as connection:
            if stored_version(connection) == latest_version():
                use_workspace_zone(connection)
                yield connection
                return
        log.info("Upgrading %s to schema version %d", self.database, latest_version())
        with self.update(create=False):
            pass
        with self.read() as connection:
            yield connection

    @contextmanager
    def update(self, *, create: bool = True, scrub: bool = False) -> Iterator[DuckDBPyConnection]:
        """A connection to the warehouse's next state, which is published if the block ends without an error.

        With `scrub` the file is written anew, so that no deleted value lingers in its bytes.
        """
        if not create:
            self._require_warehouse()
        copy = WorkingCopy(self.database)
        with (
            explained_failures(self.database),
            self._sole_writer(),
            ExitStack() as cleanup,
            suppress(Unchanged),
        ):
            copy.clear()
            cleanup.callback(copy.clear)
            copy.folder.mkdir()
            hold = cleanup.enter_context(ExitStack())
            if self.database.exists():
                # While we hold it read-only, nobody can make a change that our copy would lack.
                hold.enter_context(self._open_published())
                copy.start_from_published(hold)
            else:
                copy.start_blank()
            with connect(copy.database, self.limits, copy.folder / "spill") as connection:
                migrated = migrate(connection)
                use_workspace_zone(connection)
                if migrated:
                    refresh(connection)
                yield connection
                # Closing would checkpoint too, but says nothing when the disk is full.
                connection.execute("CHECKPOINT")
                finished = copy.rewrite(connection) if scrub else copy.database
            if os.name == "nt":
                hold.close()  # Windows cannot replace a file that is open
            copy.publish(finished)

    def _require_warehouse(self) -> None:
        if not self.database.exists():
            raise InputError(
                f"{self.root} holds no warehouse. Run `ccstats ingest` first, or name another --workspace."
            )

    @contextmanager
    def _open_published(self) -> Iterator[DuckDBPyConnection]:
        with (
            tempfile.TemporaryDirectory(prefix="ccstats-") as spill_folder,
            connect(":memory:", self.limits, Path(spill_folder)) as connection,
        ):
            _wait_for(lambda: attach_published(connection, self.database), self.limits.holder_wait_s)
            yield connection

    @contextmanager
    def _sole_writer(self) -> Iterator[None]:
        """Updates take turns. The system frees the lock of a process that dies."""
        lock_file, is_new = self.root / ".lock", not self.root.exists()
        lock = filelock.FileLock(lock_file)

        def acquire() -> None:
            try:
                self.root.mkdir(parents=True, exist_ok=True)
                lock.acquire(blocking=False)
            except (FileExistsError, NotADirectoryError) as error:
                raise InputError(f"{self.root} is not a folder. Choose another --workspace.") from error
            except filelock.Timeout as error:
                raise Busy(f"Another ccstats run is updating {self.root}. Let it finish first.") from error

        _wait_for(acquire, self.limits.update_wait_s)
        try:
            yield
        finally:
            if is_new and not self.database.exists():
                with suppress(OSError):
                    lock_file.unlink()
                    self.root.rmdir()
            lock.release()


def _wait_for(attempt: Callable[[], None], timeout_s: float) -> None:
    deadline = time.monotonic() + timeout_s
    announced = False
    while True:
        try:
            return attempt()
        except Busy as busy:
            if time.monotonic() >= deadline:
                raise
            if not announced:
                log.info("Waiting up to %g s: %s", timeout_s, busy)
                announced = True
        time.sleep(_POLL_S)
