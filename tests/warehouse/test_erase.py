import pytest

from ccstats.warehouse import Workspace
from tests.warehouse.logs import fetch

LOG = """\
call_id,queue,arrived_at,outcome,wait_s,caller
1,sales,2026-01-05 09:00:00,abandoned,30,+44 20 7946 0123
2,sales,2026-01-05 09:10:00,answered,5,+442079460123
3,sales,2026-01-05 09:20:00,answered,5,+44 20 7946 0456
"""


@pytest.mark.parametrize("storage", ["hashed", "readable"])
def test_an_erased_caller_leaves_the_files_bytes_but_not_the_figures(cli, tmp_path, storage):
    (tmp_path / "ccstats.toml").write_text(f"timezone = 'UTC'\n[ingest]\ncallers = '{storage}'")
    (tmp_path / "log.csv").write_text(LOG)
    assert cli("ingest", "log.csv").status == 0
    workspace = Workspace(tmp_path / "ccstats-workspace")
    (erased,), _, (kept,) = fetch(workspace, "SELECT caller FROM calls ORDER BY arrived_at")
    figures = "SELECT DISTINCT offered, identified, repeat_calls FROM kpi_daily"
    assert fetch(workspace, figures) == [(3, 3, 1)]
    assert erased.encode() in workspace.database.read_bytes()

    assert "from 2 rows" in cli("erase", "+44 (20) 7946-0123").out
    stored = b"".join(path.read_bytes() for path in workspace.root.rglob("*") if path.is_file())
    assert (erased.encode() in stored, kept.encode() in stored) == (False, True)
    assert fetch(workspace, figures) == [(3, 1, 0)]
    assert "No stored row" in cli("erase", "+44 20 7946 0999").err


@pytest.mark.parametrize(
    ("typed", "storage", "left"),
    [
        ("+44 20 7946 0123", "hashed", "national form (without +44) was left: it is in 1 of"),
        ("442079460123", "hashed", "national form (without +44) was left: it is in 1 of"),
        ("020 7946 0123", "readable", "international form (with +) was left: it is in 2 of"),
    ],
)
def test_without_a_country_code_the_other_form_is_said_to_be_left(cli, tmp_path, typed, storage, left):
    (tmp_path / "ccstats.toml").write_text(f"timezone = 'UTC'\n[ingest]\ncallers = '{storage}'")
    (tmp_path / "log.csv").write_text(LOG + "4,sales,2026-01-05 09:30:00,answered,5,020 7946 0123\n")
    cli("ingest", "log.csv")
    assert left in cli("erase", typed).err
