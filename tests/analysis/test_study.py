"""The front door: what a notebook gets equals what the commands store."""

import shutil
import subprocess
import sys
import tempfile
from decimal import Decimal
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import ccstats
from benchmarks.known_centres import KnownCentre
from ccstats.errors import InputError
from ccstats.warehouse import Workspace, start_run

COLUMNS = ["queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent", "caller"]
TEAM = "billing + orders"
SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def log():
    return KnownCentre(erlangs=5, open_hours=6).log(3, seed=1)


@pytest.fixture(scope="module")
def study(log):
    return ccstats.from_calls(log.calls[COLUMNS].assign(queue=SCRIPT), timezone="UTC")


def test_a_frame_gives_the_plan_of_ccstats_run(cli, log):
    log.calls[COLUMNS].to_csv("calls.csv", index=False)
    assert cli("run", "calls.csv", "--timezone", "UTC", "--no-prefect").status == 0
    plan = ccstats.from_calls(pd.read_csv("calls.csv"), timezone="UTC").plan()
    assert plan.staffing["agents"].sum() > 300
    for name in ("staffing", "staffing_daily", "staffing_basis", "shift_plan"):
        assert_frame_equal(plan.table(name), ccstats.open().table(name))


def test_the_sample_gives_the_plan_of_the_demo(sample_workspace):
    plan = ccstats.sample().plan()
    for name in ("staffing", "shift_plan", "pool_staffing"):
        assert_frame_equal(plan.table(name), ccstats.open(sample_workspace).table(name))


def test_a_study_in_memory_leaves_no_file_anywhere(log, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    study = ccstats.from_calls(log.calls[COLUMNS], timezone="UTC")
    assert len(study.table("shift_plan")) > 5
    with pytest.raises(InputError):
        ccstats.from_calls(log.calls[["queue"]], timezone="UTC")
    assert list(tmp_path.iterdir()) == []
    assert set(study.table("calls")["file"]) == {"calls.csv"}


def test_interval_counts_are_planned_too():
    starts = pd.date_range("2025-01-06", periods=21 * 24, freq="h", name="interval_start")
    counts = pd.DataFrame({"calls": np.random.default_rng(0).poisson(200, len(starts)), "aht_s": 180}, starts)
    assert ccstats.from_calls(counts, timezone="UTC").plan().staffing["agents"].median() == 14, "Erlang C"


def test_a_frames_own_types_are_read_as_they_are_meant():
    calls = pd.DataFrame(
        {
            "arrived_at": pd.date_range("2026-07-06 09:00", periods=3, freq="min", tz="America/Chicago"),
            "outcome": pd.Categorical(["answered", "answered", "abandoned"]),
            "wait_s": [1.234, 2.345, 3.456],
            "talk_s": pd.to_timedelta([90, 100, None], unit="s"),
            "agent": [7, 8, None],
            "queue": ["a,b", 'c"d', "é\nf"],
        }
    )
    rows = ccstats.from_calls(calls, timezone="Europe/Paris").query("FROM calls ORDER BY arrived_at")
    assert rows["arrived_at"].tolist() == calls["arrived_at"].tolist()
    assert rows[["wait_s", "talk_s", "agent", "queue"]].values[:2].tolist() == [
        [1.234, 90, "7", "a,b"],
        [2.345, 100, "8", 'c"d'],
    ]


def test_a_roster_replaces_inferred_duty(log, study):
    rostered = ccstats.from_calls(
        log.calls[COLUMNS], timezone="UTC", roster=log.roster[["agent", "start", "end"]]
    )
    assert (study.team().duty_source, rostered.team().duty_source) == ("inferred", "events")


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda calls: calls.assign(wait_s=[1, "soon", 3]), {"timezone": "UTC"}, r"`calls`.*first line 3"),
        (lambda calls: calls, {}, "timezone="),
        (lambda calls: calls, {"timezone": "Paris"}, "not a time zone"),
        (lambda calls: calls, {"settings": {"staffing": {"shrinkge": 1}}}, "Did you mean shrinkage"),
        (lambda calls: calls[:0], {"timezone": "UTC"}, "`calls`.* no rows"),
        (
            lambda calls: calls.assign(outcome="eh"),
            {"timezone": "UTC"},
            "Save it as CSV and run `ccstats inspect`",
        ),
        (lambda calls: "calls.csv", {}, "must be a pandas data frame"),
    ],
)
def test_a_bad_frame_gets_a_message_that_names_it_and_no_temporary_file(change, options, message):
    times = pd.date_range("2026-01-05 09:00", periods=3, freq="min")
    calls = pd.DataFrame({"arrived_at": times, "outcome": "answered", "wait_s": 1})
    with pytest.raises(InputError, match=message) as caught:
        ccstats.from_calls(change(calls), **options)
    assert tempfile.gettempdir() not in str(caught.value)


