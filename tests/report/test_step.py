import pandas as pd
import pytest

from ccstats.analysis.report import refresh_reports, report
from ccstats.errors import CcstatsError
from ccstats.warehouse import apply_settings
from tests.report.centres import calls, day, load, store, text_of


@pytest.fixture
def centre(tmp_path):
    return load(tmp_path / "ccstats-workspace", calls(range(28)))


def labels(written):
    return [each.label for each in written]


def test_the_command_prints_the_last_complete_week_and_backfills_a_range(cli, centre):
    assert cli("report").out.strip() == "ccstats-workspace/reports/2026-W13.html"
    paths = cli("report", "--from", "2026-W01", "--to", "2026-w11").out.split()
    assert [path[-13:] for path in paths] == ["2026-W10.html", "2026-W11.html"]
    index = text_of(centre.workspace.reports / "index.html")
    assert index.index("2026-W13") < index.index("2026-W11") < index.index("2026-W10")
    assert "2 to 8 March 2026 met 560 80.0% 10.0%" in index
    assert len(list(centre.workspace.reports.iterdir())) == 7


def test_bad_weeks_are_refused_and_nothing_is_written(cli, centre):
    for arguments, remedy in [
        (["--week", "last"], "as in 2026-W07"),
        (["--week", ""], "as in 2026-W07"),
        (["--week", "2025-W53"], "not a week"),
        (["--week", "2026-W30"], "from 2026-W10 to 2026-W13"),
        (["--from", "2027-W01"], "from 2026-W10 to 2026-W13"),
        (["--from", "2026-W12", "--to", "2026-W10"], "Swap"),
        (["--week", "2026-W10", "--to", "2026-W12"], "one or the other"),
        (["--workspace", "elsewhere"], "ccstats ingest"),
    ]:
        outcome = cli("report", *arguments)
        assert (outcome.status, outcome.out) == (2, "") and remedy in outcome.err
    assert not centre.workspace.reports.exists()


def test_late_data_rewrites_its_week_and_the_one_compared_with_it(centre):
    assert refresh_reports(centre) == []
    report(centre, weeks=["2026-W10", "2026-W11", "2026-W12"])
    assert refresh_reports(centre) == []
    load(centre.workspace.root, calls([2], hours=[12]))
    written = report(centre)
    assert labels(written) == ["2026-W10", "2026-W11", "2026-W13"]
    assert written[0].kpis[0].value == 570
    assert refresh_reports(centre) == []


def test_a_failed_write_leaves_the_earlier_report(centre, monkeypatch):
    [written] = report(centre)
    before = {path: path.read_bytes() for path in written.html.parent.iterdir()}

    def fill_the_disk(path, content):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr("pathlib.Path.write_bytes", fill_the_disk)
    with pytest.raises(CcstatsError, match="disk is full"):
        report(centre)
    assert {path: path.read_bytes() for path in written.html.parent.iterdir()} == before


def plan(context, first_day, agents):
    starts = pd.date_range(pd.Timestamp(day(first_day), tz="UTC"), periods=2, freq="30min")
    staffing = {"team": "(all)", "interval_start": starts, "calls": 5.0, "agents": agents, "rostered": agents}
    basis = [{"team": "(all)", "targets": "sl1=0.8", "shrinkage": 0.0}]
    store(context, "plan", staffing=staffing, staffing_basis=basis)


def test_each_week_shows_the_plan_of_its_own_time_or_none(tmp_path):
    context = load(tmp_path, calls(range(14)))
    plan(context, 14, agents=11)
    load(tmp_path, calls(range(14, 28)))
    assert "before this week's data came" in text_of(report(context)[-1].html)
    plan(context, 28, agents=33)
    first, second, latest = (
        text_of(each.html) for each in report(context, weeks=["2026-W10", "2026-W11", "2026-W13"])
    )
    assert "No plan from the time of this week" in first and "agents at once" not in first
    assert "11 agents at once" in second and "as it was made at the time" in second
    assert "33 agents at once" in latest


