"""What every step is handed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from duckdb import DuckDBPyConnection

from ccstats.warehouse import Workspace

from .config import DEFAULT_FILE, Settings, load_settings

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Context:
    workspace: Workspace
    settings: Settings
    config_dir: Path = Path()
    """Relative paths in the configuration start here."""
    mapper: Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]] = map

    @classmethod
    def from_options(cls, workspace: Path, config: Path | None, timezone: str | None = None) -> "Context":
        settings = load_settings(config, timezone=timezone)
        return cls(Workspace(workspace), settings, (config or DEFAULT_FILE).parent)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Do independent work, here or on a cluster, and yield the results in order.

        `work` is a pure module-level function and each item holds all its data: a worker cannot reach
        the warehouse. Pass a generator, so that only a few items are in memory at a time.
        """
        return self.mapper(work, items)

    @contextmanager
    def update(self) -> Iterator[DuckDBPyConnection]:
        """A connection to the warehouse's next state, published if the block ends without an error."""
        with self.workspace.update() as connection:
            yield connection

    @contextmanager
    def read(self) -> Iterator[DuckDBPyConnection]:
        with self.workspace.read() as connection:
            yield connection
