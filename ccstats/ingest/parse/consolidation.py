"""The rules that need several staged rows at once: duplicates, legs, totals and interval lengths."""

import logging
import math
from collections import Counter
from itertools import pairwise

from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.sql_scripts import one_column, one_value, read_script, run_script

from ..mapping.layout import Layout
from ..mapping.schema import MAX_LEG_PAUSE_S, OUTCOMES, Legs
from ..source.values import word_key
from ..sql_text import literal
from .non_data_rows import TOTAL
from .row_status import DUPLICATE, FILTERED, IS_REJECTED, MERGED

log = logging.getLogger(__name__)

IS_OF_AGENT = "event IN ('login', 'logout', 'pause', 'unpause', 'paused_login', 'ready', 'paused', 'offline')"
_NO_CALL_ID = "call_id is empty, or a spreadsheet has rounded it; load the export as it was written"
_DAY_MINUTES = 1440
_MAX_LEG_GAP_HOURS = 4  # rows with one id that lie further apart are different calls: ids get reused


def consolidate(connection: DuckDBPyConnection, name: str, layout: Layout, usual_minutes: int) -> None:
    """Mark duplicates and totals in `staged`, merge legs, and give intervals their length.

    Args:
        connection: The connection that holds the staged rows.
        name: The export's name, for messages.
        layout: What it is read with.
        usual_minutes: The workspace's interval, for a file too sparse to show its own.
    """
    mapping = layout.mapping
    if mapping.series or mapping.reader:
        connection.execute(f"""
            UPDATE staged_rows SET status = bad.status
            FROM (SELECT line, arg_min(status, row_no) AS status FROM staged WHERE {IS_REJECTED}
            GROUP BY line) AS bad
            WHERE staged_rows.line = bad.line""")
    _warn_of_lookalike_queues(connection, name)
    if mapping.kind == "calls":
        legs = mapping.legs
        applies = legs and all(layout.setting(key[1:]) == value for key, value in legs.when.items())
        _consolidate_calls(connection, legs if applies else None)
    elif mapping.kind == "intervals":
        _consolidate_intervals(connection, name, layout, usual_minutes)
    elif mapping.kind == "roster":
        _mark_duplicates(connection, 'agent, queue, start, "end"', "true", "row_no")
    else:
        _set_status(connection, FILTERED, f"{IS_OF_AGENT} AND agent IS NULL")
        _set_status(connection, _NO_CALL_ID, f"NOT {IS_OF_AGENT} AND call_id IS NULL")


def _warn_of_lookalike_queues(connection: DuckDBPyConnection, name: str) -> None:
    spellings: dict[str, str] = {}
    for queue in one_column(
        connection, "SELECT DISTINCT queue FROM staged WHERE status IS NULL AND queue > '' ORDER BY 1"
    ):
        if (other := spellings.setdefault(word_key(queue), queue)) != queue:
            remedy = "If they are one, mend the file."
            log.warning('%s: "%s" and "%s" are kept as two queues. %s', name, other, queue, remedy)


def _set_status(connection: DuckDBPyConnection, status: str, condition: str) -> None:
    """Give a status to the rows that meet the SQL `condition` and have none yet."""
    rows = f"SELECT row_no FROM staged WHERE status IS NULL AND {condition}"
    connection.execute(f"UPDATE staged_rows SET status = ? WHERE rowid IN ({rows})", [status])


