"""What every step is handed."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from duckdb import DuckDBPyConnection

from ccstats.config import Settings, load_settings
from ccstats.notes import Note
from ccstats.warehouse import Limits, Unchanged, Workspace, apply_settings
from ccstats.warehouse.checks import current_findings, store_findings
from ccstats.warehouse.memory import MemoryWorkspace
from ccstats.warehouse.results import prune_history
from ccstats.warehouse.settings import apply_calendar_settings, describe_settings, pending_settings

from .failures import Failure, attempt

if TYPE_CHECKING:
    from ccstats.plan import TeamModel
    from ccstats.plan.what_if import WhatIf

log = logging.getLogger(__name__)

REMEMBERED_SETTINGS = {"timezone", "interval_minutes", "week_start", "tau_s", "short_s"}

Item = TypeVar("Item")
Result = TypeVar("Result")
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
TaskRunner = Callable[[str, Callable[[], Any]], Any]
"""Takes a task's name and its work, and returns the work's result."""


def _run_directly(name: str, work: Callable[[], Any]) -> Any:
    return work()


@dataclass(frozen=True)
class Context:
    workspace: Workspace | MemoryWorkspace
    settings: Settings
    config_dir: Path = Path()
    """Relative paths in the configuration start here."""
    mapper: Mapper = map
    run_task: TaskRunner = _run_directly
    teams: Mapping[str, "TeamModel"] | None = None
    """The models to plan with. Unset, they are read from the warehouse."""
    what_if: "WhatIf | None" = None
    """The change that `teams` already have, for the models of other weeks."""
    failures: list[Failure] | None = None
    """Where a running part collects the teams that failed. Unset, an unexpected error is raised at once."""

    @classmethod
    def from_options(
        cls, workspace: Path, config: str | Path | Mapping[str, Any] | None, timezone: str | None = None
    ) -> "Context":
        settings = load_settings(config, timezone=timezone)
        limits = Limits(**settings.warehouse.model_dump(exclude={"keep_history_days"}))
        config_dir = Path(config).parent if isinstance(config, str | Path) else Path()
        return cls(Workspace(workspace, limits), settings, config_dir)

    def map(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Do independent work, here or on a cluster, and yield the results in order.

        `work` is a pure module-level function and each item holds all its data: a worker cannot reach
        the warehouse. Pass a generator, so that only a few items are in memory at a time.
        """
        return self.mapper(work, items)

    def map_each(
        self, work: Callable[[Item], Result], names: Iterable[str], items: Iterable[Item]
    ) -> Iterator[Result | Failure]:
        """Like `map`, for the teams or queues of these `names`. One that fails costs only itself."""
        for name, outcome in zip(names, self.map(partial(attempt, work), items), strict=True):
            if not isinstance(outcome, Failure):
                yield outcome
                continue
            failure = replace(outcome, name=name)
            if self.failures is not None:
                self.failures.append(failure)
            elif failure.fails_the_run:
                raise failure.error
            yield failure

    def map_teams(
        self,
        work: Callable[[Item], Result],
        items: Mapping[str, Item],
        instead: Callable[[Item, Note], Result] | None = None,
    ) -> dict[str, Result]:
        """Results by team. One that fails is left out, or gets `instead(item, reason)`."""
        results = {}
        for name, outcome in zip(items, self.map_each(work, items, items.values()), strict=True):
            if not isinstance(outcome, Failure):
                results[name] = outcome
            elif instead:
                results[name] = instead(items[name], outcome.reason)
        return results

    @contextmanager
    def update(self, *, create: bool = False, scrub: bool = False) -> Iterator[DuckDBPyConnection]:
        """A connection to the warehouse's next state, published if the block ends without an error.

        Changed settings have taken effect in it. Without `create`, a missing workspace is an InputError.
        """
        with self.workspace.update(create=create, scrub=scrub) as connection:
            settings_changed = apply_settings(connection, **self._remembered_settings())
            settings_changed |= self._apply_calendar(connection)
            try:
                yield connection
            except Unchanged as unchanged:
                if not (settings_changed and unchanged.keep_settings and self.workspace.database.exists()):
                    raise
            prune_history(connection, self.settings.warehouse.keep_history_days)

    @contextmanager
    def read(self) -> Iterator[DuckDBPyConnection]:
        with self.workspace.read() as connection:
            if pending := pending_settings(connection, **self._remembered_settings()):
                log.warning(
                    "The stored figures do not use %s yet. Run `ccstats estimate` to apply it.",
                    describe_settings(pending),
                )
            yield connection

    def _apply_calendar(self, connection: DuckDBPyConnection) -> bool:
        """Bring the calendar, and the checks that read it, in line with the settings. True if it changed."""
        days = self.settings.forecast.model_dump(
            include={"country", "subdivision", "holidays", "closed_days"}
        )
        if not apply_calendar_settings(connection, **days, renamed_queues=self.settings.renamed_queues):
            return False
        thresholds = self.settings.checks.model_dump()
        store_findings(connection, current_findings(connection, thresholds), thresholds)
        return True

    def _remembered_settings(self) -> dict[str, Any]:
        return self.settings.model_dump(include=REMEMBERED_SETTINGS)
