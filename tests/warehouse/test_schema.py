import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from ccstats.errors import CcstatsError, InputError
from ccstats.warehouse import Workspace, migrations, publish, start_run
from ccstats.warehouse.catalogue import empty_warehouse
from ccstats.warehouse.results import prune_history
from tests.warehouse.logs import build, call, fetch

LATER = """\
CREATE TABLE history.moods ( -- One queue's mood.
    run_id INTEGER NOT NULL, -- The run.
    mood DOUBLE -- How it feels; it's a share.
);
"""


@pytest.fixture
def workspace(tmp_path):
    return build(tmp_path / "workspace", [call("2026-01-05 10:00")])


@pytest.fixture
def later_release(workspace, tmp_path, monkeypatch):
    folder = Path(shutil.copytree(str(migrations.MIGRATIONS), tmp_path / "migrations"))
    (folder / "0900").mkdir()
    (folder / "0900" / "moods.sql").write_text(LATER)
    monkeypatch.setattr(migrations, "MIGRATIONS", folder)


def test_every_public_table_and_column_has_a_comment():
    with empty_warehouse() as connection:
        bare = connection.execute(
            """
            FROM (
                SELECT schema_name, table_name, column_name, comment FROM duckdb_columns() WHERE NOT internal
                UNION ALL SELECT schema_name, table_name, NULL, comment FROM duckdb_tables()
                UNION ALL SELECT schema_name, view_name, NULL, comment FROM duckdb_views() WHERE NOT internal
            )
            WHERE schema_name IN ('main', 'history') AND comment IS NULL
            """
        ).fetchall()
    assert bare == []


@pytest.mark.usefixtures("later_release")
def test_a_later_migration_applies_on_read_and_keeps_the_data(workspace):
    comments = fetch(workspace, "SELECT comment FROM duckdb_columns() WHERE column_name = 'mood'")
    assert comments == [("How it feels; it's a share.",)] * 2
    assert fetch(workspace, "SELECT max(version) FROM schema_versions") == [(900,)]
    assert fetch(workspace, "SELECT DISTINCT offered FROM kpi_weekly") == [(1,)]


@pytest.mark.usefixtures("later_release")
def test_a_migration_never_overwrites_an_analysts_table(workspace):
    with duckdb.connect(workspace.database) as analyst:
        analyst.execute("CREATE TABLE moods AS SELECT 1")
    before = workspace.database.read_bytes()
    with pytest.raises(CcstatsError, match="rename it"):
        fetch(workspace, "FROM calls")
    assert workspace.database.read_bytes() == before


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("INSERT INTO schema_versions VALUES (9999)", "Upgrade ccstats"),
        ("DROP TABLE schema_versions", "not a ccstats"),
    ],
)
def test_a_newer_or_foreign_schema_is_refused_untouched(workspace, change, message):
    with duckdb.connect(workspace.database) as connection:
        connection.execute(change)
    before = workspace.database.read_bytes()
    for opening in (workspace.read, workspace.update):
        with pytest.raises(InputError, match=message), opening():
            pass
    assert workspace.database.read_bytes() == before


@pytest.mark.usefixtures("later_release")
def test_views_show_the_latest_run_and_old_runs_expire_except_forecasts(workspace):
    with workspace.update() as connection:
        connection.execute("CREATE OR REPLACE TABLE history.forecast AS FROM history.moods")
        for mood in (0.1, 0.2, float("nan")):
            frame = pd.DataFrame({"mood": [mood]})
            publish(connection, start_run(connection, "estimate"), {"moods": frame, "forecast": frame})
        assert connection.execute("FROM moods").fetchall() == [(None,)]
        connection.execute("UPDATE runs SET started_at = now() - to_days((400 - 100 * run_id)::INTEGER)")
        for keep_days, kept in ((365, [1, 2, 3]), (250, [2, 3]), (0, [3])):
            prune_history(connection, keep_days)
            assert connection.execute(
                "SELECT list(run_id ORDER BY run_id) FROM history.moods"
            ).fetchone() == (kept,)
        assert connection.execute("SELECT count(*) FROM history.forecast").fetchone() == (3,)
        publish(connection, start_run(connection, "estimate"), {"moods": pd.DataFrame()})
        assert connection.execute("FROM moods").fetchall() == []


def test_a_file_in_place_of_the_workspace_is_bad_input(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a folder"), Workspace(tmp_path / "file").update():
        pass
