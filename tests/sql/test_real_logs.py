from datetime import date

from ccstats.warehouse import Workspace, last_complete_week
from tests.warehouse.logs import fetch


def test_a_report_of_counts_keeps_its_own_intervals_and_its_missing_weekdays(cli, real_data, tmp_path):
    assert cli("ingest", real_data / "us-bank-5min", "--timezone", "America/New_York").status == 0
    workspace = Workspace(tmp_path / "ccstats-workspace")
    totals = "SELECT count(*), sum(offered), count(answered) FROM kpi_interval WHERE queue = '(all)'"
    assert fetch(workspace, totals) == [(27_716, 5_323_661, 0)]
    missing = (
        "SELECT status, list(strftime(day, '%m-%d') ORDER BY day) FROM calendar "
        "WHERE queue = '(all)' AND status <> 'open' AND isodow(day) <= 5 GROUP BY status"
    )
    # Memorial Day, Independence Day and Labor Day are holidays; the other three are unexplained.
    assert dict(fetch(workspace, missing)) == {
        "closed": ["05-26", "07-04", "09-01"],
        "gap": ["04-04", "04-07", "10-14"],
    }
    with workspace.read() as connection:
        assert last_complete_week(connection) == date(2003, 10, 20)


def test_every_grain_of_the_bank_log_adds_up_to_its_published_totals(cli, real_data, tmp_path):
    assert cli("ingest", real_data / "anonymous-bank", "--timezone", "Asia/Jerusalem").status == 0
    workspace = Workspace(tmp_path / "ccstats-workspace")
    for view in ("kpi_interval", "kpi_daily", "kpi_weekly"):
        totals = fetch(
            workspace, f"SELECT sum(answered), sum(abandoned) FROM {view} GROUP BY queue = '(all)'"
        )
        assert totals == [(166_768, 33_171)] * 2
    gaps = fetch(workspace, "SELECT day FROM calendar WHERE queue = '(all)' AND status = 'gap'")
    assert gaps == [(date(1999, 1, 11),), (date(1999, 1, 12),)]
    with workspace.read() as connection:
        assert last_complete_week(connection) == date(1999, 6, 21)
