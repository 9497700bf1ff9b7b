"""Ingest against DuckDB's bare load of the same file, and one more day against that first load."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb

from .figures import Figure
from .large_log import TIMEZONE, write_log

CALLS = 10_000_000


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    memory_gb: float

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s ({self.cpu_s:.1f} s of CPU), {self.memory_gb:.2f} GB"


def run_measured(*arguments: str | Path) -> Cost:
    """The cost of a whole Python process, start-up included."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{arguments} failed")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9)


def bare_load(export: Path, options: str = "") -> Cost:
    arguments = f"?, {options}" if options else "?"
    script = (
        "import duckdb, sys; database = duckdb.connect(sys.argv[1]); "
        "database.execute(sys.argv[2], [sys.argv[3]]); database.close()"
    )
    with tempfile.TemporaryDirectory() as folder:
        query = f"CREATE TABLE bare AS FROM read_csv({arguments})"
        return run_measured("-c", script, Path(folder) / "bare.duckdb", query, export)


def ingest(workspace: Path, *exports: Path) -> Cost:
    return run_measured("-m", "ccstats", "ingest", *exports, "--workspace", workspace, "--timezone", TIMEZONE)


def ingest_without_kpis(workspace: Path, export: Path) -> Cost:
    """The same command up to the point where the calls are stored and published."""
    script = (
        "import sys; from ccstats.pipelines import cli; from ccstats.analysis import ingest; "
        "ingest.refresh_days = lambda *_: None; cli.main(sys.argv[1:])"
    )
    return run_measured("-c", script, "ingest", export, "--workspace", workspace, "--timezone", TIMEZONE)


def write_next_day(log: Path, path: Path) -> None:
    """The log's last Monday again, a week later and under new ids."""
    with duckdb.connect() as connection:
        connection.read_csv(str(log)).create_view("log")
        connection.sql("""
            SELECT * REPLACE ('next-' || call_id AS call_id, arrived_at + INTERVAL 7 DAYS AS arrived_at)
            FROM log WHERE arrived_at::DATE = (SELECT date_trunc('week', max(arrived_at)) FROM log)
        """).write_csv(str(path))


def _against_bare(work: str, cost: Cost, bare: Cost) -> Figure:
    ratio = cost.wall_s / bare.wall_s
    met = ratio <= 3 and cost.memory_gb < 2
    return Figure(work, f"{cost}: {ratio:.1f} times", f"bare load: {bare}", "within 3 times, under 2 GB", met)


def measure(calls: int = CALLS) -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        log, day, workspace = (Path(name) / part for part in ("log.csv", "day.csv", "workspace"))
        # A child starts with its parent's peak memory on record, so this process must stay small.
        run_measured("-m", __spec__.name, str(calls), log, day)
        bare = bare_load(log)
        alone = ingest_without_kpis(Path(name) / "alone", log)
        first = ingest(workspace, log)
        added = ingest(workspace, log, day)
        unchanged = ingest(workspace, log, day)
    share = added.wall_s / first.wall_s
    return [
        _against_bare(f"ingest {calls:,} calls, with their KPIs and checks", first, bare),
        _against_bare("the same without KPIs and checks", alone, bare),
        Figure("add one day", f"{added}: {share:.2f} of it", "the first load", "a fifth", share <= 0.2),
        Figure("find both files unchanged", str(unchanged)),
    ]


if __name__ == "__main__":
    write_log(Path(sys.argv[2]), int(sys.argv[1]))
    write_next_day(Path(sys.argv[2]), Path(sys.argv[3]))
