"""Writes weekly reports from the warehouse."""

import logging
from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from ccstats.report import WrittenReport, write_index, write_report
from ccstats.report.labels import default_label, first_day_of, labels_between, parse_label, weeks_with_data
from ccstats.report.stamp import read_stamps
from ccstats.report.writer import outdated_weeks

from .context import Context

log = logging.getLogger(__name__)


def report(context: Context, *, weeks: Iterable[str] | None = None) -> list[WrittenReport]:
    """Write the reports of `weeks`, such as "1999-W24", oldest first.

    Without `weeks`, write those whose data has changed since they were written, and then the last
    complete week's, which is the last in the list.
    """
    with context.read() as connection:
        if weeks is None:
            default = default_label(connection)
            labels = [*(label for label in _changed(connection, context) if label != default), default]
        else:
            labels = sorted(set(map(parse_label, weeks)))
        for label in labels:
            first_day_of(connection, label)  # refuses a week without data before anything is written
        return _write(connection, context, labels)


def refresh_reports(context: Context) -> list[WrittenReport]:
    """Rewrite the reports whose week's data has changed since they were written, and no others."""
    if not read_stamps(context.workspace.reports):
        return []
    with context.read() as connection:
        return _write(connection, context, _changed(connection, context))


def weeks_between(context: Context, first: str | None, last: str | None) -> list[str]:
    with context.read() as connection:
        return labels_between(connection, first, last)


def _changed(connection: DuckDBPyConnection, context: Context) -> list[str]:
    outdated = set(outdated_weeks(connection, context.workspace.reports))
    gone = outdated - weeks_with_data(connection).keys()
    for label in sorted(gone):
        log.warning("The report for %s rests on data that is no longer in the warehouse. Delete it.", label)
    return sorted(outdated - gone)


def _write(connection: DuckDBPyConnection, context: Context, labels: list[str]) -> list[WrittenReport]:
    folder, settings = context.workspace.reports, context.settings.report
    targets = context.settings.targets.limits()
    written = []
    for label in labels:
        log.info("Writing the report for %s", label)
        written.append(
            write_report(
                connection,
                folder,
                week=label,
                targets=targets,
                title=settings.title,
                trend_weeks=settings.trend_weeks,
            )
        )
    write_index(connection, folder, title=settings.title)
    return written