def _mark_duplicates(connection: DuckDBPyConnection, key: str, among: str, best_first: str) -> None:
    """Of the rows that share `key`, keep one. Sorted hashes find the few candidates in little memory."""
    rows = f"FROM staged WHERE status IS NULL AND {among}"
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE repeated AS
        FROM (SELECT hash({key}) AS key {rows} ORDER BY key) QUALIFY key = lag(key) OVER ()""")
    if one_value(connection, "SELECT count(*) FROM repeated"):
        repeats = f"""SELECT row_no {rows} AND hash({key}) IN (FROM repeated)
            QUALIFY row_number() OVER (PARTITION BY {key} ORDER BY {best_first}) > 1"""
        _set_status(connection, DUPLICATE, f"row_no IN ({repeats})")


def _consolidate_calls(connection: DuckDBPyConnection, legs: Legs | None) -> None:
    connection.execute("UPDATE staged_rows SET queue = 'all' WHERE queue = ?", [WHOLE_CENTRE])
    if legs:
        leg = "call_id, queue, arrived_at, outcome, agent, wait_s, talk_s, hold_s, wrap_s"
        _mark_duplicates(connection, leg, "call_id IS NOT NULL", "row_no")
        _merge_legs(connection, legs)
    else:
        # A call can be sent back to its queue within the resolution of the clock, and that is a second stay.
        stay = "call_id, queue, arrived_at, outcome = 'diverted' AND updated_at IS NULL"
        _mark_duplicates(
            connection, stay, "call_id IS NOT NULL", "updated_at DESC, outcome = 'unknown', row_no DESC"
        )


def _merge_legs(connection: DuckDBPyConnection, legs: Legs) -> None:
    """Merge a call's legs into one stay, kept in its last row so that a growing file updates it."""
    order = "ORDER BY arrived_at, row_no"
    if "caller" in legs.by:
        # Rows without a caller are tied only by their time.
        key, among = ", ".join([*legs.by, "if(caller IS NULL, arrived_at, NULL)"]), "true"
        before = f"(PARTITION BY {key} {order} ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)"
        pause_s = f"if(outcome = 'answered', 0, {MAX_LEG_PAUSE_S})"
        is_apart = (
            f"epoch(arrived_at) > max(epoch(arrived_at) + coalesce(wait_s, 0) + {pause_s}) OVER {before}"
        )
    else:
        key, among = ", ".join(dict.fromkeys(["call_id", *legs.by])), "call_id IS NOT NULL"
        gap_s = f"epoch(arrived_at) - epoch(lag(arrived_at) OVER (PARTITION BY {key} {order}))"
        is_apart = f"{gap_s} > {_MAX_LEG_GAP_HOURS * 3600}"
    waiting = "FILTER (arrived_at <= coalesce(answered_at, arrived_at))"
    best_leg = f"ORDER BY list_position({list(OUTCOMES)}, outcome::VARCHAR), arrived_at, row_no"
    merged = {
        "arrived_at": "min(arrived_at)",
        "outcome": f"first(outcome {best_leg})",
        "queue": f"first(queue {best_leg})",
        "agent": f"any_value(agent {best_leg})",
        "ring_s": f"any_value(ring_s {best_leg})",
        "wait_s": {
            "sum": f"sum(wait_s) {waiting}",
            "max": f"max(wait_s) {waiting}",
            "first": f"any_value(wait_s {order})",
            "elapsed": f"round(max(epoch(arrived_at) + wait_s) {waiting} - epoch(min(arrived_at)), 3)",
        }[legs.wait],
        **{name: f"sum({name})" for name in ("talk_s", "hold_s", "wrap_s")},
        **{name: f"any_value({name} {order})" for name in ("caller", "menu_s", "priority")},
        "updated_at": "max(updated_at)",
    }
    with_stays = f"""
        WITH gaps AS (
            SELECT *, coalesce({is_apart}, false) AS is_apart FROM staged WHERE status IS NULL AND {among}
        ), numbered AS (
            SELECT *, sum(is_apart::INTEGER) OVER (PARTITION BY {key} {order}) AS stay
            FROM gaps
        )
        SELECT *, min(arrived_at) FILTER (outcome = 'answered') OVER (PARTITION BY {key}, stay) AS answered_at
        FROM numbered"""
    _combine_rows(connection, merged, f"FROM ({with_stays}) GROUP BY {key}, stay HAVING count(*) > 1")


def _combine_rows(connection: DuckDBPyConnection, aggregates: dict[str, str], groups: str) -> None:
    """Give the last row of each of the `groups` the `aggregates` by field, and mark the others as merged."""
    present = one_column(connection, "SELECT column_name FROM (DESCRIBE staged_rows)")
    names = [name for name in aggregates if name in present]
    connection.execute(f"""
        CREATE OR REPLACE TEMP TABLE combined AS
        SELECT max(row_no) AS last_row, list(row_no) AS members,
            {", ".join(f"{aggregates[name]} AS new_{name}" for name in names)} {groups}""")
    _set_status(connection, MERGED, "row_no IN (SELECT unnest(members) FROM combined)")
    changes = ", ".join(["status = NULL", *(f"{name} = new_{name}" for name in names)])
    connection.execute(f"UPDATE staged_rows SET {changes} FROM combined WHERE staged_rows.rowid = last_row")


