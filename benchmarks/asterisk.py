"""Ingest of a synthetic Asterisk queue_log against DuckDB's bare load of the same file."""

import sys
import tempfile
from pathlib import Path

import duckdb

from .figures import Figure
from .ingest import bare_load, ingest, run_measured

EVENTS = 10_000_000
_EVENTS_PER_CALL = 3.5

# 50 queues over 26 weeks. Of ten calls eight are answered, one hangs up and one times out; seven ring an
# agent in vain. Only the layout matters here, so times are scattered by a hash and not simulated.
_LOG = """
    WITH calls AS (
        SELECT
            1736121600 + (n * 182 // $calls) * 86400 + 25200 + n * 182 % $calls * 50400 // $calls AS entered,
            entered || '.' || n + 1 AS call_id, 'queue-' || hash(n, 1) % 50 AS queue,
            'PJSIP/' || 1000 + hash(n, 1) % 50 * 40 + hash(n, 2) % 40 AS member,
            (hash(n, 3) % 90)::BIGINT AS wait, (10 + hash(n, 4) % 400)::BIGINT AS talk,
            2000000000 + hash(n, 5) % $calls AS caller, hash(n, 6) % 10 AS ending
        FROM range($calls) AS numbers(n)
    ), events (time, step, call_id, queue, rest) AS (
        SELECT entered, 0, call_id, queue, 'NONE|ENTERQUEUE||' || caller || '|1' FROM calls
        UNION ALL SELECT entered + wait // 2, 1, call_id, queue, member || '|RINGNOANSWER|15000'
        FROM calls WHERE ending < 7
        UNION ALL SELECT entered + wait, 2, call_id, queue, CASE ending
            WHEN 0 THEN 'NONE|ABANDON|1|1|' || wait WHEN 1 THEN 'NONE|EXITWITHTIMEOUT|1|1|' || wait
            ELSE concat_ws('|', member, 'CONNECT', wait, call_id || '1', 3) END FROM calls
        UNION ALL SELECT entered + wait + talk, 3, call_id, queue,
            concat_ws('|', member, 'COMPLETECALLER', wait, talk, 1)
        FROM calls WHERE ending > 1
    )
    SELECT concat_ws('|', time, call_id, queue, rest) FROM events ORDER BY time, step
"""


def write_queue_log(path: Path, events: int) -> None:
    with duckdb.connect() as connection:
        connection.execute("SET enable_progress_bar = false")
        lines = connection.sql(_LOG, params={"calls": round(events / _EVENTS_PER_CALL)})
        lines.write_csv(str(path), header=False)


def measure(events: int = EVENTS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        log = Path(name) / "queue_log"
        run_measured("-m", __spec__.name, str(events), log)
        bare = bare_load(log, "delim = '|', quote = '', header = false, null_padding = true")
        cost = ingest(Path(name) / "workspace", log)
    ratio = cost.wall_s / bare.wall_s
    return [
        Figure(
            f"ingest {events:,} Asterisk events, with their KPIs and checks",
            f"{cost}: {ratio:.1f} times",
            f"bare load: {bare}",
            "within 5 times",
            ratio <= 5,
        )
    ]


if __name__ == "__main__":
    write_queue_log(Path(sys.argv[2]), int(sys.argv[1]))
