"""Writes weekly reports into a folder, and keeps its index."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.warehouse import replacing

from .labels import weeks_with_data
from .opening import Tile, opening
from .page import index_page, report_page
from .sections import sections_of
from .stamp import Stamp, fingerprint, read_stamps
from .week import Week
from .workbook import workbook_bytes

DEFAULT_TITLE = "Call centre report"


@dataclass(frozen=True)
class WrittenReport:
    """One week's files, and the top of its page as plain, unescaped text.

    Attributes:
        label: The week, such as "1999-W24".
        period: Its dates in words, such as "14 to 20 June 1999".
        html: The page.
        workbook: The Excel workbook.
        sentences: The verdict, and then one text for each topic, such as "What to do: ...".
        kpis: The headline figures, each with `label`, `value`, `text`, `change`, `detail` and `tone`.
    """

    label: str
    period: str
    html: Path
    workbook: Path
    sentences: tuple[str, ...]
    kpis: tuple[Tile, ...]


def write_report(
    connection: DuckDBPyConnection,
    folder: Path | str,
    *,
    week: str | None = None,
    targets: Mapping[str, float] | None = None,
    title: str = DEFAULT_TITLE,
    trend_weeks: int = 13,
    queue_targets: Mapping[str, Mapping[str, float]] | None = None,
) -> WrittenReport:
    """Write one week's report as an HTML page and an Excel workbook, replacing any earlier ones.

    Args:
        connection: An open warehouse, as from `Workspace.read`.
        folder: Where to write. It is made if need be.
        week: A label such as "1999-W24". By default the last complete week, or the latest if none is.
        targets: What the week is judged against, by measure: a fraction for "sl1" to "sl7" and "occupancy",
            seconds for "asa_s". By default {"sl1": 0.8}.
        title: The heading of the page.
        trend_weeks: How many weeks the trend charts span.
        queue_targets: Targets for single queues, such as {"vip": {"sl1": 0.95, "tau_s": 10}}.

    Returns:
        The two files, and the report's opening as text.

    Raises:
        InputError: If `week` is not a week's label, or the warehouse has no calls in it.

    Example:
        >>> from ccstats.report import write_report
        >>> from ccstats.warehouse import Workspace, refresh
        >>> with Workspace("centre").update() as connection:
        ...     _ = connection.execute(
        ...         "INSERT INTO calls (queue, arrived_at, outcome, wait_s, file, line) "
        ...         "VALUES ('sales', '2026-03-02 09:00', 'answered', 5, 'by hand', 1)"
        ...     )
        ...     refresh(connection)
        >>> with Workspace("centre").read() as connection:
        ...     written = write_report(connection, "reports", targets={"sl1": 0.9})
        >>> written.html.name, written.kpis[1].label, written.kpis[1].text
        ('2026-W10.html', 'Answered within 20 s', '100.0%')
    """
    subject = Week.of(connection, week, targets=targets, trend_weeks=trend_weeks, queue_targets=queue_targets)
    errors: list[Exception] = []
    sections = sections_of(subject, errors)
    top = opening(subject, sections)
    stamp = Stamp(
        label=subject.label,
        period=subject.period,
        status=top.status,
        is_whole=bool(subject.days["known"].all()),
        figures={tile.label: tile.text for tile in top.tiles[:5]},
        fingerprint=fingerprint(connection, subject.first_day),
        targets=dict(subject.targets),
        queue_targets={queue: dict(own) for queue, own in subject.queue_targets.items()},
    )
    page = report_page(title, subject, top, sections, stamp)
    html, workbook = Path(folder, f"{subject.label}.html"), Path(folder, f"{subject.label}.xlsx")
    # The page goes last: its stamp says that both files are current.
    _write(workbook, workbook_bytes(title, subject, top, sections))
    _write(html, page.encode())
    if errors:
        errors[0].add_note(f"The report was written without that section: {html}")
        raise errors[0]
    return WrittenReport(subject.label, subject.period, html, workbook, top.sentences, tuple(top.tiles))


def outdated_weeks(connection: DuckDBPyConnection, folder: Path) -> list[str]:
    """The weeks whose data has changed, or gone, since their reports were written."""
    first_days = weeks_with_data(connection)
    return [
        stamp.label
        for stamp in read_stamps(folder)
        if stamp.label not in first_days
        or stamp.fingerprint != fingerprint(connection, first_days[stamp.label])
    ]


def write_index(connection: DuckDBPyConnection, folder: Path | str, *, title: str = DEFAULT_TITLE) -> Path:
    """Write index.html, which lists a folder's reports and marks those whose data has changed since.

    Args:
        connection: The open warehouse that the reports were written from.
        folder: The folder of the reports.
        title: The heading of the page.

    Returns:
        The path of index.html.
    """
    folder = Path(folder)
    index = folder / "index.html"
    _write(index, index_page(title, read_stamps(folder), set(outdated_weeks(connection, folder))).encode())
    return index


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
