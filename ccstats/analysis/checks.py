"""Runs the data checks, keeps their findings for the report, and logs them."""

import logging

from duckdb import DuckDBPyConnection

from ccstats.warehouse.checks import CHECKS, Finding, current_findings, store_findings, stored_findings

from .context import Context

log = logging.getLogger(__name__)


def store_checks(connection: DuckDBPyConnection, context: Context) -> list[Finding]:
    """Check the data inside an update. Only new findings are logged, so a frequent load does not nag."""
    known = set(stored_findings(connection))
    thresholds = context.settings.checks.model_dump()
    findings = current_findings(connection, thresholds)
    store_findings(connection, findings, thresholds)
    _log([finding for finding in findings if finding not in known])
    return findings


def run_checks(context: Context) -> list[Finding]:
    """Check the data, and update the warehouse only if the findings changed, as when a feed goes stale."""
    with context.workspace.read() as connection:
        findings = current_findings(connection, context.settings.checks.model_dump())
        if findings == stored_findings(connection):
            return findings
    with context.update() as connection:
        return store_checks(connection, context)


def _log(findings: list[Finding]) -> None:
    """One line for each check: its latest finding, and how many more there are."""
    for name in CHECKS:
        if found := [finding for finding in findings if finding.check_name == name]:
            *earlier, latest = found
            cases = sum(finding.cases for finding in earlier)
            more = f" The check also found {cases:,} in earlier weeks." if cases else ""
            level = logging.WARNING if latest.severity == "warning" else logging.INFO
            log.log(level, "Check %s: %s%s", name, latest.message, more)