def test_a_what_if_reaches_the_shifts_and_stores_nothing(sample_workspace, tmp_path):
    folder = shutil.copytree(sample_workspace, tmp_path / "workspace")
    stored, study = (folder / "warehouse.duckdb").read_bytes(), ccstats.open(str(folder))
    plan = study.plan(volume="+10%", targets={"sl1": 0.9}, shrinkage=0.2)
    assert_frame_equal(plan.baseline.staffing, study.table("staffing"))
    assert plan.staffing["calls"].sum() == pytest.approx(1.1 * plan.baseline.staffing["calls"].sum())
    assert plan.staffing["predicted_sl1"].min() >= 0.9
    assert plan.shift_plan["paid_hours"].sum() >= plan.staffing_daily["rostered_hours"].sum()
    assert plan.table("shift_summary")["simulated_sl1"].min() > 0.9
    assert (folder / "warehouse.duckdb").read_bytes() == stored


def test_a_what_if_equals_the_same_change_in_the_settings(log, study):
    settings = {"targets": {"sl7": 0.03}, "staffing": {"shrinkage": 0.3}}
    configured = ccstats.from_calls(log.calls[COLUMNS], timezone="UTC", settings=settings).plan()
    what_if = study.plan(targets={"sl7": 0.03}, shrinkage=0.3)
    assert_frame_equal(what_if.staffing, configured.staffing)
    assert_frame_equal(what_if.shift_plan, configured.shift_plan)


def test_a_workspace_opened_elsewhere_plans_with_the_settings_that_it_was_run_with(cli, log, tmp_path):
    log.calls[COLUMNS].to_csv("calls.csv", index=False)
    (tmp_path / "own.toml").write_text(
        "timezone = 'UTC'\n[staffing]\nshrinkage = 0.4\n[shifts]\nwage_per_hour = 9\n"
        "[shifts.teams.'(all)']\nmax_agents = 50"
    )
    assert cli("run", "calls.csv", "--config", "own.toml", "--no-prefect").status == 0
    study = ccstats.open()
    assert study.team().caveats == ()
    assert_frame_equal(study.plan().shift_plan, study.table("shift_plan"))
    assert study.load("calls.csv").loaded == ()
    changed = ccstats.open(settings={"staffing": {"confidence": 0.8}}).plan()
    assert_frame_equal(changed.shift_plan, study.table("shift_plan"))
    assert set(changed.staffing_daily["confidence"]) == {0.8}
    assert cli("calc", "staff", "--team", "(all)", "--json").json()["from_log"]["shrinkage"] == 0.4


def test_a_workspace_opened_elsewhere_finds_the_mappings_of_its_job(cli, tmp_path):
    job = tmp_path / "job"
    job.mkdir()
    (job / "my.toml").write_text('[fields]\narrived_at = "When"\noutcome = "How"')
    (job / "job.toml").write_text('timezone = "UTC"\n[ingest]\nmappings = ["my.toml"]')
    for day in (5, 6):
        (job / f"{day}.csv").write_text(f"When,How\n2026-01-0{day} 09:00,answered\n")
    assert cli("ingest", "job/5.csv", "--config", "job/job.toml").status == 0
    assert cli("estimate", "--config", "job/job.toml").status == 0
    assert ccstats.open().load("job/6.csv").loaded[0].added == 1


@pytest.mark.parametrize("ingest", [{"decimal_mark": ","}, {"formats": {"calls": {"decimal_mark": ","}}}, {}])
def test_floats_and_timedeltas_keep_their_values_whatever_the_settings_and_names(ingest):
    times = pd.date_range("2026-01-05 09:00", periods=3, freq="h")
    calls = pd.DataFrame({"arrived_at": times, "outcome": "answered", "wait_s": 1.125, "queue": 100})
    calls["talk_ms"], calls["wrap_min"] = pd.Timedelta(seconds=3725.5), pd.Timedelta(seconds=9)
    study = ccstats.from_calls(calls, timezone=ZoneInfo("Europe/Paris"), settings={"ingest": ingest})
    assert study.query("SELECT DISTINCT wait_s, talk_s, wrap_s FROM calls").values.tolist() == [
        [1.125, 3725.5, 9]
    ]


@pytest.mark.parametrize("wait_s", ["1,125", Decimal("1.125")])
def test_text_and_decimals_are_read_by_a_configured_comma_beside_floats(wait_s):
    calls = pd.DataFrame(
        {"arrived_at": ["2026-01-05 09:00"], "outcome": "answered", "wait_s": wait_s, "x": 0.5}
    )
    study = ccstats.from_calls(calls, timezone="UTC", settings={"ingest": {"decimal_mark": ","}})
    assert study.table("calls")["wait_s"].item() == 1.125


