from datetime import date

import pytest

from ccstats.analysis.context import Context
from ccstats.config import Settings
from ccstats.errors import InputError
from ccstats.warehouse import Unchanged
from tests.warehouse.logs import build, call, count, fetch


def update_with(workspace, **settings):
    with Context(workspace, Settings(**settings)).update():
        raise Unchanged


def test_a_changed_setting_takes_effect_at_the_next_update_and_is_remembered(tmp_path, caplog):
    workspace = build(tmp_path, [call("2026-01-05 10:20", wait_s=25)])
    with Context(workspace, Settings(tau_s=30)).read():
        assert "do not use tau_s = 30.0 yet" in caplog.text
    with Context(workspace, Settings(tau_s=30)).update():
        raise Unchanged(keep_settings=False)
    assert fetch(workspace, "SELECT tau_s FROM workspace_settings") == [(20,)]
    update_with(workspace, tau_s=30, interval_minutes=15, week_start="sunday")
    update_with(workspace)
    rows = fetch(workspace, "SELECT DISTINCT sl1, minute_of_day, week FROM kpi_interval")
    assert rows == [(1, 615, date(2026, 1, 4))]


def test_another_zone_is_refused_but_another_name_for_it_is_not(tmp_path):
    workspace = build(tmp_path, [call("2026-01-05 10:00")], timezone="Asia/Kolkata")
    before = workspace.database.read_bytes()
    with pytest.raises(InputError, match="Asia/Kolkata, but Europe/Paris"):
        update_with(workspace, timezone="Europe/Paris")
    update_with(workspace, timezone="Asia/Calcutta")
    assert workspace.database.read_bytes() == before


def test_a_given_zone_replaces_an_inferred_one_without_moving_calls(tmp_path):
    workspace = build(tmp_path, [call("2026-01-05 23:30+00")], timezone_inferred=True)
    instants = fetch(workspace, "SELECT arrived_at FROM calls")
    update_with(workspace, timezone="Europe/Paris")
    assert fetch(workspace, "SELECT DISTINCT day FROM kpi_daily") == [(date(2026, 1, 6),)]
    assert fetch(workspace, "SELECT arrived_at FROM calls") == instants
    with pytest.raises(InputError):
        update_with(workspace, timezone="UTC")


@pytest.mark.parametrize(
    ("preferred", "exported", "used"), [(15, 60, 60), (60, 15, 60), (20, 30, 60), (None, 45, 180)]
)
def test_counts_are_summed_to_longer_intervals_but_never_split(tmp_path, caplog, preferred, exported, used):
    workspace = build(tmp_path, counts=[count("2026-01-05 09:00", 50, exported)], interval_minutes=preferred)
    assert fetch(
        workspace, "SELECT DISTINCT epoch(interval_end - interval_start), offered FROM kpi_interval"
    ) == [(60 * used, 50)]
    assert ("cannot be split" in caplog.text) == (preferred not in (None, used))


def test_an_exports_service_level_holds_only_for_its_own_threshold(tmp_path):
    workspace = build(tmp_path, counts=[count("2026-01-05 09:00", 50, answered_in_tau=40)])
    for tau_s, sl1 in ((30, None), (20, 0.8)):
        update_with(workspace, tau_s=tau_s)
        assert fetch(workspace, "SELECT DISTINCT sl1 FROM kpi_daily") == [(sl1,)]
