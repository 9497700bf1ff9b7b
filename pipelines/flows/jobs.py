"""The two flows: a frequent load, and the whole job."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext
from prefect.states import State

from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import PassingFault
from ccstats.report import WrittenReport

from ..delivery.webhook import reporting_failure
from ..job import load_and_refresh, run_whole_job
from .cluster import on_cluster

log = logging.getLogger(__name__)

_PASSING_FAULTS = (PassingFault, OSError)


@flow(name="ccstats-ingest", persist_result=False)
def load_exports(
    paths: list[str],
    workspace: str = "ccstats-workspace",
    config: str | None = None,
    timezone: str | None = None,
) -> None:
    """Load new and changed exports, check the data, and rewrite the reports that late data has changed.

    Args:
        paths: Files, folders or globs. A folder may be empty.
        workspace: The folder of warehouse.duckdb and reports/.
        config: The configuration file; by default ccstats.toml, if there is one.
        timezone: The zone of times without an offset. The workspace remembers it.
    """
    with _job("ingest", workspace, config, timezone) as study:
        load_and_refresh(study, paths, partial(_as_step, study))


@flow(name="ccstats-run", persist_result=False)
def whole_job(
    paths: list[str],
    workspace: str = "ccstats-workspace",
    config: str | None = None,
    timezone: str | None = None,
    format: str | None = None,
) -> str:
    """Load, estimate, backtest, plan and report.

    Args:
        paths: Files, folders or globs.
        workspace: The folder of warehouse.duckdb and reports/.
        config: The configuration file; by default ccstats.toml, if there is one.
        timezone: The zone of times without an offset. The workspace remembers it.
        format: A format's name or a mapping file; by default, each file's is detected.

    Returns:
        The path of the last complete week's report.
    """
    with _job("run", workspace, config, timezone) as local, on_cluster(local) as study:
        return str(run_whole_job(study, paths, partial(_as_step, study), _show_kpis, format).html)


@contextmanager
def _job(name: str, workspace: str, config: str | None, timezone: str | None) -> Iterator[OperatorStudy]:
    logger, handler = logging.getLogger("ccstats"), _RunLogHandler(get_run_logger())
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    propagated, logger.propagate = logger.propagate, False
    try:
        with reporting_failure(name, Path(workspace)):
            study = OperatorStudy.from_options(Path(workspace), Path(config) if config else None, timezone)
            yield study.with_tasks(_as_part)
    finally:
        logger.removeHandler(handler)
        logger.propagate = propagated


class _RunLogHandler(logging.Handler):
    """Copies progress and warnings to the log of the task that is running, or else of the flow run."""

    def __init__(self, flow_logger: Any) -> None:
        super().__init__()
        self._flow_logger = flow_logger

    def emit(self, record: logging.LogRecord) -> None:
        logger = get_run_logger() if TaskRunContext.get() else self._flow_logger
        logger.log(record.levelno, "%s", record.getMessage())


def _is_passing(_task: Any, _run: Any, state: State) -> bool:
    fault = state.result(raise_on_failure=False)
    if passing := isinstance(fault, _PASSING_FAULTS):
        log.warning("%s Trying again shortly.", fault)
    return passing


@task(cache_policy=NO_CACHE, persist_result=False)
def _task(work: Callable[[], Any]) -> Any:
    return work()


def _as_step(study: OperatorStudy, name: str, work: Callable[[], Any]) -> Any:
    delays_s = list(study.settings.schedule.retry_delays_s)
    return _task.with_options(
        name=name, retries=len(delays_s), retry_delay_seconds=delays_s or 0, retry_condition_fn=_is_passing
    )(work)


def _as_part(name: str, work: Callable[[], Any]) -> Any:
    """One estimate or plan. It shares its step's update, so only the whole step is tried again."""
    return _task.with_options(name=name, retries=0)(work)


def _show_kpis(report: WrittenReport) -> None:
    create_markdown_artifact(kpi_summary(report), key="ccstats-weekly-kpis", description="Weekly KPIs")


def kpi_summary(report: WrittenReport) -> str:
    """The report's opening sentences and tiles, as Markdown."""
    rows = [f"| {_text(tile.label)} | {_text(tile.text)} | {_text(tile.change)} |" for tile in report.kpis]
    table = "\n".join(["| measure | this week | against the week before |", "|---|---|---|", *rows])
    heading = f"# {report.label}: {report.period}"
    return "\n\n".join([heading, *map(_text, report.sentences), table, f"Report: {_text(str(report.html))}"])


def _text(text: str) -> str:
    """A queue's name must not become a link, an image or a tag."""
    return re.sub(
        r"[\\`*_\[\]<>|#&~@]|:(?=/)|(?<=www)\.", lambda found: f"&#{ord(found[0])};", " ".join(text.split())
    )
