"""A part that fails costs only itself, and one team's failure costs only that team."""

import shutil

import numpy as np
import pandas as pd
import pytest

import ccstats
from ccstats.analysis import steps
from ccstats.analysis.context import Context
from ccstats.analysis.operator import OperatorStudy
from ccstats.analysis.parts import PARTS
from ccstats.analysis.plans import staffing
from ccstats.errors import InputError, PassingFault
from ccstats.pipelines.job import run_whole_job
from ccstats.report.sections import trends

SETTINGS = 'timezone = "UTC"\n[teams]\nA = ["a"]\nB = ["b"]\n[shifts]\nthorough_teams = 0\n'


def study_in(folder):
    return OperatorStudy.from_options(folder / "workspace", folder / "ccstats.toml")


def run_job(folder):
    return run_whole_job(study_in(folder), [str(folder / "counts.csv")])


def page(folder):
    [path] = (folder / "workspace" / "reports").glob("2*.html")
    return path.read_text("utf-8")


@pytest.fixture(scope="module")
def healthy(tmp_path_factory):
    """Two teams, three synthetic weeks, and one run in which nothing failed."""
    folder, rng = tmp_path_factory.mktemp("healthy"), np.random.default_rng(0)
    starts = pd.date_range("2026-02-02", "2026-02-22 23:30", freq="30min")
    starts = starts[(starts.hour >= 9) & (starts.hour < 13)]
    queues = (
        pd.DataFrame({"interval_start": starts, "queue": queue, "offered": rng.poisson(12, len(starts))})
        for queue in "ab"
    )
    pd.concat(queues).assign(aht_s=200).to_csv(folder / "counts.csv", index=False)
    (folder / "ccstats.toml").write_text(SETTINGS)
    returned, real = {}, steps.part_tables

    def recording(connection, context, step, part):
        returned[step, part] = real(connection, context, step, part)
        return returned[step, part]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(steps, "part_tables", recording)
        run_job(folder)
    return folder, returned


@pytest.fixture
def folder(healthy, tmp_path):
    return shutil.copytree(healthy[0], tmp_path / "centre")


def break_parts(monkeypatch, error, *broken):
    real = steps.part_tables

    def part_tables(connection, context, step, part):
        if part in broken:
            raise error
        return real(connection, context, step, part)

    monkeypatch.setattr(steps, "part_tables", part_tables)


def test_each_part_lists_the_tables_that_it_returns(healthy):
    listed = {(step, name): set(part.tables.split()) for step in PARTS for name, part in PARTS[step].items()}
    assert listed == {key: set(tables) for key, tables in healthy[1].items()}


def test_without_a_forecast_the_report_is_written_with_no_old_plan_and_the_run_fails(folder, monkeypatch):
    break_parts(monkeypatch, ZeroDivisionError("0207 946 0000"), "forecast")
    with pytest.raises(ZeroDivisionError) as raised:
        run_job(folder)
    assert "The report was written" in raised.value.__notes__[0]
    study = study_in(folder)
    assert [len(study.table(name)) for name in ("forecast", "staffing", "shift_plan")] == [0, 0, 0]
    assert all(len(study.table(name)) for name in ("kpi_daily", "handle_time_fit", "history.staffing"))
    assert "Forecasting calls failed" in page(folder)
    assert "agent hours on the phones" not in page(folder)
    assert "0207 946" not in page(folder)


def test_a_plan_is_made_without_the_estimates_that_it_can_spare(folder, monkeypatch):
    break_parts(
        monkeypatch, InputError("Mend the setting."), "behaviour", "duty", "pools", "service", "trunks"
    )
    with pytest.raises(InputError, match=r"Mend the setting.\nThe report was written"):
        run_job(folder)
    study = study_in(folder)
    assert study.table("staffing")["agents"].min() >= 1
    assert study.query("FROM result_notes WHERE code = 'part_failed'")["table_name"].nunique() == 5
    monkeypatch.undo()
    study.run("backtest")
    assert study.query("FROM result_notes WHERE code = 'part_failed'")["table_name"].nunique() == 4


