"""The settings that a workspace remembers."""

import logging
from collections.abc import Collection, Mapping
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import duckdb
from duckdb import DuckDBPyConnection

from ccstats.errors import InputError
from ccstats.holiday_calendar import HolidayCalendar
from ccstats.sql_scripts import insert, one_row

from .kpis import choose_interval, refresh

log = logging.getLogger(__name__)


def apply_settings(
    connection: DuckDBPyConnection,
    *,
    timezone: str | None = None,
    timezone_inferred: bool = False,
    interval_minutes: int | None = None,
    week_start: str | None = None,
    tau_s: float | None = None,
    short_s: float | None = None,
) -> bool:
    """Store the settings that define a workspace's KPIs, and recompute the KPIs if any changed.

    A setting that is None keeps its stored value.

    Args:
        connection: An update of the warehouse.
        timezone: An IANA name such as "Europe/London".
        timezone_inferred: Whether `timezone` was taken from the data. If so, another may replace it later.
        interval_minutes: The preferred length of an interval. Loaded counts may need a longer one.
        week_start: The first day of a week, such as "monday".
        tau_s: The service level's threshold, in seconds.
        short_s: The longest wait of a short abandon, in seconds.

    Returns:
        Whether anything changed.

    Raises:
        InputError: If the data was loaded in another time zone.
    """
    changes = pending_settings(
        connection,
        timezone=timezone,
        interval_minutes=interval_minutes,
        week_start=week_start,
        tau_s=tau_s,
        short_s=short_s,
    )
    has_data = _has_data(connection)
    flag_changed = timezone is not None and _record_zone(connection, timezone, timezone_inferred, has_data)
    if "tau_s" in changes:
        # An export's count of calls answered in time holds only for the threshold it was loaded with.
        connection.execute(
            "UPDATE interval_counts SET tau_s = (SELECT tau_s FROM workspace_settings) "
            "WHERE tau_s IS NULL AND answered_in_tau IS NOT NULL"
        )
    for name, value in changes.items():
        connection.execute(f"UPDATE workspace_settings SET {_column(name)} = ?", [value])
    use_workspace_zone(connection)
    if changes and has_data:
        log.info("Recomputing the KPIs with %s", describe_settings(changes))
        refresh(connection)
    elif changes:
        choose_interval(connection)
    elif flag_changed and has_data:
        refresh(connection, [])  # the zone decides the holidays
    return bool(changes) or flag_changed


def apply_calendar_settings(
    connection: DuckDBPyConnection,
    *,
    country: str | None,
    subdivision: str | None,
    holidays: Collection[date],
    closed_days: Collection[date],
    renamed_queues: Mapping[str, str],
) -> bool:
    """Store the settings of these names, and recompute what depends on them. True if anything was."""
    wanted = (country, subdivision, sorted(set(holidays)), sorted(set(closed_days)))
    columns = "country, subdivision, listed_holidays, closed_days"
    days_changed = one_row(connection, f"SELECT {columns} FROM internal.calendar_settings") != wanted
    if days_changed:
        connection.execute(f"UPDATE internal.calendar_settings SET ({columns}) = (?, ?, ?, ?)", wanted)
    names = {old: _present_name(old, renamed_queues) for old in renamed_queues}
    names_changed = dict(connection.execute("FROM internal.queue_names").fetchall()) != names
    if names_changed:
        connection.execute("DELETE FROM internal.queue_names")
        for old, new in names.items():
            insert(connection, "internal.queue_names", queue=old, present_name=new)
    if not ((days_changed or names_changed) and _has_data(connection)):
        return False
    log.info("Recomputing the calendar with its new settings")
    refresh(connection, None if names_changed else [])
    return True


def _present_name(queue: str, renamed: Mapping[str, str]) -> str:
    """The end of a chain of renames."""
    seen = [queue]
    while seen[-1] in renamed:
        if renamed[seen[-1]] in seen:
            raise InputError(
                f"[renamed_queues] leads from {queue!r} round in a circle. List only names no longer used."
            )
        seen.append(renamed[seen[-1]])
    return seen[-1]


def pending_settings(connection: DuckDBPyConnection, **wanted: object) -> dict[str, object]:
    """Those of the wanted settings that are given and differ from what the workspace remembers."""
    columns = ", ".join(map(_column, wanted))
    [row] = connection.execute(f"SELECT {columns} FROM workspace_settings").fetchall()
    return {
        name: value
        for (name, value), stored in zip(wanted.items(), row, strict=True)
        if value not in (None, stored)
        and not (name == "timezone" and stored and _same_clocks(stored, str(value)))
    }


def describe_settings(settings: dict[str, object]) -> str:
    """Such as "tau_s = 30, week_start = sunday"."""
    return ", ".join(f"{name} = {value}" for name, value in settings.items())


def use_workspace_zone(connection: DuckDBPyConnection) -> None:
    """Make the connection read and show times in the workspace's time zone, or in UTC if it has none yet."""
    [(zone,)] = connection.execute("SELECT coalesce(timezone, 'UTC') FROM workspace_settings").fetchall()
    try:
        connection.execute("SET TimeZone = ?", [zone])
    except duckdb.NotImplementedException as error:
        raise InputError(f"DuckDB does not know the time zone {zone}. Name a larger city nearby.") from error


def _column(setting: str) -> str:
    return "preferred_interval_minutes" if setting == "interval_minutes" else setting


def _has_data(connection: DuckDBPyConnection) -> bool:
    query = "SELECT EXISTS (FROM calls) OR EXISTS (FROM interval_counts) OR EXISTS (FROM agent_events)"
    return bool(connection.execute(query).fetchall()[0][0])


def _record_zone(connection: DuckDBPyConnection, zone: str, inferred: bool, has_data: bool) -> bool:
    """Refuse a second zone for stored data. Record its name and whether it was inferred; True if changed."""
    [(stored, was_inferred)] = connection.execute(
        "SELECT timezone, timezone_inferred FROM workspace_settings"
    ).fetchall()
    if has_data and stored and not was_inferred and not _same_clocks(stored, zone):
        raise InputError(
            f"The workspace's data was loaded in the time zone {stored}, but {zone} was given. Leave out "
            f"--timezone and the timezone setting to keep {stored}, or start a new --workspace."
        )
    connection.execute("UPDATE workspace_settings SET timezone_inferred = ?", [inferred])
    # Paris has Berlin's clock, but not its holidays.
    is_renamed = stored not in (None, zone) and not inferred and _same_clocks(stored, zone)
    is_renamed = is_renamed and HolidayCalendar.of(stored) != HolidayCalendar.of(zone)
    if is_renamed:
        connection.execute("UPDATE workspace_settings SET timezone = ?", [zone])
    return inferred != was_inferred or is_renamed


def _same_clocks(first: str, second: str) -> bool:
    """Whether two names, such as Asia/Calcutta and Asia/Kolkata, are one zone from 1990 to 2040."""
    weeks = (datetime(1990, 1, 1, tzinfo=UTC) + timedelta(weeks=week) for week in range(50 * 52))
    return first == second or all(
        instant.astimezone(ZoneInfo(first)).utcoffset() == instant.astimezone(ZoneInfo(second)).utcoffset()
        for instant in weeks
    )