def test_given_teams_replace_the_last_runs_and_a_programs_own_run_is_passed_over(cli, log):
    log.calls[COLUMNS][:200].to_csv("calls.csv", index=False)
    study = ccstats.open(settings={"teams": {"old": ["main"]}}, timezone="UTC", create=True)
    study.load("calls.csv")
    study.run("estimate")
    with Workspace("ccstats-workspace").update() as connection:
        start_run(connection, "estimate", '{"my_model": 1}')
    renamed = ccstats.open(settings={"teams": {"new": ["main"], "other": ["spare"]}})
    assert list(renamed._context.settings.teams) == ["new", "other"]
    assert list(ccstats.open()._context.settings.teams) == ["old"]


def test_what_ifs_take_percentages_and_refuse_a_bare_target(study):
    assert_frame_equal(study.plan(shrinkage="20%").staffing, study.plan(shrinkage=0.2).staffing)
    for what_if in ({"targets": 0.9}, {"shrinkage": "some"}):
        with pytest.raises(InputError, match="Write"):
            study.plan(**what_if)


def test_forecast_and_backtest_are_the_teams_rows(sample_workspace):
    study = ccstats.open(sample_workspace)
    queues = [study.forecast(queue=queue)["calls"].sum() for queue in study.team(TEAM).queues]
    assert sum(queues) == pytest.approx(study.forecast(TEAM)["calls"].sum())
    assert (
        study.backtest(TEAM).set_index("model").loc["ccstats", "sl1_day_error"]
        == study.team(TEAM).backtest_error
    )
    assert study.query("FROM result_notes WHERE code = 'uncoded'").empty
    for ask in (study.team, study.forecast, study.backtest):
        with pytest.raises(InputError, match=r"Use one of: \(all\), billing"):
            ask("sales")


def test_queries_only_read_and_take_parameters(study):
    calls = study.query("SELECT count(*) AS calls FROM calls WHERE queue = ?", [SCRIPT])["calls"].item()
    for sql in ("DELETE FROM calls", "FROM calls; DROP TABLE calls"):
        with pytest.raises(InputError, match="only reads"):
            study.query(sql)
    assert len(study.table("calls")) == calls > 5000
    assert "kpi_daily" in set(study.tables["name"])


def test_results_show_in_a_notebook_and_text_from_the_log_stays_text(log):
    calls = log.calls[COLUMNS]
    other = calls.assign(queue=SCRIPT, agent=calls["agent"] + "b")
    study = ccstats.from_calls(pd.concat([calls, other]), timezone="UTC")
    for result in (study, study.team(SCRIPT), study.plan(volume=1.1)):
        assert SCRIPT in repr(result)
        assert "<table>" in result._repr_html_()
        assert "<script>" not in result._repr_html_()


def test_charts_draw_the_studys_figures(study):
    drawn = [value for value in study.chart("staffing").data[0].y if value is not None]
    assert max(drawn) == study.plan().staffing["agents"].max()
    assert all(study.chart(kind).data for kind in ("forecast", "backtest"))
    assert len(study.charts()) > 5


def test_a_report_goes_to_the_folder_named_and_spares_the_users_own_index(study, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    written = study.report(str(tmp_path))
    assert (written.html.parent, written.workbook.exists()) == (tmp_path, True)
    assert "agent hours" in written.sentences[-1] + written.sentences[-2]
    assert (tmp_path / "index.html").read_text() == "mine"
    assert study.report(tmp_path / "new").html.with_name("index.html").exists()


@pytest.mark.parametrize(
    "use", [lambda study: study.report(), lambda study: study.load(__file__), ccstats.Study.undo]
)
def test_what_needs_a_folder_says_so_in_memory(study, use):
    with pytest.raises(InputError, match="in memory"):
        use(study)


def test_a_missing_workspace_or_estimate_says_what_to_do(cli, log):
    with pytest.raises(InputError, match="holds no warehouse"):
        ccstats.open("typo")
    log.calls[COLUMNS][:100].to_csv("calls.csv", index=False)
    study = ccstats.open("new", timezone="UTC", create=True)
    assert "nothing loaded" in repr(study)
    study.load("calls.csv")
    with pytest.raises(InputError, match=r"study\.run\(\)"):
        study.plan()


def test_the_front_door_loads_nothing_slow_and_import_star_keeps_the_built_in_open():
    program = "import sys, ccstats; ccstats.open; print(*sys.modules); from ccstats import *; assert open is sys.modules['io'].open"  # noqa: E501
    job = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert not {"pandas", "scipy", "prefect"} & set(job.stdout.split())
