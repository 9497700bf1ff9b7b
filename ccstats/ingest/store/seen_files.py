"""Remembers files by size and time, so that an unchanged one need not even be opened."""

import hashlib
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from ccstats.files import replacing
from ccstats.sql_scripts import one_column

from ..sql_text import literals
from .loads import Load, read_loads


def _read_entries(path: Path) -> dict[str, Any] | None:
    """The entries of a file that `SeenFiles` wrote; None for any other."""
    try:
        entries = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return None
    return (
        entries if isinstance(entries, dict) and entries and all(map(_is_entry, entries.values())) else None
    )


def _is_entry(entry: Any) -> bool:
    match entry:
        case [str(), [int(), int(), int()], list()]:
            return True
    return False


class SeenFiles:
    """The workspace's digests.json, which is only a short cut and safe to delete.

    An entry counts only while the warehouse holds the same bytes, and while `stamp`, a text that stands for
    the mappings and settings, stays the same.
    """

    def __init__(self, workspace: Path, stamp: str) -> None:
        self._stamp = hashlib.sha256(stamp.encode(errors="replace")).hexdigest()[:16]
        self._path = workspace / "digests.json"
        entries = _read_entries(self._path)
        if entries is None and os.path.lexists(self._path):  # the user's own file of that name
            self._path = workspace / ".ccstats-digests.json"
            entries = _read_entries(self._path)
        self._entries = entries or {}
        self._is_changed = False

    @staticmethod
    def status(path: Path) -> tuple[int, ...]:
        """A file's size and times. Take them before reading it, so that a change meanwhile is noticed."""
        status = path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns

    def unchanged(self, connection: DuckDBPyConnection, paths: Sequence[Path]) -> dict[Path, list[Load]]:
        """The files that have not changed since they were remembered, each with its loads."""
        digests = dict(connection.execute("SELECT load_id, digest || recipe FROM ingest.sources").fetchall())
        loads = {load.load_id: load for load in read_loads(connection)}
        unchanged = {}
        for path in paths:
            match self._entries.get(str(path.resolve())):
                case [self._stamp, status, [*parts]] if path.exists() and status == list(self.status(path)):
                    if all(digests.get(load_id) == digest for load_id, digest in parts):
                        unchanged[path] = [loads[load_id] for load_id, _ in parts]
        return unchanged

    def remember(
        self, connection: DuckDBPyConnection, path: Path, status: tuple[int, ...], loads: list[Load]
    ) -> None:
        """Note that the file, when it had this `status`, gave these loads."""
        ids = literals(load.load_id for load in loads)
        parts = one_column(
            connection, f"SELECT (load_id, digest || recipe) FROM ingest.sources WHERE load_id IN ({ids})"
        )
        self._entries[str(path.resolve())] = [self._stamp, status, parts]
        self._is_changed = True

    def save(self) -> None:
        """Write the entries out, without those of files that have gone."""
        if self._is_changed:
            entries = {name: entry for name, entry in self._entries.items() if Path(name).exists()}
            with replacing(self._path) as draft:
                draft.write_text(json.dumps(entries))
