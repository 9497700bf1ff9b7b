"""Decides where the data ends, which days are open, closed or missing, and which queues are in service."""

from datetime import MAXYEAR

from duckdb import DuckDBPyConnection

from ccstats.holiday_calendar import YEAR_END, HolidayCalendar
from ccstats.sql_scripts import one_column, one_row, run_script, set_variables

from .queue_changes import store_queue_changes

_BEFORE_QUEUE_CHANGES = ("stray_days", "centre_days", "queue_lives")
_AFTER_QUEUE_CHANGES = ("day_status", "partial_days", "calendar")
CALENDAR_SCRIPTS = _BEFORE_QUEUE_CHANGES + _AFTER_QUEUE_CHANGES


def refresh_calendar(connection: DuckDBPyConnection) -> None:
    """Recompute the calendar from the stored sums. It is part of `refresh`, which sets the scripts up."""
    _store_holidays(connection)
    set_variables(connection, year_end=YEAR_END)
    for script in _BEFORE_QUEUE_CHANGES:
        run_script(connection, f"refresh/{script}")
    store_queue_changes(connection)
    for script in _AFTER_QUEUE_CHANGES:
        run_script(connection, f"refresh/{script}")


def _store_holidays(connection: DuckDBPyConnection) -> None:
    zone, is_inferred, country, subdivision, listed = one_row(
        connection,
        "SELECT timezone, timezone_inferred, country, subdivision, listed_holidays "
        "FROM workspace_settings, internal.calendar_settings",
    )
    calendar = HolidayCalendar()
    if zone or country:  # without either, a subdivision must wait until the first load gives the zone
        calendar = HolidayCalendar.of(zone or "UTC", country, subdivision, zone_is_inferred=is_inferred)
    with_data = one_column(connection, "SELECT DISTINCT year(day) FROM intervals")
    years = {year + ahead for year in with_data for ahead in range(3) if 0 < year + ahead <= MAXYEAR}
    names = dict(sorted(calendar.days(years, listed).items()))
    connection.execute("DELETE FROM holidays")
    connection.execute(
        "INSERT INTO holidays SELECT unnest(?::DATE[]), unnest(?::VARCHAR[])",
        [list(names), list(names.values())],
    )
    connection.execute("UPDATE internal.calendar_settings SET holiday_calendar = ?", [calendar.name])
