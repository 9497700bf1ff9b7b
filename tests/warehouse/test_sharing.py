"""The warehouse beside analysts, other loads, kills and full disks, each in a real process."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import pytest

from ccstats.errors import CcstatsError, InputError, PassingFault
from ccstats.warehouse import Limits, Unchanged, Workspace
from tests.warehouse.logs import build, call, fetch, insert, weekdays, working_day

LOAD = """
import os, sys, pathlib
from ccstats.warehouse import Workspace
def load(rows=1):
    with Workspace(pathlib.Path(sys.argv[1]).parent).update() as connection:
        connection.sql(f"INSERT INTO rejects (file, line, reason) SELECT 'f', 1, uuid() FROM range({rows})")
        pause()
def pause(): pass
"""
CONNECT = "import duckdb, sys; c = duckdb.connect(sys.argv[1])"
PAUSE = "print('ready', flush=True); sys.stdin.readline()"
CRASHED_ANALYST = """
import duckdb, os, sys
connection = duckdb.connect(sys.argv[1])
connection.execute("CREATE TABLE notes AS SELECT 'kept' AS note")
os._exit(0)
"""


@pytest.fixture(scope="module")
def three_calls(tmp_path_factory):
    return build(tmp_path_factory.mktemp("three"), [call("2026-01-05 10:00")] * 3).database.read_bytes()


@pytest.fixture
def workspace(tmp_path, three_calls):
    (tmp_path / "warehouse.duckdb").write_bytes(three_calls)
    return Workspace(tmp_path, Limits(holder_wait_s=20))


def run(code, workspace, python=sys.executable):
    return subprocess.run(
        [python, "-c", code, workspace.database], capture_output=True, text=True, timeout=120
    )


@contextmanager
def paused(code, workspace):
    """Runs `code` until it says that it is ready; closing its input lets it go on."""
    arguments = [sys.executable, "-c", code, workspace.database]
    with subprocess.Popen(arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "ready\n"
        yield process


def add_call(workspace):
    with workspace.update() as connection:
        insert(connection, "calls", [call("2026-01-05 11:00")])


def row_count(workspace, table="calls"):
    return fetch(workspace, f"SELECT count(*) FROM {table}")[0][0]


def test_an_open_reader_neither_blocks_a_load_nor_sees_it(workspace):
    code = f"import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True); {PAUSE}\n"
    with paused(code + "print(len(c.sql('FROM calls').fetchall()))", workspace) as reader:
        add_call(workspace)
        assert reader.communicate()[0] == "3\n"
    assert row_count(workspace) == 4


def test_readers_in_this_process_keep_their_state_while_new_ones_see_the_load(workspace):
    with workspace.read() as ours, duckdb.connect(workspace.database, read_only=True) as theirs:
        add_call(workspace)
        assert [len(reader.sql("FROM calls").fetchall()) for reader in (ours, theirs)] == [3, 3]
        assert row_count(workspace) == 4


def test_a_read_write_holder_is_waited_for_then_named(workspace):
    code = f"{CONNECT}; c.sql('CREATE TABLE mine AS SELECT 1'); {PAUSE}"
    with paused(code, workspace) as holder:
        with pytest.raises(PassingFault, match=rf"open for writing in .*PID {holder.pid}\b"):
            add_call(Workspace(workspace.root, Limits(holder_wait_s=0.2)))
        threading.Timer(0.3, holder.stdin.close).start()
        add_call(workspace)
    assert (row_count(workspace), row_count(workspace, "mine")) == (4, 1)


def test_no_write_is_accepted_that_a_running_load_would_lose(workspace):
    with workspace.update():
        assert "lock" in run(CRASHED_ANALYST, workspace).stderr


def test_a_write_that_slips_past_the_lock_stops_the_load(workspace):
    with pytest.raises(PassingFault, match="Something else wrote"), workspace.update():
        workspace.database.read_bytes()  # closing any handle frees a POSIX lock
        run(CRASHED_ANALYST, workspace)
    assert row_count(workspace, "notes") == 1


def test_analysts_tables_views_and_leftover_log_survive(workspace):
    with duckdb.connect(workspace.database) as analyst:
        analyst.execute("CREATE SCHEMA mine; CREATE VIEW mine.recent AS FROM warehouse.main.calls")
    run(CRASHED_ANALYST, workspace)
    assert Path(f"{workspace.database}.wal").exists()
    workspace.database.chmod(0o640)
    add_call(workspace)
    assert (fetch(workspace, "FROM notes"), row_count(workspace, "mine.recent")) == ([("kept",)], 4)
    assert {path.name for path in workspace.root.iterdir()} <= {"warehouse.duckdb", ".lock"}
    assert workspace.database.stat().st_mode & 0o777 == 0o640


def test_two_loads_at_once_lose_nothing(workspace):
    with paused(f"{LOAD}\ndef pause(): {PAUSE}\nload()", workspace) as first:
        with pytest.raises(PassingFault, match="Another ccstats run"):
            add_call(Workspace(workspace.root, Limits(update_wait_s=0)))
        threading.Timer(0.3, first.stdin.close).start()
        add_call(workspace)
    assert (row_count(workspace), row_count(workspace, "rejects")) == (4, 1)


@pytest.mark.parametrize(
    ("moment", "loaded"),
    [
        ("pause = kill", 0),
        (
            "pathlib.Path.replace = lambda a, b: kill() if b.suffix == '.duckdb' else os.replace(a, b)",
            0,
        ),
        (
            "pathlib.Path.replace = lambda a, b: (os.replace(a, b), b.suffix == '.duckdb' and kill())",
            1,
        ),
    ],
    ids=["while loading", "just before the swap", "just after the swap"],
)
def test_a_kill_leaves_the_old_state_or_the_new_and_the_next_run_recovers(workspace, moment, loaded):
    run(CRASHED_ANALYST, workspace)
    killed = run(f"{LOAD}\ndef kill(): os.kill(os.getpid(), 9)\n{moment}\nload()", workspace)
    assert killed.returncode == -signal.SIGKILL
    assert (row_count(workspace), row_count(workspace, "rejects")) == (3, loaded)
    add_call(workspace)
    assert [row_count(workspace, table) for table in ("calls", "rejects", "notes")] == [4, loaded, 1]
    assert {path.name for path in workspace.root.iterdir()} <= {"warehouse.duckdb", ".lock"}


@pytest.mark.parametrize("room", [0.5, 1.2], ids=["while copying", "while loading"])
def test_a_full_disk_leaves_the_old_state(workspace, room):
    before = workspace.database.read_bytes()
    limit = f"import resource; resource.setrlimit(resource.RLIMIT_FSIZE, ({int(room * len(before))},) * 2)"
    failed = run(f"{LOAD}\n{limit}\nload(300_000)", workspace)
    assert "PassingFault: The disk is full" in failed.stderr
    assert workspace.database.read_bytes() == before
    assert not (workspace.root / ".draft").exists()


@pytest.mark.parametrize("failure", [InputError("bad export"), Unchanged()])
def test_a_first_load_that_stores_nothing_leaves_nothing(tmp_path, failure):
    with suppress(InputError), Workspace(tmp_path / "new").update():
        raise failure
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: b"a,b\n1,2\n",
        lambda data: data[:20_000],
        lambda data: data[:12_288].ljust(len(data), b"x"),
    ],
    ids=["empty", "text", "truncated", "overwritten"],
)
def test_a_damaged_file_is_named_and_left_alone(workspace, damage):
    damaged = damage(workspace.database.read_bytes())
    workspace.database.write_bytes(damaged)
    for action in (add_call, row_count):
        with pytest.raises(CcstatsError, match=r"warehouse\.duckdb cannot be read"):
            action(workspace)
    assert workspace.database.read_bytes() == damaged


def test_work_beyond_the_memory_cap_spills(workspace):
    with Workspace(workspace.root, Limits(memory_gb=0.1, threads=1)).update() as connection:
        connection.execute(
            "CREATE TEMP TABLE large AS SELECT hash(range), hash(-range) FROM range(8_000_000)"
        )
        assert connection.execute("FROM duckdb_temporary_files()").fetchall()


@pytest.mark.parametrize("client", ["this DuckDB", "DuckDB 1.4"])
def test_every_view_reads_the_same_in_an_analysts_client_and_zone(tmp_path, client):
    python = sys.executable if client == "this DuckDB" else os.environ.get("CCSTATS_OLD_DUCKDB_PYTHON")
    if not python:
        pytest.skip("CCSTATS_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.4")
    calls = [row | {"agent": "ann", "talk_s": 60} for day in weekdays(1) for row in working_day(day)]
    workspace = build(tmp_path, calls, timezone="Asia/Kolkata")
    with workspace.update(scrub=True):
        pass
    summary = """
views = c.sql("SELECT schema_name || '.' || view_name FROM duckdb_views() WHERE NOT internal").fetchall()
for (view,) in sorted(views):
    rows = c.sql(f"FROM {view}").fetchall()
    digest[view] = sorted(str([v.timestamp() if hasattr(v, 'timestamp') else v for v in row]) for row in rows)
"""
    with workspace.read() as connection:
        ours = {}
        exec(summary, {"c": connection, "digest": ours})
    opening = CONNECT + "; digest = {}; c.sql(\"SET TimeZone = 'Pacific/Honolulu'\")"
    analyst = run(
        f"{opening}{summary}print(digest); c.sql('CREATE TABLE mine AS FROM kpi_daily')", workspace, python
    )
    assert analyst.stdout == f"{ours}\n", analyst.stderr
    add_call(workspace)
    assert row_count(workspace, "mine") == len(ours["main.kpi_daily"]) == 10
