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
    """One week's files, and its opening as plain text that has not been escaped for anything."""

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
) -> WrittenReport:
    """Write the page and workbook of a week such as "1999-W24"; by default, of the last complete one."""
    subject = Week.of(connection, week, targets=targets, trend_weeks=trend_weeks)
    sections = sections_of(subject)
    top = opening(subject, sections)
    stamp = Stamp(
        subject.label,
        subject.period,
        top.status,
        bool(subject.days["known"].all()),
        {tile.label: tile.text for tile in top.tiles[:5]},
        fingerprint(connection, subject.first_day),
    )
    page = report_page(title, subject, top, sections, stamp)
    html, workbook = Path(folder, f"{subject.label}.html"), Path(folder, f"{subject.label}.xlsx")
    # The page goes last: its stamp says that both files are current.
    _write(workbook, workbook_bytes(title, subject, top, sections))
    _write(html, page.encode())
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
    """List the folder's reports in index.html."""
    folder = Path(folder)
    index = folder / "index.html"
    _write(index, index_page(title, read_stamps(folder), set(outdated_weeks(connection, folder))).encode())
    return index


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
