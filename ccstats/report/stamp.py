"""What a written report records about itself, for the index and for noticing that its data has changed."""

import html
import json
import re
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import run_script

_META = re.compile(rb'<meta name="ccstats-report" content="([^"]*)">')
_HEAD_BYTES = 16_384


@dataclass(frozen=True)
class Stamp:
    """It lives in the report's own head, so it cannot fall out of step with the file."""

    label: str
    period: str
    status: str
    is_whole: bool
    figures: dict[str, str]
    fingerprint: str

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
    """Changes with the data of a week, or of the week before, which its report compares it with."""
    [(digest,)] = run_script(connection, "report/fingerprint", week=first_day).fetchall()
    return str(digest)
