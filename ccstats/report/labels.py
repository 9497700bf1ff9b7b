"""Finds weeks by their labels, such as 1999-W24."""

import re
from datetime import date

from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.warehouse import last_complete_week


def parse_label(text: str) -> str:
    """The label as the warehouse spells it, so that labels sort in time order."""
    found = re.fullmatch(r"(\d{4})-?W(\d{1,2})", text.strip(), re.IGNORECASE)
    try:
        year, number = map(int, found.groups() if found else ())
        date.fromisocalendar(year, number, 1)
    except ValueError:
        raise InputError(f"{text!r} is not a week. Write its year and number, as in 2026-W07.") from None
    return f"{year:04}-W{number:02}"


def weeks_with_data(connection: DuckDBPyConnection) -> dict[str, date]:
    """Each week's first day by its label, oldest first."""
    sql = "SELECT week_label, week FROM kpi_weekly WHERE queue = ? ORDER BY week"
    return dict(connection.execute(sql, [WHOLE_CENTRE]).fetchall())


def _require_weeks(connection: DuckDBPyConnection) -> dict[str, date]:
    if weeks := weeks_with_data(connection):
        return weeks
    raise InputError("The warehouse holds no calls to report on. Load exports with `ccstats ingest`.")


def default_label(connection: DuckDBPyConnection) -> str:
    """The last complete week, or the latest week while none is complete."""
    labels = {first_day: label for label, first_day in _require_weeks(connection).items()}
    return labels.get(last_complete_week(connection) or date.min, labels[max(labels)])


def first_day_of(connection: DuckDBPyConnection, label: str) -> date:
    weeks = _require_weeks(connection)
    if label not in weeks:
        raise _no_data(f"in {label}", weeks)
    return weeks[label]


def labels_between(connection: DuckDBPyConnection, first: str | None, last: str | None) -> list[str]:
    """The weeks with data in a range, which by default runs from the first week to the last complete one."""
    weeks = _require_weeks(connection)
    start = parse_label(first) if first else min(weeks)
    end = parse_label(last) if last else max(start, default_label(connection))
    if first and start > end:
        raise InputError(f"The range starts at {start}, after its end at {end}. Swap the two weeks.")
    labels = [label for label in weeks if start <= label <= end]
    if not labels:
        raise _no_data(f"from {min(start, end)} to {end}", weeks)
    return labels


def _no_data(when: str, weeks: dict[str, date]) -> InputError:
    return InputError(
        f"The warehouse holds no calls {when}. Its data runs from {min(weeks)} to {max(weeks)}: "
        "choose another week, or load that week's exports."
    )
