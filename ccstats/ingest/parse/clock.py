"""Local clock times: turning them into instants, the hour that happens twice, and the zone behind offsets."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import groupby, pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from duckdb import DuckDBPyConnection

from ccstats.sql_scripts import one_row

from ..source.values import Moment
from ..sql_text import case, literal

log = logging.getLogger(__name__)

_HOUR_S = 3600
_DAY_S = 86400
_USUAL_ZONES = (
    "UTC", "Europe/London", "Europe/Berlin", "Europe/Athens", "Europe/Moscow", "America/New_York",
    "America/Chicago", "America/Denver", "America/Los_Angeles", "America/Sao_Paulo", "Asia/Jerusalem",
    "Asia/Dubai", "Asia/Kolkata", "Asia/Bangkok", "Asia/Singapore", "Asia/Tokyo", "Australia/Sydney",
    "Pacific/Auckland", "Africa/Johannesburg", "Africa/Lagos", "America/Phoenix", "America/Mexico_City",
)  # fmt: skip


def _offset(zone: str, epoch_s: int) -> timedelta:
    return datetime.fromtimestamp(epoch_s, ZoneInfo(zone)).utcoffset() or timedelta()


def to_instant(clock_time: str, zone: str) -> str:
    """SQL for a clock time's instant. In a repeated hour it is the later; see `resolve_repeated_hour`."""
    if zone == "UTC":
        return f"make_timestamptz(epoch_us({clock_time}))"
    return f"timezone({literal(zone)}, {clock_time})"


def _microseconds(seconds: str) -> str:
    """SQL for seconds as microseconds, capped so as not to overflow. Adding 0 * seconds keeps a NULL."""
    return f"try_cast(least(greatest(({seconds}), -1e9), 1e9) * 1e6 + 0 * ({seconds}) AS BIGINT)"


def plus(clock_time: str, seconds: str) -> str:
    """SQL for a clock time plus some seconds."""
    return f"make_timestamp(epoch_us({clock_time}) + {_microseconds(seconds)})"


def later(instant: str, seconds: str) -> str:
    """SQL for an instant plus some seconds."""
    return f"make_timestamptz(epoch_us({instant}) + {_microseconds(seconds)})"


def happens_twice(instant: str, zone: str) -> str:
    """SQL for whether an instant is in the second pass through a repeated hour."""
    hour_before = later(instant, str(-_HOUR_S))
    return f"timezone({literal(zone)}, {instant}) = timezone({literal(zone)}, {hour_before})"


def seconds_between(start: str, end: str, local_start: str, local_end: str, zone: str) -> str:
    """SQL for the seconds between instants. In a repeated hour it takes the shortest that is not negative."""
    seconds = f"(epoch_us({end}) - epoch_us({start})) / 1e6"
    start_is_earlier = case([(happens_twice(f"({local_start})::TIMESTAMPTZ", zone), "3600")], "0")
    end_is_earlier = case([(happens_twice(f"({local_end})::TIMESTAMPTZ", zone), "-3600")], "0")
    correction = case([(f"{seconds} < -60", start_is_earlier), (f"{seconds} >= 3600", end_is_earlier)], "0")
    return f"({seconds} + {correction})"


class _Row(NamedTuple):
    row_id: int
    queue: str | None
    epoch_s: float
    ambiguous: bool


def resolve_repeated_hour(
    connection: DuckDBPyConnection, name: str, zone: str, time: str, *, one_row_each: bool
) -> None:
    """Move the rows of `staged_rows` that belong to the first pass through a repeated hour.

    The order of the rows shows where the clock went back. `one_row_each` says that a queue's rows never share
    a time, as in an interval file.
    """
    first, last = one_row(
        connection, "SELECT epoch(min(local_at)), epoch(max(local_at)) FROM staged_rows WHERE status IS NULL"
    )
    days = range(int(first) // _DAY_S * _DAY_S, int(last) + 1, _DAY_S)
    nights = [day for day in days if _offset(zone, day + _DAY_S - _HOUR_S) < _offset(zone, day - _HOUR_S)]
    for day in nights:
        query = f"""SELECT rowid, queue, epoch(local_at), {happens_twice("local_at", zone)} FROM staged_rows
            WHERE status IS NULL AND epoch(local_at) - $day BETWEEN -86400 AND 2 * 86400 ORDER BY rowid"""
        rows = [_Row(*row) for row in connection.execute(query, {"day": day}).fetchall()]
        rows = [row._replace(ambiguous=row.ambiguous and day <= row.epoch_s < day + 86400) for row in rows]
        earlier, unsure = [], 0
        for run in _sequences(rows, by_queue=one_row_each):
            found, sure = _first_pass(run, one_row_each=one_row_each)
            earlier += [row.row_id for row in found]
            unsure += 0 if sure else len(found)
        if earlier:
            moved = later(f'"{time}"', str(-_HOUR_S))
            connection.execute(
                f'UPDATE staged_rows SET "{time}" = {moved} WHERE rowid IN (SELECT unnest(?))', [earlier]
            )
        if unsure and not one_row_each:
            log.warning(
                f"{name}: {unsure:,} rows lie in the hour that the clocks repeated on "
                f"{datetime.fromtimestamp(day + 43200, UTC):%Y-%m-%d}, and their order does not show which "
                "pass. "
                "They were put in the first. Times with an offset would settle it."
            )


def _sequences(rows: list[_Row], *, by_queue: bool) -> list[list[_Row]]:
    """The rows as one sequence in time, or as one for each queue if that is how the file is sorted."""
    queues = list(dict.fromkeys(row.queue for row in rows))
    steps_back = min(sum(a.epoch_s > b.epoch_s for a, b in pairwise(order)) for order in (rows, rows[::-1]))
    grouped = len(list(groupby(row.queue for row in rows))) == len(queues) and steps_back > 1
    return (
        [[row for row in rows if row.queue == queue] for queue in queues] if by_queue or grouped else [rows]
    )


def _first_pass(run: list[_Row], *, one_row_each: bool) -> tuple[list[_Row], bool]:
    """The rows that belong to the first pass through the hour, and whether their order proves it."""
    steps = [b.epoch_s - a.epoch_s for a, b in pairwise(run) if not (a.ambiguous and b.ambiguous)]
    if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
        run, steps = run[::-1], [-step for step in steps]
    ambiguous = [row for row in run if row.ambiguous]
    backs = [(a.epoch_s - b.epoch_s, index) for index, (a, b) in enumerate(pairwise(ambiguous), start=1)]
    back_s, index = max(backs, default=(-1.0, 0))
    disorder_s = max([0.0, *(-step for step in steps)])
    # In a file sorted by the end of the call, or not at all, small steps back mean nothing.
    if back_s > disorder_s and (disorder_s < _HOUR_S / 2 or one_row_each):
        return ambiguous[:index], True
    if one_row_each:
        return list({row.epoch_s: row for row in reversed(ambiguous)}.values()), True
    starts_inside = bool(ambiguous) and run[0].ambiguous and not run[-1].ambiguous and not disorder_s
    return ([], True) if starts_inside else (ambiguous, False)


def zone_of_offsets(moments: Sequence[Moment]) -> str:
    """A zone that has these offsets at these times; UTC if none has."""
    instants = [
        ((moment.clock - (moment.offset or timedelta())).replace(tzinfo=UTC), moment.offset)
        for moment in moments
    ]
    for zone in (*_USUAL_ZONES, *sorted(name for name in available_timezones() if "/" in name)):
        if all(instant.astimezone(ZoneInfo(zone)).utcoffset() == offset for instant, offset in instants):
            return zone
    return "UTC"
