"""The accidents of a centre's year, from the export to the report. calendar_cases/ is synthetic."""

from calendar import day_name
from pathlib import Path

import pandas as pd
import pytest

from tests.analysis.centres import Centre
from tests.warehouse.years import days_from

CASES = Path(__file__).parent / "calendar_cases"
CHRISTMAS_WEEK = [str(day) for day in days_from("2026-12-21", 5)]


@pytest.fixture
def case(tmp_path):
    return lambda name, **settings: Centre(tmp_path, CASES / f"{name}.csv.gz", **settings)


def test_a_row_of_the_wrong_year_is_named_and_does_not_move_the_plan(case):
    centre = case("stray-date")
    assert list(centre.plan().index) == CHRISTMAS_WEEK
    opening, page = centre.report()
    assert "For 21 to 25 December 2026, plan" in opening
    assert "line 502 of stray-date.csv.gz is dated 10 Nov 2027" in opening
    assert "the public holidays of England" in page


def test_one_call_in_a_closure_leaves_a_report_and_a_plan_for_the_reopening(case):
    centre = case("shutdown", forecast={"closed_days": days_from("2026-12-07", 12)})
    plan = centre.plan()
    assert list(plan.index) == CHRISTMAS_WEEK
    assert plan["hours"].between(30, 45).all()
    assert centre.report()[0].startswith("Target met: 83.4%")


def test_a_renamed_queue_is_staffed_once(case):
    centre = case("renamed-queue", teams={"front": ["sales", "billing"]})
    assert sum(centre.calls_ahead().values()) == pytest.approx(4450, rel=0.02)
    assert centre.plan()["hours"].sum() == pytest.approx(412, rel=0.03)
    assert centre.incomplete_days() == []
    opening, page = centre.report()
    assert "“sales” seems to have been renamed “Sales UK”" in opening
    assert 'add "sales" = "Sales UK" under [renamed_queues]' in page


def test_a_queue_used_twice_makes_no_day_incomplete_and_no_team(case):
    centre = case("occasional-queue")
    assert centre.incomplete_days() == []
    assert centre.rows("SELECT DISTINCT team FROM teams") == [("(all)",)]


def test_a_listed_day_is_closed_and_not_missing(case):
    centre = case("closed-monday", forecast={"closed_days": ["2026-08-31"], "country": "none"})
    assert centre.rows("SELECT DISTINCT status FROM calendar WHERE day = '2026-08-31'") == [("closed",)]
    opening, _ = centre.report()
    assert "no data" not in opening
    assert "closed on Mon 31 Aug" in opening


def test_christmas_is_closed_where_the_bank_holidays_were(case):
    centre = case("christmas")
    assert list(centre.plan().index) == CHRISTMAS_WEEK[:4]
    assert "Christmas Day (25 December) is planned as closed" in centre.report()[0]


def test_a_new_working_week_is_followed(case):
    calls = {day_name[pd.Timestamp(day).weekday()]: n for day, n in case("working-week-changes").calls_ahead().items()}
    assert (calls["Friday"], calls["Sunday"]) == pytest.approx((400, 32), rel=0.1)


def test_daily_totals_get_volumes_and_a_request_for_the_hours(case):
    centre = case("daily-totals")
    assert centre.plan().empty
    assert list(centre.calls_ahead().values()) == pytest.approx([1600] * 7, rel=0.01)
    opening, _ = centre.report()
    assert "opening_hours" in opening
    assert "agents at once" not in opening


def test_the_verdict_gives_service_in_opening_hours(case):
    opening, page = case("after-hours").report()
    assert opening.startswith("Target missed: 78.3%")
    assert "In opening hours, 83.4% of calls were answered within 20 s, which meets the target" in opening
    assert "Outside opening hours" in page
