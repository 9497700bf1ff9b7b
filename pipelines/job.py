"""The order of the steps. Flows and `--no-prefect` differ only in how they run each one."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ccstats.analysis.checks import run_checks
from ccstats.analysis.context import Context
from ccstats.analysis.ingest import IngestResult, ingest
from ccstats.analysis.report import report
from ccstats.analysis.steps import PARTS, run_step
from ccstats.errors import InputError
from ccstats.report import WrittenReport

from .delivery.mail import mail_report, require_password

log = logging.getLogger(__name__)

StepRunner = Callable[[str, Callable[[], Any]], Any]
"""Takes a step's name and its work, and returns the work's result."""


def directly(name: str, work: Callable[[], Any]) -> Any:
    return work()


@dataclass(frozen=True)
class JobResult:
    ingested: IngestResult
    latest_report: WrittenReport

    def raise_if_failed(self) -> None:
        """A bad file does not hold back the report, but the job must not pass for a success."""
        try:
            self.ingested.raise_if_failed()
        except InputError as error:
            raise InputError(
                f"{error}\nThe report was written from the rest: {self.latest_report.html}"
            ) from error


def load(
    context: Context, paths: Sequence[str], run: StepRunner, *, allow_empty: bool = False
) -> IngestResult:
    ingested: IngestResult = run("ingest", partial(ingest, context, paths, allow_empty=allow_empty))
    if not (ingested.loaded or ingested.skipped):
        ingested.raise_if_failed()
    if summary := ingested.summary():
        log.info("%s", summary)
    if context.workspace.database.exists():
        run("check", partial(run_checks, context))
    return ingested


def run_whole_job(context: Context, paths: Sequence[str], run: StepRunner = directly) -> JobResult:
    require_password(context.settings.delivery)
    ingested = load(context, paths, run)
    for step in PARTS:
        run(step, partial(run_step, step, context))
    latest_report = run("report", partial(report, context))[-1]
    if context.settings.delivery.email_to:
        run("mail", partial(mail_report, latest_report, context.settings.delivery))
    return JobResult(ingested, latest_report)