def _consolidate_intervals(
    connection: DuckDBPyConnection, name: str, layout: Layout, usual_minutes: int
) -> None:
    is_total = (
        f"(queue = {literal(WHOLE_CENTRE)} OR regexp_full_match(lower(queue), "
        f"{literal(TOTAL + ':?|all( queues)?')}))"
    )
    if one_value(connection, f"SELECT EXISTS (FROM staged WHERE status IS NULL AND NOT {is_total})"):
        _set_status(connection, FILTERED, is_total)
    _set_status(connection, FILTERED, f"row_no IN ({read_script('ingest/staged/day_totals')})")
    # Spreadsheets let 09:30 drift to 09:29:59.997.
    connection.execute(
        "UPDATE staged_rows SET interval_start = to_timestamp(round(epoch(interval_start) / 60) * 60) "
        "WHERE status IS NULL"
    )
    _set_status(connection, FILTERED, f"queue IN ({read_script('ingest/staged/joined_queues')})")
    _set_interval_length(connection, name, layout, usual_minutes)
    if one_value(connection, "SELECT count(staffed_s) FROM staged"):
        connection.execute(
            "UPDATE staged_rows SET agents = coalesce(agents, staffed_s / 60 / nullif(interval_minutes, 0))"
        )
    if layout.mapping.sum_rows:
        _sum_rows(connection)
        return
    figures = "calls, answered, abandoned, aht_s, agents, band_counts"
    _mark_duplicates(connection, f"queue, interval_start, {figures}", "true", "row_no")
    _set_status(connection, FILTERED, f"row_no IN ({read_script('ingest/staged/skipped_hours')})")
    run_script(connection, "ingest/staged/reject_contradictions")


def _sum_rows(connection: DuckDBPyConnection) -> None:
    """Add up the rows of each queue and interval."""
    sums = {name: f"sum({name})" for name in ("calls", "answered", "abandoned", "agents")}
    served = "coalesce(answered, calls - abandoned, calls)"
    for mean, weight in {"aht_s": served, "asa_s": served, "abandon_wait_s": "abandoned"}.items():
        sums[mean] = f"sum({mean} * {weight}) / nullif(sum({weight}) FILTER ({mean} IS NOT NULL), 0)"
    added = "list_reduce(list(band_counts), lambda a, b: list_transform(a, lambda n, i: n + b[i]))"
    # Counts up to different waits do not add up.
    for bands, total in {"band_counts": added, "band_waits": "first(band_waits)"}.items():
        sums[bands] = f"if(count(DISTINCT band_waits) = 1, {total}, [])"
    _combine_rows(connection, sums, "FROM staged WHERE status IS NULL GROUP BY queue, interval_start")


def _set_interval_length(
    connection: DuckDBPyConnection, name: str, layout: Layout, usual_minutes: int
) -> None:
    """Fill in `interval_minutes`, and reject the rows that do not fit it."""
    minute = "epoch(interval_start::TIMESTAMP)::BIGINT // 60"
    starts = one_column(
        connection,
        f"SELECT DISTINCT {minute} FROM staged WHERE status IS NULL AND interval_minutes IS NULL ORDER BY 1",
    )
    if starts:
        minutes = (
            layout.resolved_style.export_interval_minutes
            or one_value(connection, read_script("ingest/staged/stated_interval_minutes"))
            or _infer_interval_minutes(name, starts, usual_minutes)
        )
        [(phase, _)] = Counter(start % minutes for start in starts).most_common(1)
        if minutes <= 60:
            off_grid = f"interval_minutes IS NULL AND {minute} % {minutes} <> {phase}"
            _set_status(
                connection, f"interval_start is not the start of a {minutes}-minute interval", off_grid
            )
        connection.execute(
            "UPDATE staged_rows SET interval_minutes = coalesce(interval_minutes, ?)", [minutes]
        )
    _set_status(
        connection,
        "interval_minutes does not divide the day; export by half-hour, hour or day",
        f"coalesce({_DAY_MINUTES} % interval_minutes, 1) <> 0",
    )


def _infer_interval_minutes(name: str, starts: list[int], usual_minutes: int) -> int:
    """The longest interval on whose grid nearly all the starts lie. Rows without calls may be left out."""
    gaps = Counter(later - earlier for earlier, later in pairwise(starts))
    usual_gap = min(gaps, key=lambda gap: (-gaps[gap], gap), default=0)
    span = math.gcd(usual_gap, _DAY_MINUTES)
    minutes = next(
        length
        for length in range(span, 0, -1)
        if span % length == 0
        and max(Counter(start % length for start in starts).values()) >= 0.95 * len(starts)
    )
    is_daily = minutes == _DAY_MINUTES and gaps and starts[0] % _DAY_MINUTES == 0
    is_plain = minutes < _DAY_MINUTES and gaps[minutes] >= (1 if minutes <= 60 else 3)
    if minutes >= 5 and not (is_daily or is_plain):
        return math.gcd(minutes, usual_minutes, starts[0])
    if minutes < 5 and minutes != usual_gap:
        raise InputError(
            f"{name}: its intervals start at irregular times, so their length is not clear. "
            "Set export_interval_minutes in the [ingest] table of ccstats.toml."
        )
    return minutes
