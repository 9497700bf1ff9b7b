"""A warehouse that lives in memory, and goes when nothing refers to it any more."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError

from .connections import Limits, attach_published, connect
from .settings import use_workspace_zone


class MemoryWorkspace:
    """A copy of a workspace's warehouse, read and updated like it. The folder is not needed afterwards."""

    def __init__(self, database: Path, limits: Limits) -> None:
        self.limits = limits
        # DuckDB makes this folder only if it runs out of memory, and removes it on closing.
        spill_folder = Path(tempfile.gettempdir(), f"ccstats-{uuid.uuid4().hex}")
        self._database = connect(":memory:", self.limits, spill_folder)
        attach_published(self._database, database)
        self._database.execute("USE memory; COPY FROM DATABASE warehouse TO memory; DETACH warehouse")

    @property
    def root(self) -> Path:
        raise InputError(
            "This study is in memory, and that needs a workspace folder. "
            "Use ccstats.open(folder, create=True) and load the exports there."
        )

    database = reports = root

    @contextmanager
    def read(self) -> Iterator[DuckDBPyConnection]:
        with self._database.cursor() as connection:
            connection.execute("SET enable_progress_bar = false")
            use_workspace_zone(connection)
            yield connection

    @contextmanager
    def update(self, *, create: bool = True, scrub: bool = False) -> Iterator[DuckDBPyConnection]:
        """A transaction, which is committed if the block ends without an error."""
        with self.read() as connection:
            connection.begin()
            yield connection
            connection.commit()
