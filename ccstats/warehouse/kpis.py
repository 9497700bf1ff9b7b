"""Keeps the sums behind the KPI views, and the calendar, in step with the calls and interval counts."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_value, read_script, run_script, set_variables

from .calendar import CALENDAR_SCRIPTS, refresh_calendar

log = logging.getLogger(__name__)

_DEFAULT_INTERVAL_MINUTES = 30
_INTERVAL_LENGTHS = (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720, 1440)
_WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
# Percentiles cannot spill to disk, so a long log is summed a few weeks at a time.
_BATCH_ROWS = 2_000_000
_WEEK = timedelta(weeks=1)
_SUM_SCRIPTS = ("intervals", "call_sums", "count_sums", "waits", "period_sums")
_AGENT_SCRIPTS = ("agent_spans", "agent_days")
# What tells a lost log-in or log-out from a long session; docs/kpis.md has the rules.
_SESSION_LIMITS = {"longest_span_s": 25 * 3600, "longest_silence_s": 4 * 3600, "longest_shift_s": 12 * 3600}
# A few calls during a closure that nobody listed do not make a week worth reporting.
_LAST_COMPLETE_WEEK = """
    WITH worked AS (
        SELECT week FROM internal.period_sums WHERE grain = 'day' AND queue = '(all)' GROUP BY week
        QUALIFY sum(coalesce(answered, offered)) >= 5 OR sum(offered) >= median(sum(offered)) OVER () / 50
    )
    SELECT max(week) FROM calendar_weeks
    SEMI JOIN (FROM calendar WHERE status IN ('open', 'partial')) USING (queue, week)
    WHERE complete AND week IN (FROM worked)
"""


def refresh(connection: DuckDBPyConnection, days: Iterable[date] | None = None) -> None:
    """Recompute the KPIs and the calendar after calls, counts or agents' events changed.

    Args:
        connection: An update of the warehouse.
        days: The local days whose rows changed. None recomputes every week.
    """
    if choose_interval(connection):
        days = None
    _set_script_variables(connection)
    stale_weeks = None if days is None else _weeks_affected_by(connection, days)
    for table in ("internal.period_sums", "internal.slots", "intervals", "internal.checked_weeks"):
        connection.execute(
            f"DELETE FROM {table} WHERE $weeks::DATE[] IS NULL OR list_contains($weeks, week)",
            {"weeks": stale_weeks},
        )
    rows_by_week = run_script(connection, "refresh/rows_by_week", weeks=stale_weeks).fetchall()
    for first_week, last_week in _batches(rows_by_week):
        set_variables(connection, first_day=first_week, last_day=last_week + timedelta(days=6))
        for script in _SUM_SCRIPTS:
            run_script(connection, f"refresh/{script}")
    refresh_calendar(connection)
    _refresh_agent_time(connection)
    _drop_scratch(connection)


def last_complete_week(connection: DuckDBPyConnection) -> date | None:
    """Find the latest week in which the centre was open, and whose usual opening time the data spans.

    Args:
        connection: An open warehouse.

    Returns:
        The week's first local day, or None if no week is complete.
    """
    return one_value(connection, _LAST_COMPLETE_WEEK)


def choose_interval(connection: DuckDBPyConnection) -> bool:
    """Use the preferred interval, widened to hold whole intervals of every export. True if it changed."""
    [(current, preferred, exported)] = connection.execute(
        "SELECT interval_minutes, preferred_interval_minutes, "
        "(SELECT list(DISTINCT interval_minutes) FROM interval_counts) FROM workspace_settings"
    ).fetchall()
    unit = math.lcm(preferred or 1, *exported) if exported else preferred or _DEFAULT_INTERVAL_MINUTES
    minutes = next((length for length in _INTERVAL_LENGTHS if length % unit == 0), _INTERVAL_LENGTHS[-1])
    if preferred not in (None, minutes):
        log.warning(
            "Intervals last %d minutes, not the %d of interval_minutes: loaded counts cannot be split.",
            minutes,
            preferred,
        )
    connection.execute("UPDATE workspace_settings SET interval_minutes = ?", [minutes])
    return minutes != current


def _refresh_agent_time(connection: DuckDBPyConnection) -> None:
    """Recompute every day, since one new event can end or mend a session that began long before."""
    connection.execute("DELETE FROM internal.agent_spans; DELETE FROM internal.agent_days")
    if connection.execute("FROM agent_events LIMIT 1").fetchall():
        set_variables(connection, **_SESSION_LIMITS)
        for script in _AGENT_SCRIPTS:
            run_script(connection, f"refresh/{script}")


def _set_script_variables(connection: DuckDBPyConnection) -> None:
    [(minutes, week_start, tau_s, short_s)] = connection.execute(
        "SELECT interval_minutes, week_start, tau_s, short_s FROM workspace_settings"
    ).fetchall()
    set_variables(connection, interval_minutes=minutes, tau_s=tau_s, short_s=short_s)
    shift = 6 - _WEEKDAYS.index(week_start)
    connection.execute(
        f"CREATE OR REPLACE TEMP MACRO week_of(day) AS day - (isodow(day) + {shift})::INTEGER % 7"
    )


def _weeks_affected_by(connection: DuckDBPyConnection, days: Iterable[date]) -> list[date]:
    # A call decides whether calls up to 24 hours later are repeats: two days on, across a 23-hour day.
    later_days = {day + timedelta(days=shift) for day in days for shift in range(3)}
    query = "SELECT DISTINCT week_of(day) FROM unnest(?::DATE[]) AS days(day)"
    return [week for (week,) in connection.execute(query, [list(later_days)]).fetchall()]


def _batches(rows_by_week: list[tuple[date, int]]) -> Iterator[tuple[date, date]]:
    """The first and last week of each run of consecutive weeks, cut to a bounded number of rows."""
    batch: list[date] = []
    batch_rows = 0
    for week, rows in rows_by_week:
        if batch and (week != batch[-1] + _WEEK or batch_rows + rows > _BATCH_ROWS):
            yield batch[0], batch[-1]
            batch, batch_rows = [], 0
        batch.append(week)
        batch_rows += rows
    if batch:
        yield batch[0], batch[-1]


def _drop_scratch(connection: DuckDBPyConnection) -> None:
    """Drop the scripts' temporary tables, which hold memory and would hide later tables of the same name."""
    for script in _SUM_SCRIPTS + CALENDAR_SCRIPTS + _AGENT_SCRIPTS:
        for kind, name in re.findall(r"TEMP (TABLE|VIEW) (\w+)", read_script(f"refresh/{script}")):
            connection.execute(f"DROP {kind} IF EXISTS temp.{name}")
