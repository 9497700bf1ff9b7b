"""Centres whose plan was once missing or wrong, from the export to the report. The files are synthetic."""

from pathlib import Path

import pytest

from tests.analysis.centres import Centre

CASES = Path(__file__).parent / "calendar_cases"


@pytest.fixture
def case(tmp_path):
    return lambda name, **settings: Centre(tmp_path, CASES / f"{name}.csv.gz", **settings)


def test_counts_in_which_everyone_redials_get_a_plan_near_erlang_c(case):
    centre = case("all-redial")
    hours = centre.plan()["hours"].sum()
    [(erlang_c_hours,)] = centre.rows("SELECT sum(erlang_c_hours) FROM staffing_daily")
    assert hours == pytest.approx(erlang_c_hours, rel=0.1)
    opening, page = centre.report()
    assert "For 30 March to 5 April 2026, plan" in opening
    assert "Good Friday (3 April) is planned as open" in opening
    assert "estimated at 100%, but taken as 95%" in page


def test_data_to_monday_morning_gets_a_plan_for_the_week_that_is_starting(case):
    centre = case("monday-morning")
    assert list(centre.plan().index) == [f"2026-12-{day}" for day in range(21, 28)]
    assert "For 21 to 27 December 2026, plan" in centre.report()[0]


def test_shrinkage_of_a_tiny_team_is_not_doubled_by_rounding(case):
    centre = case("tiny-with-shrinkage", staffing={"shrinkage": 0.3})
    hours = centre.plan()["hours"].sum()
    [(whole, fractional)] = centre.rows(
        "SELECT sum(rostered) / 2, sum(rostered_fractional) / 2 FROM staffing"
    )
    assert hours == pytest.approx(50, abs=10)
    assert fractional == pytest.approx(hours / 0.7)
    assert 0 <= whole - fractional < 5 * 0.5  # under one interval a day
    assert f"that is {int(whole + 0.5)} hours to roster" in centre.report()[0]


def test_three_days_get_no_plan_yet_and_are_told_how_many_it_takes(case):
    centre = case("three-days")
    assert centre.plan()["hours"].isna().all()
    opening, _ = centre.report()
    assert "There is no plan yet: a forecast needs 5 days of data, and the log has 3." in opening
    assert "cover" not in opening
