"""The next state of a warehouse: a private copy that replaces the published file in one rename."""

import functools
import itertools
import os
import re
import shutil
import tempfile
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.files import replace_durably
from ccstats.sql_scripts import quote_text

from .connections import STORAGE_VERSION, Busy, Limits, connect
from .migrations import latest_version, migrate

_MARKER = ".made-by-ccstats"
_LEFT_BY_OLDER_RELEASES = re.compile(r"(warehouse|rewritten)\.duckdb(\.wal)?|spill|tmp\w{8}")


@dataclass
class WorkingCopy:
    """The copy of the `published` file that one update works on, in the folder .draft beside it."""

    published: Path
    _copied_state: list[tuple[int, int]] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        """The folder .draft, or .draft-2 and so on where the user has something of that name."""
        names = itertools.chain([".draft"], (f".draft-{number}" for number in itertools.count(2)))
        paths = (self.published.parent / name for name in names)
        return next(path for path in paths if not os.path.lexists(path) or _is_own_folder(path))

    @property
    def database(self) -> Path:
        # The same file name gives the same catalog name, which analysts' views may spell out.
        return self.folder / self.published.name

    def make_folder(self) -> None:
        """Make the folder, with the mark that allows `clear` to remove it."""
        folder = self.folder
        folder.mkdir()
        (folder / _MARKER).touch()

    def clear(self) -> None:
        """Remove the copy, and whatever an update that was killed left behind."""
        shutil.rmtree(self.folder, ignore_errors=True)
        for set_aside in self.published.parent.glob(f"{self.published.name}.wal-{'[0-9]' * 19}"):
            is_of_this_file = self.published.exists() and set_aside == self._set_aside_log()
            if is_of_this_file and not _log_of(self.published).exists():
                set_aside.replace(_log_of(self.published))
            else:
                set_aside.unlink()

    def start_blank(self) -> None:
        self.database.write_bytes(_blank_warehouse(latest_version()))

    def start_from_published(self, cleanup: ExitStack) -> None:
        self._copied_state = self._published_state()
        # Closing any handle on a file drops this process's lock on it, so this one stays open to the end.
        source = cleanup.enter_context(self.published.open("rb"))
        with self.database.open("wb") as copy:
            shutil.copyfileobj(source, copy, 1 << 20)
        if _log_of(self.published).exists():
            shutil.copyfile(_log_of(self.published), _log_of(self.database))

    def rewrite(self, connection: DuckDBPyConnection) -> Path:
        """Copy the live rows to a new file. The old one keeps deleted values in its free blocks."""
        fresh = self.folder / "rewritten.duckdb"
        connection.execute(
            f"ATTACH {quote_text(str(fresh.absolute()))} AS fresh (STORAGE_VERSION '{STORAGE_VERSION}')"
        )
        connection.execute("COPY FROM DATABASE warehouse TO fresh; CHECKPOINT fresh; DETACH fresh")
        return fresh

    def publish(self, finished: Path) -> None:
        """Put `finished` in the place of the published file, unless that has changed since it was copied."""
        if self._copied_state and self._published_state() != self._copied_state:
            raise Busy(f"Something else wrote to {self.published} during this update. Run it again.")
        # The copy already holds what was in an analyst's leftover log, which must not be replayed again.
        # It is only set aside, so that clear() can put it back if the rename never happens.
        if _log_of(self.published).exists():
            if self.published.exists():
                _log_of(self.published).replace(self._set_aside_log())
            else:
                _log_of(self.published).unlink()
        try:
            replace_durably(finished, self.published)
        except PermissionError as error:
            raise Busy(
                f"{self.published} cannot be replaced. Check its permissions; on Windows, close any program "
                "that has it open."
            ) from error

    def _set_aside_log(self) -> Path:
        """Where the log waits during the rename. Its name ties it to one state of the published file."""
        return Path(f"{_log_of(self.published)}-{self.published.stat().st_mtime_ns:019}")

    def _published_state(self) -> list[tuple[int, int]]:
        present = [path.stat() for path in (self.published, _log_of(self.published)) if path.exists()]
        return [(status.st_mtime_ns, status.st_size) for status in present]


def _is_own_folder(path: Path) -> bool:
    if path.is_symlink() or not path.is_dir() or not os.access(path, os.R_OK | os.X_OK):
        return False
    names = [child.name for child in path.iterdir()]
    return _MARKER in names or (
        "warehouse.duckdb" in names and all(map(_LEFT_BY_OLDER_RELEASES.fullmatch, names))
    )


@functools.cache
def _blank_warehouse(version: int) -> bytes:
    """An empty warehouse's file. Copying it is several times faster than running the migrations again."""
    with tempfile.TemporaryDirectory(prefix="ccstats-") as folder:
        database = Path(folder, "warehouse.duckdb")
        with connect(database, Limits(), Path(folder)) as connection:
            migrate(connection)
            connection.execute("CHECKPOINT")
        return database.read_bytes()


def _log_of(database: Path) -> Path:
    """DuckDB's write-ahead log."""
    return Path(f"{database}.wal")
