"""What a written report records about itself, for the index and for noticing that its data has changed."""

import html
import json
import re
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import run_script

_META = re.compile(rb'<meta name="ccstats-report" content="([^"]*)">')
_HEAD_BYTES = 262_144


@dataclass(frozen=True)
class Stamp:
    """A report's summary. It is stored in the page's <head>, so it cannot fall out of step with the file.

    Attributes:
        label: The week, such as "1999-W24".
        period: Its dates in words.
        status: met, missed or unknown.
        is_whole: Whether no day is missing.
        figures: The headline figures as text, by their labels.
        fingerprint: A hash of the data when the report was written.
        targets: What the week was judged against; empty in a report from the first release.
        queue_targets: The same for the queues that had their own.
    """

    label: str
    period: str
    status: str
    is_whole: bool
    figures: dict[str, str]
    fingerprint: str
    targets: dict[str, float] = field(default_factory=dict)
    queue_targets: dict[str, dict[str, float]] = field(default_factory=dict)

    def as_json(self) -> str:
        return json.dumps(asdict(self))


def read_stamps(folder: Path) -> list[Stamp]:
    """The stamps of the reports in a folder, newest week first. Other files are passed over."""
    stamps = []
    for path in sorted(folder.glob("????-W??.html"), reverse=True):
        with path.open("rb") as file:
            found = _META.search(file.read(_HEAD_BYTES))
        try:
            stamp = Stamp(**json.loads(html.unescape(found[1].decode() if found else "")))
        except (ValueError, TypeError):
            continue
        if stamp.label == path.stem:
            stamps.append(stamp)
    return stamps


def fingerprint(connection: DuckDBPyConnection, first_day: date) -> str:
    """Hash the data of a week, and of the week before, with which its report compares it."""
    [(digest,)] = run_script(connection, "report/fingerprint", week=first_day).fetchall()
    return str(digest)
