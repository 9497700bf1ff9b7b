"""Every day ahead has a plan, and the report says what has changed in it."""

import shutil

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ccstats
from tests.report.centres import text_of

SETTINGS = {
    "forecast": {"weeks": 2, "country": "none"},
    "shifts": {"thorough_teams": 0},
    "staffing": {"shrinkage": 0.3},
}


def export(path, first, last, mean=20):
    """Synthetic weekday mornings, too short for any of the usual shifts, with 85% answered in time."""
    starts = pd.date_range(first, last, freq="30min")
    starts = starts[(starts.hour >= 9) & (starts.hour < 12) & (starts.weekday < 5)]
    calls = np.random.default_rng(len(starts)).poisson(mean, len(starts))
    rows = pd.DataFrame({"interval_start": starts, "queue": "main", "offered": calls, "aht_s": 200})
    in_time = (0.85 * calls).round().astype(int)
    rows.assign(answered=calls, answered_in_time=in_time, threshold_s=20).to_csv(path, index=False)
    return path


def opened(folder, **settings):
    return ccstats.open(folder / "workspace", settings=SETTINGS | settings, timezone="UTC", create=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The data ends on Tuesday 3 March."""
    folder = tmp_path_factory.mktemp("ahead")
    study = opened(folder)
    study.load(export(folder / "first.csv", "2026-02-02", "2026-03-03 23:30"))
    study.run()
    study.report()
    return folder


def days_by_week(rows, column):
    return rows.groupby("weeks_ahead")[column].agg(lambda times: sorted(set(times.dt.day))).to_dict()


def test_agents_and_shifts_run_from_the_datas_end_and_next_week_is_the_released_plan(folder):
    study = opened(folder)
    expected = {0: [4, 5, 6], 1: [9, 10, 11, 12, 13], 2: [16, 17, 18, 19, 20]}
    for name, column in (("staffing", "interval_start"), ("shift_plan", "starts_at")):
        ahead, released = study.table(f"{name}_ahead"), study.table(name)
        assert days_by_week(ahead, column) == expected
        next_week = ahead.loc[ahead["weeks_ahead"] == 1, released.columns].reset_index(drop=True)
        pd.testing.assert_frame_equal(next_week, released)
    uncovered = """
        FROM staffing_ahead WHERE rostered > (
            SELECT coalesce(sum(agents), 0) FROM shift_plan_ahead
            WHERE starts_at <= interval_start AND interval_start < ends_at
        )
    """
    assert study.query(uncovered).empty


def test_the_report_and_workbook_have_the_days_before_next_week(folder):
    reports = folder / "workspace" / "reports"
    page = text_of(reports / "2026-W09.html")
    assert "Before next week, from Wed 4 Mar 09:00 to Fri 6 Mar, plan" in page
    assert "past closing time" in page.partition("Calls offered")[0]
    assert "Since the last plan" not in page
    sheets = openpyxl.load_workbook(reports / "2026-W09.xlsx", read_only=True).sheetnames
    assert {"Days ahead", "Staffing ahead", "Shifts ahead", "Plan check"} <= set(sheets)


def test_the_days_before_next_week_are_checked_too(folder):
    study = opened(folder)
    calls = study.table("plan_check").query("measure == 'calls'").set_index("weeks_ahead")
    assert calls["planned"].to_dict() == pytest.approx({0: 3 * 120, 1: 5 * 120}, rel=0.08)
    assert calls["notes"].isna().all()
    busier = study.plan(volume="+50%").table("plan_check").query("measure == 'calls'")
    assert busier["notes"].str.contains("more than the").tolist() == [True, True]


def test_a_what_if_reaches_every_week(folder):
    study = opened(folder)
    stored, busier = study.table("staffing_ahead"), study.plan(volume="+50%")
    assert busier.staffing_ahead["calls"].tolist() == pytest.approx(1.5 * stored["calls"])
    paid = [
        rows.groupby("weeks_ahead")["paid_hours"].sum()
        for rows in (busier.shift_plan_ahead, study.table("shift_plan_ahead"))
    ]
    assert (paid[0] > paid[1]).all()


def test_a_new_plan_is_compared_with_the_last_and_an_old_report_keeps_its_target(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    study = opened(copy, targets={"sl1": 0.9})
    days = "interval_start BETWEEN '2026-03-07' AND '2026-03-21'"
    hours = f"SELECT sum(agents) / 2 FROM staffing_ahead WHERE {days}"
    before = study.query(hours).iloc[0, 0]
    study.load(export(copy / "second.csv", "2026-03-04", "2026-03-06 23:30", mean=30))
    study.run("estimate", "plan", "plan")
    after = study.query(hours).iloc[0, 0]
    report = study.report()
    assert (
        "Since the last plan (from data to 3 Mar 2026, with other settings), the agent hours for "
        f"9 to 20 March 2026 went from {int(before + 0.5)} to {int(after + 0.5)}"
    ) in " ".join(report.sentences)
    assert report.sentences[0].startswith("Target missed")
    assert study.report(week="2026-W09").sentences[0].startswith("Target met")
    assert study.report(tmp_path / "elsewhere", week="2026-W09").sentences[0].startswith("Target met")
