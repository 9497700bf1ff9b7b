"""A workspace folder, and the atomic replacement of its warehouse file."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb

from ccstats.errors import InputError

from .migrations import migrate


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def database(self) -> Path:
        return self.root / "warehouse.duckdb"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    @contextmanager
    def read(self) -> Iterator[duckdb.DuckDBPyConnection]:
        if not self.database.exists():
            raise InputError(f"{self.root} holds no warehouse. Load exports with `ccstats ingest` first.")
        with duckdb.connect(self.database, read_only=True) as connection:
            _use_workspace_zone(connection)
            yield connection

    @contextmanager
    def update(self) -> Iterator[duckdb.DuckDBPyConnection]:
        draft = self.root / "draft" / self.database.name
        shutil.rmtree(draft.parent, ignore_errors=True)
        draft.parent.mkdir(parents=True)
        if self.database.exists():
            shutil.copyfile(self.database, draft)
        with duckdb.connect(draft, config={"storage_compatibility_version": "v1.2.0"}) as connection:
            migrate(connection)
            _use_workspace_zone(connection)
            yield connection
        draft.replace(self.database)


def _use_workspace_zone(connection: duckdb.DuckDBPyConnection) -> None:
    for (zone,) in connection.execute("SELECT coalesce(timezone, 'UTC') FROM workspace_settings").fetchall():
        connection.execute("SET TimeZone = ?", [zone])
