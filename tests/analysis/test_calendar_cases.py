"""The accidents of a centre's year, from the export to the report. calendar_cases/ is synthetic."""

from pathlib import Path

import pandas as pd
import pytest

from tests.analysis.centres import Centre
from tests.warehouse.years import EVERY_DAY, calls, days_from, single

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
    opening, page = centre.report()
    assert "no data" not in opening
    assert "The centre was closed on Mon 31 Aug." in page


def test_christmas_is_closed_where_the_bank_holidays_were(case):
    centre = case("christmas")
    assert list(centre.plan().index) == CHRISTMAS_WEEK[:4]
    assert "Christmas Day (25 December) is planned as closed" in centre.report()[0]


def test_a_new_working_week_is_followed(case):
    ahead = case("working-week-changes").calls_ahead()
    assert (ahead["2025-10-31"], ahead["2025-11-02"]) == pytest.approx((400, 32), rel=0.1)  # Friday, Sunday


def test_daily_totals_get_volumes_and_a_request_for_the_hours(case):
    centre = case("daily-totals")
    assert centre.plan().isna().all(axis=None)
    assert list(centre.calls_ahead().values()) == pytest.approx([1600] * 7, rel=0.01)
    opening, _ = centre.report()
    assert "opening_hours" in opening
    assert "agents at once" not in opening


def test_the_verdict_gives_service_in_opening_hours(case):
    opening, page = case("after-hours").report()
    assert opening.startswith("Target missed: 78.3%")
    assert "In opening hours, 83.4% of calls were answered within 20 s, which meets the target" in opening
    assert "Outside opening hours" in page


def test_a_team_keeps_its_hours_through_two_renames_and_its_lost_target_is_named(tmp_path):
    names = [("vip", "09-01", "09-19"), ("gold", "09-22", "10-03"), ("top", "10-06", "10-10")]
    parts = [calls(f"2025-{first}", f"2025-{last}", 60, name) for name, first, last in names]
    log = pd.concat([*parts, calls("2025-09-01", "2025-10-10", 60, "other", agents="b")])
    hours = {"opening_hours": {"vip": {"monday": "09:00-12:00"}}}
    centre = Centre(tmp_path, log, forecast=hours, targets={"queues": {"gold": {"sl1": 0.9}}})
    assert centre.rows("SELECT weekday, closes_minute FROM opening_hours WHERE team = 'top'") == [(1, 720)]
    assert "The own targets of “gold” do not follow" in centre.report()[0]


def test_a_queue_for_calls_out_of_hours_is_not_staffed(tmp_path):
    night = calls("2025-09-01", "2025-09-26", 15, "night", hours=(17, 24), week=EVERY_DAY)
    night = night.assign(outcome="abandoned", talk_s=float("nan"), agent="")
    centre = Centre(tmp_path, pd.concat([calls("2025-09-01", "2025-09-26", 100), night]))
    hours = centre.rows("SELECT team, weekday, opens_minute, closes_minute FROM opening_hours ORDER BY ALL")
    assert hours == [("(all)", weekday, 540, 1020) for weekday in range(1, 6)]
    assert sum(centre.calls_ahead().values()) == pytest.approx(500, rel=0.1)
    assert "calls came outside opening hours" in centre.report()[0]


def test_a_team_that_closes_on_holidays_is_named_when_another_works(tmp_path):
    sales = calls("2025-04-28", "2025-08-22", 30, without=["2025-05-05", "2025-05-26"])
    centre = Centre(tmp_path, pd.concat([sales, calls("2025-04-28", "2025-08-22", 20, "urgent", agents="u")]))
    assert centre.rows("SELECT DISTINCT team FROM team_forecast WHERE day = '2025-08-25' ORDER BY team") == [
        ("(all)",),
        ("urgent",),
    ]
    assert centre.flags()["holiday_closed"].startswith("For “sales”: Late Summer Bank Holiday")
    assert centre.incomplete_days() == []


