"""The order of the steps. Flows and `--no-prefect` differ only in how they run each one."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ccstats.analysis.operator import OperatorStudy
from ccstats.errors import CcstatsError, InputError
from ccstats.report import WrittenReport

from .delivery.mail import mail_report, require_password

log = logging.getLogger(__name__)

StepRunner = Callable[[str, Callable[[], Any]], Any]
"""Takes a step's name and its work, and returns the work's result."""


def load_and_refresh(study: OperatorStudy, paths: Sequence[str], run: StepRunner) -> None:
    """Load what is new, and rewrite the reports that late data has changed."""
    ingested = _load(study, partial(study.load_any, paths), run)
    if ingested.days:
        run("report", study.refresh_reports)
    ingested.raise_if_failed()


def run_whole_job(
    study: OperatorStudy,
    paths: Sequence[str],
    run: StepRunner = lambda _name, work: work(),
    on_report: Callable[[WrittenReport], Any] = lambda _report: None,
    format_name: str | None = None,
) -> WrittenReport:
    """Neither a bad file nor a part that fails holds back the report, but the job then ends as failed."""
    require_password(study.settings.delivery)
    ingested = _load(study, partial(study.load, *paths, format=format_name), run)
    errors = [error for step in study.steps for error in run(step, partial(study.attempt, step))]
    report: WrittenReport = run("report", study.report)
    if study.settings.delivery.email_to:
        run("mail", partial(mail_report, report, study.settings.delivery))
    on_report(report)
    try:
        ingested.raise_if_failed()
    except InputError as error:
        errors.append(error)
    if errors:
        _raise_after(report, errors)
    return report


def _raise_after(report: WrittenReport, errors: Sequence[Exception]) -> None:
    """An unexpected error goes first, and keeps its traceback."""
    written = f"The report was written from the rest: {report.html}"
    for error in errors:
        if not isinstance(error, CcstatsError):
            error.add_note(written)
            raise error
    kind = InputError if all(isinstance(error, InputError) for error in errors) else CcstatsError
    raise kind("\n".join([*dict.fromkeys(map(str, errors)), written])) from errors[0]


def _load(study: OperatorStudy, load: Callable[[], Any], run: StepRunner) -> Any:
    ingested = run("ingest", load)
    if not (ingested.loaded or ingested.skipped):
        ingested.raise_if_failed()
    if summary := ingested.summary():
        log.info("%s", summary)
    if study.has_data:
        run("check", study.check)
    return ingested
