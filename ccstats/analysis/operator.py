"""A `Study` with what only the commands and flows need. Unlike `Study`, it may change between releases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection

from ccstats.config import Settings
from ccstats.ingest.proof.kept import KeptReadings
from ccstats.warehouse import catalogue
from ccstats.warehouse.checks import CHECKS, offending_rows
from ccstats.warehouse.query import confine, read_only_query

from .context import Context, Mapper, TaskRunner
from .ingest import IngestResult, find_exports, ingest
from .run_settings import context_with_last_settings
from .study import STEPS, Study

if TYPE_CHECKING:
    from ccstats.ingest.proof.inspection import Inspection
    from ccstats.report import WrittenReport

    from .logged_centre import LoggedCentre


class OperatorStudy(Study):
    steps = STEPS
    check_names = tuple(CHECKS)

    @classmethod
    def from_options(cls, workspace: Path, config: Path | None, timezone: str | None = None) -> OperatorStudy:
        """The workspace need not exist yet. Settings come from the file alone, never from an earlier run."""
        return cls(Context.from_options(workspace, config, timezone))

    @classmethod
    def as_last_run(cls, workspace: Path, config: Path | None) -> OperatorStudy:
        """Without a configuration file, the settings are those of the workspace's last run."""
        return cls(context_with_last_settings(workspace, config))

    def spread_by(self, mapper: Mapper) -> OperatorStudy:
        """The same study, with its independent work done by `mapper`."""
        return OperatorStudy(replace(self._context, mapper=mapper))

    def with_tasks(self, run_task: TaskRunner) -> OperatorStudy:
        """The same study, with each estimate and plan run by `run_task`."""
        return OperatorStudy(replace(self._context, run_task=run_task))

    @property
    def settings(self) -> Settings:
        return self._context.settings

    @property
    def config_dir(self) -> Path:
        return self._context.config_dir

    @property
    def has_data(self) -> bool:
        return self._context.workspace.database.exists()

    def zone_and_week_start(self) -> tuple[str | None, str]:
        """The configured ones, or else those that the workspace remembers."""
        zone, week_start = None, "monday"
        if self.has_data:
            with self._context.read() as connection:
                [(zone, week_start)] = connection.execute(
                    "SELECT timezone, week_start FROM workspace_settings"
                ).fetchall()
        return self.settings.timezone or zone, self.settings.week_start or week_start

    def require_exports(self, paths: Sequence[str]) -> None:
        find_exports(paths, quiet=True)

    def load_any(self, paths: Sequence[str]) -> IngestResult:
        """Like `load`, for a watched folder, which may be empty."""
        return ingest(self._context, paths, allow_empty=True)

    def attempt(self, step: str) -> list[Exception]:
        """Like `run`, but returns the errors of the parts that failed."""
        return self._attempt(step)

    def answer(self, format_name: str, key: str, choice: str) -> None:
        """Keep in the workspace the user's answer to a question that a load has asked."""
        kept = KeptReadings.read(self._context.workspace.root)
        kept.keep_answers(format_name, {key: choice})
        kept.save()

    def inspect(self, file: Path, format_name: str | None, *, redraft: bool) -> list[Inspection]:
        from .inspection import inspect_export

        return inspect_export(self._context, file, format_name, redraft=redraft)

    @contextmanager
    def rows(self, sql: str) -> Iterator[DuckDBPyConnection]:
        """A query's rows for fetching in batches. The query can reach no file and no network."""
        with self._context.read() as connection, read_only_query(confine(connection), sql) as rows:
            yield rows

    @contextmanager
    def offending_rows(self, check: str) -> Iterator[DuckDBPyConnection]:
        with self._context.read() as connection:
            yield offending_rows(connection, check, self.settings.checks.model_dump())

    def dictionary(self) -> str:
        with self._context.read() as connection:
            return catalogue.data_dictionary(connection)

    @staticmethod
    def blank_dictionary() -> str:
        with catalogue.empty_warehouse() as connection:
            return catalogue.data_dictionary(connection)

    def stored_plan(self) -> tuple[str, dict[str, Any]]:
        """The stored staffing plan, in words and as its tables."""
        from .plan_summary import as_text, team_parts
        from .week_plan import STAFFING_TABLES

        with self._context.read() as connection:
            tables = {name: connection.execute(f"FROM {name}").df() for name in STAFFING_TABLES}
        return as_text(team_parts(tables["staffing_daily"], tables["staffing_basis"])), tables

    def reports_between(self, first: str | None, last: str | None) -> list[WrittenReport]:
        from .report import report, weeks_between

        return report(self._context, weeks=weeks_between(self._context, first, last))

    def refresh_reports(self) -> list[WrittenReport]:
        from .report import refresh_reports

        return refresh_reports(self._context)

    @contextmanager
    def calculator_inputs(self, **whose: Any) -> Iterator[LoggedCentre]:
        from .logged_centre import LoggedCentre

        with self._context.read() as connection:
            yield LoggedCentre(connection, self._context, **whose)
