"""Runs the data checks of sql/checks and summarises what they find, week by week.

A check returns its offending rows, with `queue`, `day`, a `detail` in words and, optionally, `is_note`.
"""

import json
from collections.abc import Mapping
from dataclasses import astuple, dataclass
from datetime import date

from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.sql_scripts import read_script, set_variables

# Each check, and what its rows are.
CHECKS = {
    "gaps": "gaps in the data",
    "stray_rows": "rows dated apart from the rest",
    "queue_changes": "queues that stopped",
    "similar_names": "names that differ from another only in case or spaces",
    "stale_feed": "stale feeds",
    "volume_change": "sudden changes in volume",
    "counted_twice": "days that may be counted twice",
    "misplaced_times": "days with misplaced times",
    "impossible_durations": "calls with impossible durations",
    "agent_overlap": "overlapping calls",
    "unmatched_agents": "days on which log-ins and calls name other agents",
    "answers_off_duty": "days on which agents' states contradict their calls",
}
# These read every call, so they skip the weeks that have not changed.
_CALL_CHECKS = ("impossible_durations", "agent_overlap", "answers_off_duty")


@dataclass(frozen=True)
class Finding:
    """What one check found in one week: a row of `data_checks`.

    Attributes:
        check_name: A key of CHECKS.
        severity: warning, or note for what probably does not affect the figures.
        queue: The queue, or (all) for several.
        first_day: The first local day with a case.
        last_day: The last.
        cases: How many rows the check returned.
        message: The finding in words.
    """

    check_name: str
    severity: str
    queue: str
    first_day: date
    last_day: date
    cases: int
    message: str


def stored_findings(connection: DuckDBPyConnection) -> list[Finding]:
    """The findings in `data_checks`, oldest first."""
    return _in_order([Finding(*row) for row in connection.execute("FROM data_checks").fetchall()])


def current_findings(connection: DuckDBPyConnection, thresholds: Mapping[str, float]) -> list[Finding]:
    """Run the checks with the `thresholds` of the [checks] settings. A read-only connection will do."""
    [(first_day, last_day)] = connection.execute(
        "SELECT min(day), max(day) FROM intervals "
        "WHERE week NOT IN (SELECT week FROM internal.checked_weeks WHERE thresholds = ?)",
        [json.dumps(thresholds)],
    ).fetchall()
    days_with_data = {day for (day,) in connection.execute("SELECT DISTINCT day FROM intervals").fetchall()}
    # The stored findings of the call checks still hold outside the days that are to be checked.
    findings = [
        finding
        for finding in stored_findings(connection)
        if finding.check_name in _CALL_CHECKS
        and finding.first_day in days_with_data
        and not (first_day and first_day <= finding.first_day <= last_day)
    ]
    _set_check_variables(connection, thresholds, first_day or date.max, last_day or date.max)
    for name in CHECKS:
        check = read_script(f"checks/{name}")
        summary = f"WITH offending AS ({check}) {read_script('warehouse/check_summary')}"
        for severity, queue, first, last, cases, detail in connection.execute(summary).fetchall():
            message = detail if cases == 1 else f"The week has {cases:,} {CHECKS[name]}. The first: {detail}"
            message = f"{message[0].upper()}{message[1:]}."
            findings.append(Finding(name, severity, queue, first, last, cases, message))
    return _in_order(findings)


def store_findings(
    connection: DuckDBPyConnection, findings: list[Finding], thresholds: Mapping[str, float]
) -> None:
    """Replace `data_checks`, and record that every week has been checked with these thresholds."""
    connection.execute("DELETE FROM data_checks; DELETE FROM internal.checked_weeks")
    if findings:
        columns = [list(column) for column in zip(*map(astuple, findings), strict=True)]
        connection.execute(
            f"INSERT INTO data_checks SELECT {', '.join(['unnest(?)'] * len(columns))}", columns
        )
    connection.execute(
        "INSERT INTO internal.checked_weeks SELECT DISTINCT week, ? FROM intervals", [json.dumps(thresholds)]
    )


def offending_rows(
    connection: DuckDBPyConnection, name: str, thresholds: Mapping[str, float]
) -> DuckDBPyConnection:
    """Run one check on all the data. Fetch its rows from the result."""
    if name not in CHECKS:
        raise InputError(f"There is no check named {name}. Use one of: {', '.join(CHECKS)}.")
    _set_check_variables(connection, thresholds, date.min, date.max)
    check = read_script(f"checks/{name}")
    return connection.execute(
        f"SELECT COLUMNS(lambda name: name <> 'is_note') FROM ({check}) ORDER BY day, queue, detail"
    )


def _set_check_variables(
    connection: DuckDBPyConnection, thresholds: Mapping[str, float], first_day: date, last_day: date
) -> None:
    """Hand the checks their thresholds, and the time within which the call checks look."""
    set_variables(connection, **thresholds)
    connection.execute("SET VARIABLE today = today()")
    for variable, bound in (("starts_at", "min(interval_start)"), ("ends_at", "max(interval_end)")):
        connection.execute(
            f"SET VARIABLE {variable} = (SELECT {bound} FROM intervals WHERE day BETWEEN ? AND ?)",
            [first_day, last_day],
        )


def _in_order(findings: list[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda finding: (finding.first_day, finding.check_name))