def test_later_estimates_are_marked_in_an_older_week(centre):
    declined = {"queue": "(all)", "model": "exponential", "chosen": False, "queued": 9, "abandoned": 1}
    store(centre, "estimate", patience_fit=[{**declined, "reason": "only 1 caller hung up"}])
    older, latest = (text_of(each.html) for each in report(centre, weeks=["2026-W10", "2026-W13"]))
    assert "made later, with data up to 29 Mar 2026" in older and "made later" not in latest
    assert "patience could not be measured: only 1 caller hung up." in latest


def test_one_day_without_waits_or_estimates_says_what_is_missing(tmp_path):
    [written] = report(load(tmp_path, calls([2]).drop(columns=["wait_s", "caller"])))
    page = text_of(written.html)
    for expected in ["target cannot be checked", "wait_s", "The caller's number", "not been estimated yet"]:
        assert expected in page
    assert "nan" not in page.lower().split()


def test_a_week_in_which_clocks_go_back_keeps_all_its_calls(tmp_path):
    rows = calls(range(230, 238), hours=range(24))
    rows["arrived_at"] = rows["arrived_at"].dt.tz_localize("UTC")
    [written] = report(load(tmp_path, rows, timezone="Europe/London"), weeks=["2026-W43"])
    assert written.kpis[0].value == 169 * 10
    assert "01:00 again" in written.html.read_text(encoding="utf-8")


def test_a_week_in_which_no_call_reached_a_queue_has_no_verdict(tmp_path):
    [written] = report(load(tmp_path, calls(range(7)).assign(outcome="menu", talk_s=None)))
    assert written.sentences[0] == "No call reached a queue this week, so there is nothing to judge."


def test_a_plan_from_old_estimates_warns_and_is_not_shown_as_next_weeks(cli, tmp_path):
    calls(range(7)).to_csv("first.csv", index=False)
    calls(range(7, 14)).to_csv("second.csv", index=False)
    cli("ingest", "first.csv", "--timezone", "UTC")
    cli("estimate")
    cli("ingest", "second.csv")
    assert "up to 2026-03-08, but the data now ends on 2026-03-15" in " ".join(cli("plan").err.split())
    page = text_of(tmp_path / cli("report").out.strip())
    assert "before this week's data came" in page and "agents at once" not in page


@pytest.mark.parametrize("change", [{"interval_minutes": 15}, {"tau_s": 60}])
def test_a_plan_made_for_another_interval_or_threshold_is_not_misread(tmp_path, change):
    context = load(tmp_path, calls(range(7)))
    plan(context, 7, agents=11)
    assert "plan 11 agent hours" in text_of(report(context)[-1].html)
    with context.workspace.update() as connection:
        apply_settings(connection, **change)
    page = text_of(report(context)[-1].html)
    assert "agent hours" not in page and "with the present settings" in page


def test_the_times_at_which_every_team_has_a_plan_do_not_pass_for_the_total(tmp_path):
    context = load(tmp_path, calls(range(7)))
    first, second = pd.date_range(pd.Timestamp(day(7), tz="UTC"), periods=2, freq="30min")
    agents = [10, 10, None, 10, None]
    staffing = {
        "team": ["a", "a", "b", "(all)", "(all)"],
        "interval_start": [first, second, second, first, second],
        "calls": 5.0,
        **dict.fromkeys(["agents", "rostered", "erlang_c_agents"], agents),
    }
    basis = {"team": ["a", "b"], "targets": "sl1=0.8", "shrinkage": 0.0, "reason": [None, "no handle times"]}
    store(context, "plan", staffing=staffing, staffing_basis=basis)
    page = text_of(report(context)[-1].html)
    assert "covers only some teams" in page and "5 agent hours" not in page and "asks for" not in page
