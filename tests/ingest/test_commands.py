"""`ingest`, `inspect`, `loads` and `undo`, on a real workspace."""

import gzip
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.ingest.conftest import HEADER

WAREHOUSE = Path("ccstats-workspace/warehouse.duckdb")
UNKNOWN = "Start,Status,Wait\n2026-03-13T09:00:00Z,Answered,5\n2026-03-13T09:01:00Z,Lost,9\n"


def export(name, *days, suffix="", bad_rows=0):
    rows = [f"{day},q,2026-03-{day:02} 09:00:00{suffix},answered,5,60,0,Ann,+442079460000" for day in days]
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join([HEADER, *rows, *["nonsense"] * bad_rows, ""]))
    return name


def query(cli, sql):
    return [tuple(row.values()) for row in cli("query", sql, "--format", "json").json()]


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        ("", ["--timezone", "UTC"], "is empty"),
        (HEADER + "\n", ["--timezone", "UTC"], "no rows"),
        ("a,b\n1,2\n", ["--timezone", "UTC"], "bad.csv holds no calls"),
        ("arrived_at,outcome\n2026-03-02 09:00,answered\n", ["--format", "calls"], "no column wait_s"),
        (f"{HEADER}\n1,q,2026-03-02 09:00,answered,5,,,,+442079460000\n", [], "--timezone"),
        (UNKNOWN, ["--format", "cals"], "Did you mean calls?"),
        (UNKNOWN, ["absent.csv"], "no such file"),
    ],
)
def test_bad_input_gets_one_message_and_stores_nothing(cli, content, arguments, message):
    Path("bad.csv").write_text(content)
    outcome = cli("ingest", "bad.csv", *arguments)
    assert (outcome.status, outcome.err.count("Error:")) == (2, 1)
    assert message in outcome.err
    assert not WAREHOUSE.parent.exists()


def test_a_folder_over_time(cli):
    export("in/monday.csv", 2)
    export("in/ragged.csv", 3, bad_rows=1)
    export("in/holiday.csv")
    for name in ("README.txt", "scenario.toml", ".hidden", "~$book.xlsx", "upload.csv.part", "unknown.csv"):
        Path("in", name).write_text("not an export\n")
    outcome = cli("ingest", "in", "--timezone", "Europe/London")
    assert outcome.status == 2
    assert "2 files failed" in outcome.err
    assert "unknown.csv is not a table" in outcome.err
    assert "ragged.csv: 1 of 2 rows were rejected, first line 3" in outcome.err
    assert query(cli, "SELECT sum(offered) FROM kpi_weekly WHERE queue = 'q'") == [(2,)]

    Path("in/unknown.csv").unlink()
    published = WAREHOUSE.stat()
    assert cli("ingest", "in").status == 2
    Path("ccstats.toml").write_text("[ingest]\nmax_reject_share = 0.5\n")
    outcome = cli("ingest", "in/*.csv")
    assert (outcome.status, "Reading" in outcome.err) == (0, False)
    assert WAREHOUSE.stat().st_mtime_ns == published.st_mtime_ns

    export("in/monday.csv", 2, 4)
    assert "1 rows read; 1 added" in cli("ingest", ".").out
    assert [load["added"] for load in cli("loads", "--json").json()["loads"]] == [1, 1, 1]
    assert cli("undo", "ragged.csv").status == 0
    assert query(cli, "SELECT day(day) FROM kpi_daily WHERE queue = 'q' AND offered > 0 ORDER BY 1") == [
        (2,),
        (4,),
    ]
    Path("in/monday.csv").write_text("")
    assert cli("ingest", "in").status == 0
    assert cli("undo", "99").status == 2
    assert b"2079460000" not in WAREHOUSE.read_bytes()


def test_offsets_give_a_zone_for_days_but_not_for_reading_local_times(cli):
    outcome = cli("ingest", export("zoned.csv", 6, suffix="+05:30"))
    assert (outcome.status, "Asia/Kolkata" in outcome.err) == (0, True)
    assert query(cli, "SELECT sum(offered) FROM kpi_daily WHERE queue = 'q'") == [(1,)]
    assert cli("ingest", export("local.csv", 7)).status == 2
    assert cli("ingest", "local.csv", "--timezone", "Asia/Colombo").status == 0
    assert query(cli, "SELECT timezone FROM workspace_settings") == [("Asia/Colombo",)]


def test_from_inspect_to_a_load(cli):
    Path("acd.csv").write_text(UNKNOWN)
    outcome = cli("inspect", "acd.csv", "--save", "acd.toml")
    assert "Outcomes: answered 1, abandoned 1" in outcome.out
    assert tomllib.loads(outcome.out) == tomllib.loads(Path("acd.toml").read_text())
    assert not WAREHOUSE.parent.exists()
    assert cli("ingest", "acd.csv", "--format", "acd.toml").status == 0
    Path("ccstats.toml").write_text('[ingest]\nmappings = ["acd.toml"]\n')
    assert "Format: my-acd" in cli("inspect", "acd.csv").out
    assert "unchanged since load 1" in cli("ingest", "acd.csv").out


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ('[ingest.formats.calls]\ndate_ordre = "day-first"', "has no setting date_ordre"),
        ("[ingest.formats.pigeon]", "no format called pigeon"),
        ('[ingest]\nencoding = "runes"', "line 2: ingest.encoding"),
        ('[ingest]\nmappings = ["calls.csv"]', "calls.csv is not valid TOML"),
    ],
)
def test_wrong_settings(cli, config, message):
    Path("ccstats.toml").write_text(config)
    outcome = cli("ingest", export("calls.csv", 2), "--timezone", "UTC")
    assert outcome.status == 2
    assert message in outcome.err


def test_a_folder_of_the_users_own_in_the_workspace_is_left_alone(cli):
    export("in/monday.csv", 2)
    Path("scratch").mkdir()
    Path("scratch/notes.txt").write_text("mine")
    assert cli("ingest", "in", "--workspace", ".", "--timezone", "UTC").status == 0
    assert Path("scratch/notes.txt").read_text() == "mine"


def test_an_export_that_a_killed_run_had_unpacked_is_removed_by_the_next(cli):
    def readable_copies():
        files = filter(Path.is_file, WAREHOUSE.parent.rglob("*"))
        return [file for file in files if b"442079460000" in file.read_bytes()]

    Path("calls.csv.gz").write_bytes(gzip.compress(Path(export("in/monday.csv", 2)).read_bytes()))
    arguments = ["ingest", "calls.csv.gz", "--timezone", "UTC"]
    dies_while_loading = (
        "import os; from ccstats.ingest.store.loader import Loader; from ccstats.pipelines.cli import main; "
        f"Loader.load = lambda *_, **__: os._exit(9); main({arguments})"
    )
    assert subprocess.run([sys.executable, "-c", dies_while_loading], check=False).returncode == 9
    [copy] = readable_copies()
    assert os.name == "nt" or copy.parent.stat().st_mode & 0o077 == 0

    assert cli(*arguments).status == 0
    assert readable_copies() == []