def test_a_queue_that_is_still_forecast_after_days_of_silence_is_named(tmp_path):
    promo = calls("2025-09-01", "2025-09-23", 40, "promo", agents="p")
    opening, _ = Centre(tmp_path, pd.concat([calls("2025-09-01", "2025-09-26", 60), promo])).report()
    assert "The forecast still includes “promo”, with no calls since Tue 23 Sep" in opening


@pytest.mark.parametrize(("since", "is_in_doubt"), [("2025-10-03", True), ("2025-09-29", False)])
def test_a_friday_without_answers_is_in_doubt_unless_it_ends_a_closure(tmp_path, since, is_in_doubt):
    log = calls("2025-09-01", "2025-10-08", 60, without=pd.date_range(since, "2025-10-03"))
    centre = Centre(tmp_path, pd.concat([log, single("2025-10-03 10:00", "2025-10-03 15:00")]))
    centre.plan()
    assert ("day_in_doubt" in centre.flags()) == is_in_doubt


def test_two_bridge_days_in_a_row_do_not_end_fridays(tmp_path):
    log = calls(
        "2025-03-17", "2025-05-14", 60, without=days_from("2025-05-01", 2) + days_from("2025-05-08", 2)
    )
    assert Centre(tmp_path, log, "Europe/Paris").calls_ahead()["2025-05-23"] == pytest.approx(60, rel=0.15)


def test_callers_who_ring_out_of_hours_do_not_make_an_ordinary_plan_look_low(tmp_path):
    evenings = calls("2025-09-01", "2025-09-28", 25, hours=(17, 24), week=EVERY_DAY)
    evenings = evenings.assign(outcome="abandoned", talk_s=float("nan"), agent="")
    usual = calls("2025-09-01", "2025-09-26", 60)
    centre = Centre(tmp_path, pd.concat([usual, evenings]))
    centre.plan()
    recent = dict(centre.rows("SELECT measure, recent FROM plan_check WHERE weeks_ahead = 1"))
    assert (recent["calls"], recent["open_days"]) == (pytest.approx(len(usual) / 4, rel=0.05), 5)
    assert not centre.flags().keys() & {"calls_unexplained", "day_closed"}


def test_a_holiday_is_flagged_by_the_run_on_its_own_morning(tmp_path):
    centre = Centre(tmp_path, pd.concat([calls("2025-07-28", "2025-08-22", 60), single("2025-08-25 05:45")]))
    assert centre.flags()["holiday_open"].startswith(
        "Late Summer Bank Holiday (25 August) is planned as open"
    )


def test_a_paris_log_without_a_zone_gets_no_other_countrys_holidays(tmp_path):
    log = calls("2025-09-01", "2025-10-10", 30)
    log["arrived_at"] = log["arrived_at"].dt.tz_localize("Europe/Paris")
    centre = Centre(tmp_path, log, timezone=None)
    assert centre.rows("FROM holidays WHERE month(day) BETWEEN 2 AND 11") == []
    assert "since the time zone was only inferred" in centre.report()[1]


def test_a_subdivision_takes_its_country_from_the_zone(case):
    centre = case("daily-totals", forecast={"subdivision": "SCT"})
    assert "the public holidays of Scotland" in centre.report()[1]


def test_vancouvers_christmas_week_is_no_lasting_fall(tmp_path, real_data):
    [export] = (real_data / "vancouver-311").glob("*.csv")
    days = pd.read_csv(export, sep=";").query("Date <= '2017-12-31'")
    counts = days[["Date", "CallsOffered"]].set_axis(["interval_start", "calls"], axis="columns")
    centre = Centre(tmp_path, counts, "America/Vancouver", forecast={"weeks": 4})
    before = days.query("'2017-11-20' <= Date <= '2017-12-17'")["CallsOffered"].sum()
    assert sum(centre.calls_ahead().values()) == pytest.approx(before, rel=0.08)
    assert "level_shift" not in centre.flags()
