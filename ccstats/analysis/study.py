"""The one way in to a centre's data, for Python, the commands and the flows alike."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.sql_scripts import quote_name, run_script
from ccstats.text_table import html_table, text_table
from ccstats.warehouse import catalogue
from ccstats.warehouse.checks import Finding
from ccstats.warehouse.memory import MemoryWorkspace
from ccstats.warehouse.query import read_only_query

from . import loads
from .checks import run_checks
from .context import Context
from .ingest import IngestResult, ingest

# Methods import what needs pandas or SciPy when they run, so that loading and querying start quickly.
if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from ccstats.ingest import Erasure, Load
    from ccstats.plan import TeamModel
    from ccstats.queueing import Targets
    from ccstats.report import WrittenReport

    from .week_plan import Plan

STEPS = ("estimate", "backtest", "plan")


class Study:
    """A centre's calls with its estimates, plans and reports. Get one from `open`, `from_calls` or `sample`.

    In a folder, results are those of the last `run`. In memory, they are worked out when first needed.

    Example:
        >>> import ccstats
        >>> study = ccstats.sample()
        >>> study.teams
        ['billing + orders', 'broadband + mobile + tv']
        >>> busier = study.plan(volume="+10%")
        >>> bool(busier.staffing["agents"].sum() > busier.baseline.staffing["agents"].sum())
        True
    """

    def __init__(self, _context: Context) -> None:
        self._context = _context

    @property
    def tables(self) -> pd.DataFrame:
        """The name of each table and view, and what one of its rows is."""
        with self._context.read() as connection:
            return run_script(connection, "warehouse/table_names").df()

    def table(self, name: str) -> pd.DataFrame:
        """All rows of the table or view `name`, such as "kpi_daily" or "history.forecast"."""
        return self.query(f"FROM {quote_name(*name.split('.', 1))}")

    def query(self, sql: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The result of the read-only `sql`, with `parameters` for its `?` or `$name` placeholders."""
        for step in STEPS:
            if self._is_in_memory and self._lacks_a_result_for(sql):
                self._work_out(step)
        with self._context.read() as connection, read_only_query(connection, sql, parameters) as rows:
            return rows.df()

    @property
    def teams(self) -> list[str]:
        """The teams' names. If one team answers every queue, it is "(all)"."""
        with self._reading("estimate") as connection:
            return [
                name
                for (name,) in connection.execute("SELECT DISTINCT team FROM teams ORDER BY 1").fetchall()
            ]

    def team(self, name: str = WHOLE_CENTRE) -> TeamModel:
        """The model of the team `name`, which every plan reads. "(all)" takes several teams as one."""
        from .team_models import find_team

        with self._reading("backtest") as connection:
            return find_team(connection, self._context, str(name))

    def forecast(self, team: str = WHOLE_CENTRE, *, queue: str | None = None) -> pd.DataFrame:
        """The calls to expect in each open interval, with a 90% band, for a `team` or one `queue`."""
        if queue is not None:
            return self._rows_of("forecast", "estimate", queue, "queue")
        return self._rows_of("team_forecast", "estimate", team)

    def backtest(self, team: str = WHOLE_CENTRE) -> pd.DataFrame:
        """Each model's errors on the past weeks of the `team`: its rows of `backtest_score`."""
        return self._rows_of("backtest_score", "backtest", team)

    def plan(
        self,
        *,
        volume: str | float | None = None,
        aht: str | float | None = None,
        targets: Mapping[str, float] | Sequence[str] | Targets | None = None,
        shrinkage: float | None = None,
        confidence: float | None = None,
    ) -> Plan:
        """Plan next week's agents and shifts as `ccstats plan` does, but store nothing.

        Each argument is a what-if.

        Args:
            volume: A change in calls, such as "+10%", or the factor 1.1.
            aht: A change in handle time, such as "-5%", or its mean in seconds as the log would show it.
            targets: Targets in place of the configured ones, such as {"sl1": 0.9} or ["sl1=90%"].
            shrinkage: The share of rostered time that is not spent on the phones.
            confidence: The chance with which `confident_agents` meet a day's targets.

        Returns:
            The plan. Print it for a summary; its `baseline` is the plan without the what-ifs.
        """
        from .week_plan import plan_next_week

        self._work_out("backtest")
        return plan_next_week(
            self._context, volume, aht, targets, {"shrinkage": shrinkage, "confidence": confidence}
        )

    def chart(self, kind: str, team: str = WHOLE_CENTRE) -> Figure:
        """A Plotly figure for the `team`. Its `kind` is "forecast", "backtest" or "staffing"."""
        from ccstats.report import notebook

        match kind:
            case "forecast":
                return notebook.forecast_chart(self.forecast(team))
            case "backtest":
                return notebook.backtest_chart(self._rows_of("backtest", "backtest", team))
            case "staffing":
                return self.plan().chart(team)
        raise InputError(f"There is no chart {kind!r}. Use forecast, backtest or staffing, or see charts().")

    def charts(self, week: str | None = None) -> dict[str, Figure]:
        """The report's charts by title, for a `week` such as "2025-W14" or for the last complete one."""
        from ccstats.report.notebook import week_charts

        self._work_out("plan")
        targets, trend_weeks = (
            self._context.settings.targets.limits(),
            self._context.settings.report.trend_weeks,
        )
        with self._context.read() as connection:
            return week_charts(connection, week=week, targets=targets, trend_weeks=trend_weeks)

    def report(self, folder: str | Path | None = None, *, week: str | None = None) -> WrittenReport:
        """Write a week's page and workbook. Without a `week`, outdated reports are rewritten too.

        Args:
            folder: Where to write; by default reports/ in the workspace.
            week: Such as "2025-W14"; by default the last complete one.

        Returns:
            The paths of the two files, and the report's opening.
        """
        from .report import report

        if folder is None and self._is_in_memory:
            raise InputError(
                'A study in memory has no folder for its reports. Name one: study.report("reports").'
            )
        self._work_out("plan")
        return report(self._context, weeks=None if week is None else [week], folder=folder)[-1]

    def export(self, folder: str | Path, tables: Sequence[str] = ()) -> list[Path]:
        """Write the named `tables`, or all, as Parquet files in the `folder`, and return their paths."""
        self._work_out("plan")
        with self._context.read() as connection:
            return list(catalogue.export_parquet(connection, Path(folder), tables))

    def load(self, *paths: str | Path, format: str | None = None) -> IngestResult:
        """Load the files, folders or globs at `paths`, in a given `format` or the detected one.

        Good files are stored even if others fail; the result's `raise_if_failed` names those.
        """
        return ingest(self._context, paths, format_name=format)

    def run(self, *steps: str) -> None:
        """Work out and store the `steps` "estimate", "backtest" and "plan"; all three if none is named.

        A part that fails costs only itself: its error is raised once the rest has been stored.
        """
        if errors := [error for step in steps or STEPS for error in self._attempt(step)]:
            raise errors[0]

    def check(self) -> list[Finding]:
        """Run the data checks, and return what they find: the rows of `data_checks`."""
        return run_checks(self._context)

    def loads(self) -> list[Load]:
        """What has been loaded, oldest first, and what became of each file's rows."""
        return loads.list_loads(self._context)

    def undo(self, load: int | str | None = None) -> list[Load]:
        """Take back the `load` with this number or file, or the latest, and return the loads that went."""
        if self._is_in_memory:
            raise InputError(
                "A study in memory holds one frame. Call from_calls again with the rows you want."
            )
        return loads.undo_load(self._context, load)

    def erase(self, caller: str) -> Erasure:
        """Erase a `caller`'s number for good. Their calls stay in the figures, as if it had been withheld."""
        return loads.erase(self._context, caller)

    @property
    def _is_in_memory(self) -> bool:
        return isinstance(self._context.workspace, MemoryWorkspace)

    def _attempt(self, step: str) -> list[Exception]:
        from .steps import attempt_step

        return attempt_step(step, self._context)

    def _work_out(self, last_step: str) -> None:
        """In memory, run the steps up to this one that have not run yet. A folder changes only on request."""
        if self._is_in_memory:
            with self._context.read() as connection:
                done = {step for (step,) in connection.execute("SELECT step FROM runs").fetchall()}
            for step in STEPS[: STEPS.index(last_step) + 1]:
                if step not in done:
                    self._attempt(step)  # what fails is logged and flagged

    def _lacks_a_result_for(self, sql: str) -> bool:
        with self._context.read() as connection:
            return bool(run_script(connection, "analysis/results_lacking", sql=sql).fetchall())

    @contextmanager
    def _reading(self, step: str) -> Iterator[DuckDBPyConnection]:
        from .freshness import require_estimates

        self._work_out(step)
        with self._context.read() as connection:
            require_estimates(connection)
            yield connection

    def _rows_of(self, table: str, step: str, name: str, column: str = "team") -> pd.DataFrame:
        from .plan_summary import rows_of_team

        with self._reading(step) as connection:
            return rows_of_team(connection.execute(f"FROM {table}").df(), name, column)

    def _summary(self) -> tuple[str, list[str], list[Any]]:
        workspace = self._context.workspace
        title = "Study in memory" if self._is_in_memory else f"Study of {workspace.root}"
        if not self._is_in_memory and not workspace.database.exists():
            return f"{title}, with nothing loaded", [], []
        with workspace.read() as connection:
            rows = run_script(connection, "analysis/queue_totals")
            return title, [column[0] for column in rows.description], rows.fetchall()

    def __repr__(self) -> str:
        title, header, rows = self._summary()
        return f"{title}\n{text_table(header, rows)}".rstrip()

    def _repr_html_(self) -> str:
        title, header, rows = self._summary()
        return html_table(header, rows, title=title)
