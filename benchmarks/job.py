"""The whole job without Prefect: on 1 and 10 million synthetic calls, and on the Anonymous Bank's."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from .figures import Figure
from .ingest import CALLS, Cost, bare_load, run_measured
from .large_log import TEAMS, TIMEZONE

WEEKLY_QUERY = "SELECT * FROM kpi_weekly ORDER BY week, queue"


def make_log(path: Path, calls: int, teams: int = TEAMS) -> Path:
    # In a child, because later children would start with this process's peak memory on record.
    run_measured("-m", "benchmarks.large_log", path, str(calls), str(teams))
    return path


def whole_job(export: Path, workspace: Path, *options: str | Path, timezone: str = TIMEZONE) -> Cost:
    return run_measured(
        "-m", "ccstats", "run", export, "--workspace", workspace, "--timezone", timezone, *options
    )


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        return [*_bank(Path(folder)), *_enterprise(Path(folder))]


def _bank(folder: Path) -> Iterator[Figure]:
    export = Path(os.environ.get("CCSTATS_REAL_DATA", "")) / "anonymous-bank"
    if not export.is_dir():
        yield Figure("the Anonymous Bank's 213,268 rows", "not measured: set CCSTATS_REAL_DATA")
        return
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "numba")
    try:
        costs = {
            name: whole_job(export, folder / name, "--no-prefect", timezone="Asia/Jerusalem")
            for name in ("first run, compiling", "later runs")
        }
    finally:
        del os.environ["NUMBA_CACHE_DIR"]
    for name, cost in costs.items():
        yield Figure(
            f"the Anonymous Bank's 213,268 rows, {name}", str(cost), "", "under 30 s", cost.wall_s < 30
        )


def _enterprise(folder: Path) -> Iterator[Figure]:
    # The samples warm numba's cache, so that compiling flatters no ratio.
    whole_job(Path(__file__).parent.parent / "data_samples", folder / "warm-up", "--no-prefect")
    small = whole_job(make_log(folder / "small.csv", CALLS // 10), folder / "small", "--no-prefect")
    log = make_log(folder / "large.csv", CALLS)
    bare, large = bare_load(log), whole_job(log, folder / "large", "--no-prefect")
    query = run_measured(
        "-m", "ccstats", "query", WEEKLY_QUERY, "--format", "csv", "--workspace", folder / "large"
    )
    ratio, growth = large.wall_s / bare.wall_s, large.wall_s / small.wall_s
    yield Figure(
        f"the whole job on {CALLS:,} calls in 50 queues",
        f"{large}: {ratio:.1f} times",
        f"bare load: {bare}",
        "within 15 times, under 3 GB",
        ratio <= 15 and large.memory_gb < 3,
    )
    yield Figure(
        "its growth from a tenth of the calls", f"{growth:.1f} times", str(small), "11 times", growth <= 11
    )
    yield Figure(
        "all of `kpi_weekly`, whole process", f"{query.wall_s:.2f} s", "", "under 1 s", query.wall_s < 1
    )
