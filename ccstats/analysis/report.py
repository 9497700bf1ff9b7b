"""Writes weekly reports from the warehouse."""

import logging
from collections.abc import Iterable
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.report import WrittenReport, write_index, write_report
from ccstats.report.labels import default_label, first_day_of, labels_between, parse_label, weeks_with_data
from ccstats.report.stamp import Stamp, read_stamps
from ccstats.report.writer import outdated_weeks
from ccstats.sql_scripts import run_script

from .context import Context
from .run_settings import as_settings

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
        return _write(connection, context, folder, labels, judged_anew_from=default_label(connection))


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
    connection: DuckDBPyConnection,
    context: Context,
    folder: Path,
    labels: list[str],
    judged_anew_from: str | None = None,
) -> list[WrittenReport]:
    """Weeks before `judged_anew_from`, or all if it is unset, keep the targets of their time."""
    settings, configured = context.settings.report, context.settings.targets
    stamps = {stamp.label: stamp for stamp in read_stamps(folder)}
    written = []
    for label in labels:
        log.info("Writing the report for %s", label)
        targets = present = (configured.limits(), configured.by_queue())
        if judged_anew_from is None or label < judged_anew_from:
            targets = _old_targets(connection, label, stamps.get(label)) or present
        if targets != present:
            log.info("%s keeps the targets of its time, which have changed since.", label)
        written.append(
            write_report(
                connection,
                folder,
                week=label,
                targets=targets[0],
                title=settings.title,
                trend_weeks=settings.trend_weeks,
                queue_targets=targets[1],
            )
        )
    if _is_free_for_our_index(folder / "index.html"):
        write_index(connection, folder, title=settings.title)
    return written


def _old_targets(
    connection: DuckDBPyConnection, label: str, stamp: Stamp | None
) -> tuple[dict[str, float], dict[str, dict[str, float]]] | None:
    """The centre's and the queues' targets in the week's last report, or else in its own run."""
    if stamp and stamp.targets:
        return stamp.targets, stamp.queue_targets
    rows = run_script(
        connection, "analysis/settings_of_week", week=first_day_of(connection, label)
    ).fetchall()
    then = as_settings(rows[0][0]) if rows else None
    return (then.targets.limits(), then.targets.by_queue()) if then else None


def _is_free_for_our_index(path: Path) -> bool:
    """A folder that the user names may hold an index.html of their own."""
    return not path.exists() or b'aria-label="Weekly reports"' in path.read_bytes()
