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
    """Raise it inside `Workspace.update` to leave the block without an error and publish nothing.

    Args:
        keep_settings: Whether a step such as ingest still stores the configuration's changed settings.
            `Workspace.update` itself ignores it.
    """

    def __init__(self, *, keep_settings: bool = True) -> None:
        super().__init__()
        self.keep_settings = keep_settings


@dataclass(frozen=True)
class Workspace:
    """A folder that holds a warehouse and its reports. Making this object touches no file.

    Attributes:
        root: The folder, as a path or a string.
        limits: What DuckDB may use, and how long to wait for other users of the warehouse.

    Example:
        >>> from ccstats.warehouse import Workspace, apply_settings
        >>> workspace = Workspace("centre")
        >>> with workspace.update() as connection:
        ...     changed = apply_settings(connection, timezone="Europe/London", tau_s=30)
        >>> with workspace.read() as connection:
        ...     connection.execute("SELECT timezone, tau_s FROM workspace_settings").fetchall()
        [('Europe/London', 30.0)]
    """

    root: Path
    limits: Limits = field(default_factory=Limits)

    def __post_init__(self) -> None:
        object.__setattr__(self, "root", Path(self.root))

    @property
    def database(self) -> Path:
        """The warehouse's DuckDB file."""
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        """The folder of the weekly reports."""
        return self.root / "reports"

    @contextmanager
    def read(self) -> Iterator[DuckDBPyConnection]:
        """Open the warehouse read-only, in its own time zone. An older format is migrated first.

        Yields:
            A connection to the present state. Updates neither wait for it nor show in it.
        """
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
        """Open a copy of the warehouse, which replaces it if the block ends without an error.

        Args:
            create: Whether to start an empty warehouse if there is none, instead of raising InputError.
            scrub: Whether to write the file anew, so that no deleted value lingers in its bytes.

        Yields:
            A connection that can write, in the workspace's time zone.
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
            copy.make_folder()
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
        """Hold the lock that makes updates take turns. The system frees it if the process dies."""
        lock_file, is_new = self.root / ".lock", not self.root.exists()
        if lock_file.is_dir() or (lock_file.is_file() and lock_file.stat().st_size):
            lock_file = (
                self.root / ".ccstats.lock"
            )  # ours is always empty, and locking would empty the user's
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
    """Repeat `attempt` while it raises Busy, for up to `timeout_s` seconds."""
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
