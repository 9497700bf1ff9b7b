"""A string is a path, wherever the warehouse or the report takes one."""

from pathlib import Path

import pytest

from ccstats.errors import InputError
from ccstats.report import write_index, write_report
from ccstats.warehouse import Workspace, replacing
from ccstats.warehouse.catalogue import export_parquet
from tests.warehouse.logs import MONDAY, build, fetch, working_day


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_workspace_named_by_a_string_is_the_one_named_by_its_path():
    assert Workspace("ws") == Workspace(Path("ws"))
    with pytest.raises(InputError, match="ws holds no warehouse"), Workspace("ws").read():
        pass
    build("ws", working_day(MONDAY))
    assert fetch(Workspace("ws"), "SELECT count(*) FROM calls") == [(48,)]


def test_reports_and_exports_go_to_a_folder_named_by_a_string():
    with build("ws", working_day(MONDAY)).read() as connection:
        written = write_report(connection, "out")
        paths = [written.html, written.workbook, write_index(connection, "out")]
        paths += export_parquet(connection, "out", ["calls"])
    assert paths == [
        Path("out", name) for name in ("2026-W02.html", "2026-W02.xlsx", "index.html", "calls.parquet")
    ]
    assert all(path.exists() for path in paths)


def test_a_file_named_by_a_string_is_replaced():
    with replacing("out/note.txt") as draft:
        draft.write_text("new")
    assert Path("out/note.txt").read_text() == "new"
