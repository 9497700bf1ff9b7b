import csv
import io

import duckdb
import pytest

from tests.warehouse.logs import build, call

ODD_QUEUE = '=1+1 "\x1b[31m[bold]'


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    calls = [call("2026-07-06 10:00", queue=ODD_QUEUE, wait_s=12.5)]
    return build(tmp_path_factory.mktemp("commands"), calls, timezone="Europe/Paris")


@pytest.fixture
def query(cli, workspace):
    return lambda *arguments: cli("query", *arguments, "--workspace", workspace.root)


def test_json_is_a_list_of_objects_with_plain_values(query):
    sql = "-- hi\nSELECT queue, arrived_at, day, 1.5 x, 'nan'::DOUBLE x, [day] AS days FROM dated_calls"
    assert query(sql, "--format", "json").json() == [
        {
            "queue": ODD_QUEUE,
            "arrived_at": "2026-07-06T10:00:00+02:00",
            "day": "2026-07-06",
            "x": 1.5,
            "x_": None,
            "days": ["2026-07-06"],
        }
    ]
    assert query("FROM rejects", "--format", "json").json() == []
    assert len(query("FROM range(25000)", "--format", "json").json()) == 25000


def test_text_stays_text_in_csv_and_in_the_terminal(query):
    out = query("SELECT queue, -wait_s AS wait, agent FROM calls", "--format", "csv").out
    assert list(csv.reader(io.StringIO(out))) == [["queue", "wait", "agent"], [f"'{ODD_QUEUE}", "-12.5", ""]]
    assert query("SELECT queue, wait_s FROM calls").out.splitlines()[2] == '=1+1 "\\x1b[31m[bold]    12.5'


@pytest.mark.parametrize(
    "sql", ["PIVOT calls ON outcome USING count(*)", "DESCRIBE calls", "EXPLAIN FROM calls", "SHOW TABLES"]
)
def test_every_way_of_reading_works(query, sql):
    outcome = query(sql)
    assert (outcome.status, bool(outcome.out)) == (0, True)


@pytest.mark.parametrize(
    "sql",
    [
        "",
        "SELEC 1",
        "SELECT nonsense FROM calls",
        "SELECT queue::INTEGER FROM calls",
        "DELETE FROM calls",
        "SELECT 1; COPY calls TO 'out.csv'",
        "COPY (PIVOT calls ON outcome USING count(*)) TO 'out.csv'",
        "EXPLAIN ANALYZE COPY calls TO 'out.csv'",
        "ATTACH 'other.duckdb'",
        "LOAD excel",
        "SET enable_external_access = true",
        "FROM glob('*')",
    ],
)
def test_bad_sql_and_anything_but_reading_exit_2(query, workspace, tmp_path, sql):
    before = workspace.database.read_bytes()
    outcome = query(sql)
    assert (outcome.status, outcome.out, outcome.err[:6]) == (2, "", "Error:")
    assert (list(tmp_path.iterdir()), workspace.database.read_bytes()) == ([], before)


@pytest.mark.parametrize(
    "arguments",
    [
        ["query", "SELECT 1"],
        ["check"],
        ["export"],
        ["erase", "555"],
        ["estimate"],
        ["dictionary", "--workspace", "w"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_missing_workspace_is_named_and_not_created(cli, tmp_path, arguments):
    outcome = cli(*arguments)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])
    assert "holds no warehouse" in outcome.err


def test_export_writes_parquet_that_reads_back_the_same(cli, workspace, tmp_path):
    assert cli("export", "it's out", "--workspace", workspace.root).status == 0
    with workspace.read() as connection:
        for name in ("calls", "kpi_weekly", "rejects"):
            exported = duckdb.read_parquet(str(tmp_path / "it's out" / f"{name}.parquet"))
            assert exported.fetchall() == connection.sql(f"FROM {name}").fetchall()
    chosen = cli("export", "some", "--table", "history.forecast", "--workspace", workspace.root)
    assert chosen.out == "some/history.forecast.parquet\n"
    assert cli("export", "none", "--table", "nonsense", "--workspace", workspace.root).status == 2


def test_the_dictionary_needs_no_workspace(cli, workspace):
    text = cli("dictionary").out
    assert "| `sl1` | DOUBLE | Answered within tau_s / offered. |" in text.split("## kpi_weekly")[1]
    assert cli("dictionary", "--workspace", workspace.root).out == text
