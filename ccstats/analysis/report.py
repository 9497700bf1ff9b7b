"""Writes weekly reports from the warehouse."""

import logging
from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.report import WrittenReport, write_index, write_report
from ccstats.report.labels import default_label, first_day_of, labels_between, parse_label, weeks_with_data
from ccstats.report.stamp import read_stamps
from ccstats.report.writer import outdated_weeks

from .context import Context

log = logging.getLogger(__name__)


def report(
    context: Context, *, weeks: Iterable[str] | None = None, folder: str | Path | None = None
) -> list[WrittenReport]:
    """Write the reports of `weeks`, such as "1999-W24", oldest first.

    Without `weeks`, write those whose data has changed since they were written, and then the last
    complete week's, which is the last in the list. They go to `folder`, or to the workspace's.
    """
    folder = context.workspace.reports if folder is None else Path(folder)
    with context.read() as connection:
        if weeks is None:
            default = default_label(connection)
            labels = [*(label for label in _changed(connection, folder) if label != default), default]
        else:
            labels = sorted(set(map(parse_label, weeks)))
        for label in labels:
            first_day_of(connection, label)  # refuses a week without data before anything is written
        return _write(connection, context, folder, labels)


def refresh_reports(context: Context) -> list[WrittenReport]:
    """Rewrite the reports whose week's data has changed since they were written, and no others."""
    folder = context.workspace.reports
    if not read_stamps(folder):
        return []
    with context.read() as connection:
        return _write(connection, context, folder, _changed(connection, folder))


def weeks_between(context: Context, first: str | None, last: str | None) -> list[str]:
    with context.read() as connection:
        return labels_between(connection, first, last)


def _changed(connection: DuckDBPyConnection, folder: Path) -> list[str]:
    outdated = set(outdated_weeks(connection, folder))
    gone = outdated - weeks_with_data(connection).keys()
    for label in sorted(gone):
        log.warning("The report for %s rests on data that is no longer in the warehouse. Delete it.", label)
    return sorted(outdated - gone)


def _write(
    connection: DuckDBPyConnection, context: Context, folder: Path, labels: list[str]
) -> list[WrittenReport]:
    settings = context.settings.report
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
                queue_targets=context.settings.targets.by_queue(),
            )
        )
    if _is_free_for_our_index(folder / "index.html"):
        write_index(connection, folder, title=settings.title)
    return written


def _is_free_for_our_index(path: Path) -> bool:
    """A folder that the user names may hold an index.html of their own."""
    return not path.exists() or b'aria-label="Weekly reports"' in path.read_bytes()
