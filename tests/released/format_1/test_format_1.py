"""A workspace that the first release wrote opens whole, and goes on working."""

import json
import tarfile
from pathlib import Path

import pytest

from ccstats.warehouse import Workspace
from tests.released.format_1.make import HERE, digest

ROWS = json.loads((HERE / "rows.json").read_text("utf-8"))
LOADED = [name for name in ROWS if name.startswith("ingest.")] + [
    f"main.{name}" for name in ("calls", "interval_counts", "agent_events", "loads", "rejects", "notes")
]
# The calendar gives a rarely used queue rows of zeros after its last call, where format 1 had none.
ADDED = {
    "main.calendar": "day > DATE '2025-03-05'",
    "main.kpi_daily": "day > DATE '2025-03-05' AND offered = 0",
    "main.calendar_weeks": "week > DATE '2025-03-05'",
    "main.kpi_weekly": "week > DATE '2025-03-05' AND offered = 0",
}


@pytest.fixture(autouse=True)
def _unpacked(cli):
    with tarfile.open(HERE / "centre.tar.xz") as archive:
        archive.extractall(filter="data")


def old_rows(table):
    return f"(FROM {table} WHERE NOT (queue = 'shop' AND {ADDED[table]}))" if table in ADDED else table


def changed(tables):
    with Workspace(Path("ccstats-workspace")).read() as connection:
        return [
            name for name in tables if digest(connection, old_rows(name), ROWS[name][2]) != ROWS[name][:2]
        ]


def test_every_table_and_view_has_the_rows_that_it_had():
    assert ROWS["main.calls"][0] > 2000
    assert changed(ROWS) == []


def test_its_files_are_known_again_and_the_job_gives_much_the_same_plan(cli):
    hours = "SELECT team, sum(agent_hours) AS hours FROM staffing_daily GROUP BY ALL ORDER BY ALL"
    before = cli("query", hours, "--format", "json").json()
    job = cli("run", "exports", "--no-prefect")
    assert job.status == 0, job.err
    assert changed(LOADED) == []
    assert cli("query", "SELECT count(*) AS runs FROM runs", "--format", "json").json() == [{"runs": 9}]
    after = cli("query", hours, "--format", "json").json()
    # The models have changed since, so an interval may need one agent more or fewer.
    assert after == [row | {"hours": pytest.approx(row["hours"], rel=0.03)} for row in before]
    assert "agent hours" in Path(job.out.strip()).read_text("utf-8")


def test_a_load_can_be_taken_back_and_the_erased_caller_stays_out_when_it_returns(cli):
    callers = "SELECT count(*) AS calls, count(caller) AS identified, count(DISTINCT caller) AS n FROM calls"
    before = cli("query", callers, "--format", "json").json()
    assert cli("undo", "exports/first.csv").status == 0
    assert cli("query", callers, "--format", "json").json()[0]["calls"] < before[0]["calls"] / 2
    assert cli("ingest", "exports").status == 0
    assert cli("query", callers, "--format", "json").json() == before
