"""Past weeks, planned from earlier data and replayed, on a simulated centre."""

import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.known_centres import START, KnownCentre, load, table
from ccstats.analysis.steps import run_step
from ccstats.analysis.team_models import team_models
from ccstats.config import Settings
from ccstats.plan.replay import team as replayed_team
from ccstats.report.flags import flags
from ccstats.report.sections import replay as report_section
from ccstats.report.units import COUNT
from ccstats.report.week import Week
from ccstats.warehouse import Workspace, refresh
from tests.analysis.centres import Centre

CENTRE = KnownCentre(erlangs=8, open_hours=5)
WEEKS = 5
LAST_WEEK = START + pd.Timedelta(weeks=WEEKS - 1)


def replayed(context):
    run_step("estimate", context, only=["teams", "behaviour", "arrivals", "forecast", "duty"])
    run_step("backtest", context, only=["service", "replay"])
    return context


def days(context):
    return table(context, "FROM plan_replay ORDER BY team, day")


def copied(context, folder, **settings):
    shutil.copytree(context.workspace.database.parent, folder / "copy")
    changed = Settings.model_validate({"forecast": {"country": "none"}, **settings})
    return replace(context, workspace=Workspace(folder / "copy"), settings=changed)


@pytest.fixture(scope="module")
def calls():
    return CENTRE.log(WEEKS, seed=1).calls


@pytest.fixture(scope="module")
def whole(calls, tmp_path_factory):
    return replayed(load(tmp_path_factory.mktemp("whole"), calls))


@pytest.fixture(scope="module")
def on_the_eve(calls, tmp_path_factory):
    """The job as it ran before the last week."""
    context = replayed(load(tmp_path_factory.mktemp("eve"), calls[calls["arrived_at"] < LAST_WEEK]))
    run_step("plan", context, only=["staffing"])
    return context


@pytest.fixture
def weeks_replayed(monkeypatch):
    weeks, replay_week = [], replayed_team.replay_week

    def counted(team, real, **options):
        weeks.append(real.intervals["week"].min())
        return replay_week(team, real, **options)

    monkeypatch.setattr(replayed_team, "replay_week", counted)
    return weeks


def test_the_real_roster_gives_what_happened_and_the_plan_what_it_promised(whole):
    rows = days(whole)
    real = table(whole, "SELECT day, offered, sl1 FROM kpi_daily WHERE queue = '(all)'").merge(rows)
    assert len(real) == len(rows) == 10
    assert real["calls"].tolist() == real["offered"].tolist()
    assert real["observed_sl1"].to_numpy() == pytest.approx(real["sl1"])
    assert np.abs(rows["actual_replayed_sl1"] - rows["observed_sl1"]).mean() < 0.04
    assert rows["replayed_sl1"].mean() == pytest.approx(rows["predicted_sl1"].mean(), abs=0.04)
    assert rows["met"].tolist() == (rows["replayed_sl1"] >= 0.8).tolist()
    assert rows["erlang_c_hours"].sum() > rows["planned_hours"].sum()


def test_a_replayed_plan_is_the_one_that_a_run_then_made(whole, on_the_eve):
    rows = table(on_the_eve, "FROM staffing_daily").merge(days(whole), on="day", suffixes=("", "_again"))
    assert len(rows) == 5
    assert rows["planned_hours"].sum() == pytest.approx(rows["agent_hours"].sum(), rel=0.01)
    assert rows["forecast_calls"].to_numpy() == pytest.approx(rows["calls"], rel=0.005)
    assert rows["chance_again"].mean() == pytest.approx(rows["chance"].mean(), abs=0.04)


def test_a_weekly_run_adds_one_week_whose_plan_has_not_seen_it(
    calls, whole, on_the_eve, tmp_path, weeks_replayed
):
    context = copied(on_the_eve, tmp_path)
    last = calls[calls["arrived_at"] >= LAST_WEEK]
    slower = last[["queue", "arrived_at", "outcome", "wait_s", "agent"]].assign(talk_s=1.3 * last["talk_s"])
    with context.workspace.update() as connection:
        connection.register("log", slower)
        connection.execute("INSERT INTO calls BY NAME SELECT *, 'synthetic' AS file, 1 AS line FROM log")
        refresh(connection)
    rows, usual = days(replayed(context)), days(whole)
    assert weeks_replayed == [LAST_WEEK.tz_localize(None)]
    pd.testing.assert_frame_equal(rows[:5], days(on_the_eve))
    assert rows["planned_hours"].tolist() == usual["planned_hours"].tolist()
    assert (rows["replayed_sl1"][5:] < usual["replayed_sl1"][5:] - 0.1).all()


