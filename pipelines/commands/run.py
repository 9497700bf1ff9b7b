"""`ccstats run`."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from ccstats.analysis.operator import OperatorStudy

from ..delivery.webhook import reporting_failure
from ..terminal import show_result
from .asking import is_interactive, load_and_ask
from .options import (
    DEFAULT_WORKSPACE,
    ConfigOption,
    FormatOption,
    PathsArgument,
    TimezoneOption,
    WorkspaceOption,
)

log = logging.getLogger(__name__)


def run(
    paths: PathsArgument,
    timezone: TimezoneOption = None,
    no_prefect: Annotated[
        bool, typer.Option("--no-prefect", help="Run the same steps without Prefect.")
    ] = False,
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    config: ConfigOption = None,
    format_name: FormatOption = None,
) -> None:
    """Load exports, estimate, backtest, plan and report, as a Prefect flow. Prints the report's path."""
    # A wrong setting or path should not have to wait for Prefect to start.
    with reporting_failure("run", workspace, clears=False):
        study = OperatorStudy.from_options(workspace, config, timezone)
        study.require_exports(paths)
        if is_interactive():  # a flow cannot ask, and will find these files unchanged
            ingested = load_and_ask(study, paths, format_name)
            if not (ingested.loaded or ingested.skipped):
                ingested.raise_if_failed()
    report = (
        _without_prefect(study, paths, workspace, format_name)
        if no_prefect
        else _as_flow(paths, workspace, config, timezone, format_name)
    )
    show_result(str(Path(report).absolute()))


def _without_prefect(study: OperatorStudy, paths: list[str], workspace: Path, format_name: str | None) -> str:
    from ..job import run_whole_job

    if study.settings.dask.address or study.settings.dask.workers:
        log.warning("[dask] applies to flows only, so this run stays on this machine.")
    with reporting_failure("run", workspace):
        return str(run_whole_job(study, paths, format_name=format_name).html)


def _as_flow(
    paths: list[str], workspace: Path, config: Path | None, timezone: str | None, format_name: str | None
) -> str:
    log.info("Starting Prefect; a temporary server takes 10 to 45 s (--no-prefect skips it)")
    # We show progress and errors ourselves; Prefect would repeat them, with tracebacks.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from ..flows import whole_job
    from ..flows.server import has_own_server

    has_own_server()
    return whole_job(paths, str(workspace), str(config) if config else None, timezone, format_name)
