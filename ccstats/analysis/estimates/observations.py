"""Sums calls in DuckDB into the small tables that estimators take."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.config.estimate import EstimateSettings
from ccstats.estimate.arrivals.net_peakedness import Arrivals
from ccstats.estimate.callers.redials import GAP_EDGES_S
from ccstats.estimate.volumes import MINUTES_PER_DAY, Volumes

from ..groups import rows_of

OFFERED = "outcome IN ('answered', 'abandoned', 'diverted')"
HANDLE_S = "internal.handle_time(talk_s, hold_s, wrap_s)"
_NUMBERED = "SELECT unnest($queues::VARCHAR[]) AS queue, unnest(range(len($queues))) AS number"
# Beyond this many single calls, more would cost time and memory and sharpen little.
MOST_CALLS = 2_000_000
FEWEST_TIMESTAMP_DAYS = 15


def last_day(connection: DuckDBPyConnection) -> date:
    """The last day on which calls were offered."""
    [(day,)] = connection.execute("SELECT max(day) FROM kpi_daily WHERE offered > 0").fetchall()
    return day or date.today()


def first_day(connection: DuckDBPyConnection, weeks: int) -> date:
    return last_day(connection) - timedelta(days=7 * weeks - 1)


def waits(
    connection: DuckDBPyConnection, settings: EstimateSettings, *, by_week: bool = False
) -> pd.DataFrame:
    """Calls `abandoned` and `censored` by `queue` and `wait_s`. Only a hang-up reveals patience."""
    return connection.execute(
        f"""
        SELECT
            queue, {"week," * by_week}
            -- Rounding up keeps the curve exact at whole seconds, and a short wait apart from none.
            CASE WHEN wait_s <= 60 THEN ceil(round(wait_s * 10, 6)) / 10 ELSE ceil(wait_s) END AS wait_s,
            count_if(outcome = 'abandoned')::BIGINT AS abandoned,
            count_if(outcome <> 'abandoned')::BIGINT AS censored
        FROM dated_calls
        WHERE {OFFERED} AND day >= ? AND wait_s >= 0 AND NOT (outcome = 'answered' AND wait_s <= ?)
        GROUP BY ALL
        """,
        [first_day(connection, settings.history_weeks), settings.answered_at_once_s],
    ).df()


def handle_times(
    connection: DuckDBPyConnection, settings: EstimateSettings, *, by_week: bool = False
) -> pd.DataFrame:
    """Answered `calls` by `queue` and `handle_s`, to the second."""
    return connection.execute(
        f"""
        SELECT queue, {"week," * by_week} round({HANDLE_S}) AS handle_s, count(*) AS calls
        FROM dated_calls
        WHERE outcome = 'answered' AND day >= ? AND {HANDLE_S} >= 0
        GROUP BY ALL
        """,
        [first_day(connection, settings.history_weeks)],
    ).df()


def redial_gaps(
    connection: DuckDBPyConnection, settings: EstimateSettings, *, by_week: bool = False
) -> pd.DataFrame:
    """Identified calls by `queue`, `hour`, `abandoned` and `gap_s`, the start of a bin.

    The gap lasts until the caller `returned`, or until the log stopped and the call was `censored`.
    Of a very large log, a fixed sample of the callers is followed.
    """
    since = first_day(connection, settings.history_weeks)
    [(identified,)] = connection.execute(
        "SELECT coalesce(sum(identified), 0) FROM kpi_daily WHERE queue = '(all)' AND day >= ?", [since]
    ).fetchall()
    one_in = int(identified) // MOST_CALLS + 1
    binned = " ".join(f"WHEN seen_s >= {edge} THEN {edge}" for edge in GAP_EDGES_S[::-1])
    return connection.execute(
        f"""
        WITH identified AS MATERIALIZED (
            SELECT
                queue, day, hash(caller) AS caller,
                CASE outcome WHEN 'abandoned' THEN true WHEN 'answered' THEN false END AS abandoned,
                epoch_us(arrived_at) / 1e6 AS arrived_s,
                (coalesce(wait_s, 0) + if(abandoned, 0, coalesce(talk_s, 0) + coalesce(hold_s, 0)))::FLOAT
                    AS stayed_s
            FROM dated_calls
            WHERE {OFFERED} AND day >= ? AND caller IS NOT NULL AND (hash(caller) >> 20) % {one_in} = 0
        ),
        callers AS (SELECT caller, count(*) AS calls FROM identified GROUP BY caller),
        -- A switchboard or a placeholder: daily calls, and far more than the usual caller makes.
        shared_numbers AS (
            FROM callers WHERE calls > greatest(
                (SELECT 20 * min(calls) FROM (FROM callers QUALIFY cume_dist() OVER (ORDER BY calls) >= 0.5)),
                (SELECT count(*) FROM calendar WHERE queue = '(all)' AND status = 'open')
            )
        ),
        horizons AS (
            SELECT day, week, least(
                (SELECT epoch(max(arrived_at)) FROM calls),
                min(if(status = 'gap', epoch(day::TIMESTAMPTZ), NULL)) OVER (ORDER BY day DESC)
            ) AS seen_until_s
            FROM calendar WHERE queue = '(all)'
        ),
        followed AS (
            SELECT
                queue, day, abandoned, arrived_s + stayed_s AS ended_s,
                lead(arrived_s) OVER (PARTITION BY caller ORDER BY arrived_s, stayed_s) AS next_s
            FROM identified ANTI JOIN shared_numbers USING (caller)
        ),
        gaps AS (
            SELECT
                *, least(next_s, seen_until_s) - ended_s AS seen_s,
                coalesce(next_s <= seen_until_s, false) AS back
            FROM followed JOIN horizons USING (day)
            -- A stay that overlaps this one, or follows its answer at once, is a transfer.
            WHERE abandoned IS NOT NULL AND coalesce(next_s - ended_s >= if(abandoned, -1, 3), true)
        )
        SELECT
            queue, {"week," * by_week} (floor(ended_s / 7200) % 12 * 2)::INTEGER AS hour, abandoned,
            CASE {binned} ELSE 0 END::DOUBLE AS gap_s,
            count_if(back)::BIGINT AS returned, count_if(NOT back)::BIGINT AS censored
        FROM gaps GROUP BY ALL ORDER BY ALL
        """,
        [since],
    ).df()


def counts(connection: DuckDBPyConnection, settings: EstimateSettings) -> pd.DataFrame:
    """The intervals that come from interval files."""
    return connection.execute(
        """
        SELECT
            queue, interval_start, offered::DOUBLE AS calls, abandoned::DOUBLE AS abandoned,
            handled::DOUBLE AS handled, aht_s, agents
        FROM kpi_interval
        LEFT JOIN (SELECT queue, interval_start, avg(agents) AS agents FROM interval_counts GROUP BY ALL)
            USING (queue, interval_start)
        WHERE source = 'counts' AND day >= ? AND EXISTS (FROM interval_counts)
        ORDER BY queue, interval_start
        """,
        [first_day(connection, settings.history_weeks)],
    ).df()


def totals(connection: DuckDBPyConnection, settings: EstimateSettings) -> pd.DataFrame:
    """By `queue`: calls `offered`, `identified`, `timed` (with a wait), `counted` (in interval files)."""
    return connection.execute(
        """
        SELECT
            queue, sum(offered) AS offered, coalesce(sum(identified), 0) AS identified,
            coalesce(sum(offered) FILTER (asa_s IS NOT NULL OR mean_wait_s IS NOT NULL), 0) AS timed,
            coalesce(sum(offered) FILTER (source = 'counts'), 0) AS counted
        FROM kpi_daily WHERE day >= ? GROUP BY queue
        """,
        [first_day(connection, settings.history_weeks)],
    ).df()


def volumes(connection: DuckDBPyConnection, weeks: int) -> dict[str, Volumes]:
    """Every queue's latest weeks, on the same days. Calls left open count in no handle time."""
    [(minutes, start)] = connection.execute(
        "SELECT interval_minutes, greatest(?, (SELECT min(day) FROM calendar)) FROM workspace_settings",
        [first_day(connection, weeks)],
    ).fetchall()
    end = last_day(connection)
    queues = _queues(connection)
    rows = connection.execute(
        f"""
        WITH numbered AS ({_NUMBERED}),
        left_open AS (
            SELECT queue, interval_start, count(*) AS calls, sum({HANDLE_S}) AS seconds
            FROM dated_calls JOIN handle_time_fit USING (queue)
            WHERE outcome = 'answered' AND {HANDLE_S} > (SELECT min(longest_s) FROM handle_time_fit)
                AND {HANDLE_S} > coalesce(longest_s, (SELECT max(longest_s) FROM handle_time_fit))
            GROUP BY ALL
        )
        SELECT
            number AS queue, ((day - $start) * {MINUTES_PER_DAY} + minute_of_day) // $minutes AS cell,
            offered::DOUBLE AS calls, answered::DOUBLE AS answered, abandoned::DOUBLE AS abandoned,
            (handled - coalesce(left_open.calls, 0))::DOUBLE AS handled,
            handle_s - coalesce(seconds, 0) AS handle_s,
            NOT complete AND source = 'calls' AS may_be_cut
        FROM kpi_interval JOIN numbered USING (queue) LEFT JOIN left_open USING (queue, interval_start)
        WHERE day BETWEEN $start AND $end
        """,
        {"queues": queues, "start": start, "end": end, "minutes": minutes},
    ).df()
    days = np.arange(np.datetime64(start), np.datetime64(end) + 1)
    of_queues = rows_of(_without_cut_intervals(rows, MINUTES_PER_DAY // minutes))
    parts = (of_queues([number]) for number in range(len(queues)))
    return {
        queue: Volumes.from_cells(days, minutes, part["cell"].to_numpy(dtype=np.int64), part)
        for queue, part in zip(queues, parts, strict=True)
    }


def _queues(connection: DuckDBPyConnection) -> list[str]:
    return [queue for (queue,) in connection.execute("SELECT queue FROM teams ORDER BY queue").fetchall()]


def _without_cut_intervals(rows: pd.DataFrame, per_day: int) -> pd.DataFrame:
    """A log that starts or stops within a day does so within an interval, whose count is then too low."""
    partial = rows[rows["may_be_cut"].fillna(False).astype(bool)]
    cells = partial["cell"].groupby([partial["queue"], partial["cell"] // per_day])
    return rows.drop(
        partial.index[
            (partial["cell"] == cells.transform("min")) | (partial["cell"] == cells.transform("max"))
        ]
    )


def arrivals(connection: DuckDBPyConnection, start: date) -> dict[str, Arrivals]:
    """Each queue's latest calls, timed on the local clock from the midnight that begins `start`."""
    queues = _queues(connection)
    columns = connection.execute(
        f"""
        WITH numbered AS ({_NUMBERED}),
        latest AS (
            SELECT day FROM kpi_daily WHERE queue = '(all)' AND day BETWEEN $start AND $end
            QUALIFY sum(offered) OVER (ORDER BY day DESC) <= {MOST_CALLS}
                OR day > $end - {FEWEST_TIMESTAMP_DAYS}
        )
        SELECT
            number::INTEGER AS queue,
            (intervals.day - $start) * 86400 + minute_of_day * 60
                + (epoch_us(arrived_at) - epoch_us(interval_start)) / 1e6 AS time_s,
            if(outcome = 'answered' AND {HANDLE_S} BETWEEN 0 AND longest_s, {HANDLE_S}, 'nan')::FLOAT
                AS handle_s
        FROM dated_calls
        JOIN intervals USING (interval_start) JOIN numbered USING (queue)
        LEFT JOIN handle_time_fit USING (queue)
        WHERE {OFFERED} AND dated_calls.day IN (FROM latest)
        ORDER BY ALL
        """,
        {"queues": queues, "start": start, "end": last_day(connection)},
    ).fetchnumpy()
    ends = np.searchsorted(columns["queue"], np.arange(1, len(queues)))
    times, handles = (np.split(np.asarray(columns[name]), ends) for name in ("time_s", "handle_s"))
    return {queue: Arrivals(*arrays) for queue, *arrays in zip(queues, times, handles, strict=False)}