def test_a_kept_week_is_replayed_again_only_when_its_data_changes(whole, tmp_path, weeks_replayed):
    context = copied(whole, tmp_path, backtest={"replay_weeks": 1})
    run_step("backtest", context, only=["replay"])
    pd.testing.assert_frame_equal(days(context), days(whole))
    assert not weeks_replayed
    with context.workspace.update() as connection:
        connection.execute("DELETE FROM calls WHERE arrived_at = (SELECT max(arrived_at) FROM calls)")
        refresh(connection)
    run_step("backtest", context, only=["replay"])
    assert len(weeks_replayed) == 1
    assert days(context)["calls"].sum() == days(whole)["calls"].sum() - 1


def test_other_targets_are_replayed_afresh_and_a_queues_own_count(whole, tmp_path):
    strict = {"queues": {"main": {"sl1": 0.9, "tau_s": 5}}}
    context = copied(whole, tmp_path, targets=strict, backtest={"replay_weeks": 1})
    run_step("backtest", context, only=["replay"])
    rows = days(context)
    assert len(rows) == 5
    assert rows["planned_hours"].sum() > 1.05 * days(whole)["planned_hours"][5:].sum()
    assert rows["replayed_sl1"].mean() > 0.9


def test_interval_counts_are_replayed_round_the_clock_and_sl5_is_not_judged(tmp_path):
    starts = pd.date_range("2025-03-03", "2025-03-30 23:30", freq="30min", tz="Europe/London")
    offered = np.random.default_rng(1).poisson(20, len(starts))
    counts = pd.DataFrame({"interval_start": starts, "queue": "main", "offered": offered})
    context = Centre(tmp_path, counts, staffing={"aht_s": 200}, targets={"sl5": 0.8}).context
    run_step("backtest", context, only=["replay"])
    rows = days(context)
    assert rows["calls"].sum() == offered[starts.day >= 24].sum()
    assert rows["replayed_sl1"].mean() == pytest.approx(rows["predicted_sl1"].mean(), abs=0.03)
    assert rows[["met", "actual_hours", "observed_sl1"]].isna().all(axis=None)
    with context.read() as connection:
        _, method, promises, *_ = report_section.section(Week.of(connection)).blocks
    assert "could not be checked" in method.text
    assert "on target" not in promises.text


def test_the_next_plan_takes_the_shift(whole):
    with whole.read() as connection:
        [team] = team_models(connection, whole).values()
    assert team.inputs.chance_shift == table(whole, "FROM replay_fit")["chance_shift"].item() != 0


def test_the_report_compares_the_three_and_says_that_it_is_a_simulation(whole):
    with whole.read() as connection:
        comparison, method, *_ = report_section.section(Week.of(connection)).blocks
    rows = days(whole)
    for hours in ("planned_hours", "actual_hours", "erlang_c_hours"):
        assert f"{COUNT(rows[hours].sum())} " in comparison
    assert "Erlang C on a four-week average" in comparison
    error = np.average(np.abs(rows["actual_replayed_sl1"] - rows["observed_sl1"]), weights=rows["calls"])
    assert "simulation" in repr(method)
    assert f"by {100 * error:.1f} points" in method.text


def test_the_report_says_when_a_queues_targets_have_changed_since(whole):
    with whole.read() as connection:
        same, changed = (
            repr(report_section.section(Week.of(connection, queue_targets=own)).blocks)
            for own in ({}, {"main": {"sl1": 0.9}})
        )
    assert "made for other targets" in changed and "made for other targets" not in same


@pytest.mark.parametrize(("less", "is_flagged"), [(0.02, False), (0.1, True)])
def test_plans_that_fell_well_short_are_named_in_the_opening(whole, tmp_path, monkeypatch, less, is_flagged):
    monkeypatch.setattr(report_section, "MIN_WEEKS_SHORT", 2)
    context = copied(whole, tmp_path)
    with context.workspace.update() as connection:
        connection.execute("UPDATE history.plan_replay SET replayed_sl1 = predicted_sl1 - ?", [less])
        assert ("may fall short" in report_section.section(Week.of(connection)).caution) == is_flagged


def test_a_plan_from_days_that_were_taken_back_is_flagged(on_the_eve, tmp_path):
    with copied(on_the_eve, tmp_path).workspace.update() as connection:
        assert "outdated_plan" not in [flag.code for flag in flags(Week.of(connection))]
        connection.execute("DELETE FROM calls WHERE arrived_at >= ?", [LAST_WEEK - pd.Timedelta(weeks=1)])
        refresh(connection)
        assert "outdated_plan" in [flag.code for flag in flags(Week.of(connection))]


def test_a_short_log_says_why_it_has_no_replay(calls, tmp_path):
    context = load(tmp_path, calls[calls["arrived_at"] < START + pd.Timedelta(weeks=1)])
    run_step("estimate", context, only=["teams"])
    run_step("backtest", context, only=["replay"])
    assert days(context).empty
    assert "3 weeks of calls before it" in table(context, "FROM replay_fit")["reason"].item()