def break_team_a(monkeypatch, error):
    real = staffing.plan_team

    def plan_team(team, **options):
        if team.name == "A":
            raise error
        return real(team, **options)

    monkeypatch.setattr(staffing, "plan_team", plan_team)


def test_one_teams_error_leaves_the_others_their_plan_and_the_centre_no_total(folder, monkeypatch):
    break_team_a(monkeypatch, KeyError("x"))
    study = study_in(folder)
    with pytest.raises(KeyError):
        study.run("plan")
    hours = study.table("staffing_daily").groupby("team")["agent_hours"].count()
    assert hours.to_dict() == {"(all)": 0, "A": 0, "B": 7}
    assert set(study.table("shift_plan")["team"]) == {"B"}
    assert "Planning agents failed for “A”" in " ".join(study.report().sentences)
    with pytest.raises(KeyError):
        study.plan()


def test_one_queues_failed_estimates_leave_the_other_team_its_plan(folder, monkeypatch):
    real = Context.map_each

    def map_each(context, work, names, items):
        names = list(names)
        turns = iter(names)
        return real(context, lambda item: 1 / 0 if next(turns) == "A" else work(item), names, items)

    monkeypatch.setattr(Context, "map_each", map_each)
    with pytest.raises(ZeroDivisionError):
        run_job(folder)
    study = study_in(folder)
    failed = study.query("FROM result_notes WHERE code = 'part_failed'")
    assert {"caller_behaviour", "opening_hours", "forecast"} <= set(failed["table_name"])
    assert failed["text"].str.contains("for “A”").all()
    assert set(study.table("shift_plan")["team"]) == {"B"}
    assert "There is no plan for “A”" in page(folder)


def test_a_section_that_fails_is_named_on_a_page_that_is_still_written(folder, monkeypatch):
    monkeypatch.setattr(trends, "section", lambda _week: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        study_in(folder).report()
    assert "The section “Trends” is missing" in page(folder)
    assert "agent hours on the phones" in page(folder)


def test_a_model_that_declines_one_team_does_not_fail_the_run(folder, monkeypatch):
    break_team_a(monkeypatch, InputError("That is too many calls."))
    study = study_in(folder)
    assert study.attempt("plan") == []
    assert study.query("SELECT code FROM result_notes WHERE team = 'A' AND table_name = 'staffing_basis'")[
        "code"
    ].tolist() == ["beyond_the_model"]


def test_a_table_that_is_refused_takes_the_parts_other_tables_with_it(folder, healthy, monkeypatch):
    tables = healthy[1]["plan", "staffing"]
    broken = tables | {"staffing_basis": tables["staffing_basis"].assign(targets=None)}
    monkeypatch.setattr(staffing, "tables", lambda *_: broken)
    study = study_in(folder)
    assert len(study.attempt("plan")) == 1
    assert [len(study.table(name)) for name in ("staffing", "shift_plan", "trunk_plan")] == [0, 0, 1]


def test_a_passing_fault_stores_nothing_so_that_the_step_can_be_tried_again(folder, monkeypatch):
    break_parts(monkeypatch, PassingFault("The cluster has gone."), "shifts")
    study = study_in(folder)
    with pytest.raises(PassingFault):
        study.attempt("plan")
    assert len(study.table("runs")) == 3


def test_callers_who_all_ring_again_get_a_plan(folder):
    with study_in(folder)._context.update() as connection:
        connection.execute("UPDATE history.caller_behaviour SET redial_probability = 1, redial_delay_s = 60")
    plan = ccstats.open(folder / "workspace").plan()
    assert plan.table("staffing_basis")["redial_probability"].tolist() == [0.95, 0.95]
    assert "redials_capped" in set(plan.notes["code"])
