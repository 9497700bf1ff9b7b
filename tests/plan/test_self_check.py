"""A plan beside recent weeks: each large difference gets its cause, or else a flag."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from ccstats.notes import Flag
from ccstats.plan.self_check import PlanCheck, forecast_flag
from ccstats.plan.shifts.closing import past_closing

MONDAY = date(2026, 6, 1)
FRIDAY = MONDAY + timedelta(days=4)


def past(weeks=8, **changes):
    """Weekdays of 1,000 calls and 80 hours, just on target."""
    days = pd.DataFrame({"day": pd.date_range(end=MONDAY - timedelta(days=1), periods=7 * weeks)})
    figures = {"calls": 1000.0, "in_time": 810, "work_hours": 55, "duty_hours": 80, "duty_peak": 12}
    figures |= {"needed_hours": 78, "needed_peak": 13} | changes
    days = days.assign(
        **{name: np.where(days["day"].dt.weekday < 5, n, np.nan) for name, n in figures.items()}
    )
    return days.fillna({"calls": 0})


def plan(days=5, scale=1.0, **changes):
    figures = {"calls": 1000, "agent_hours": 82, "peak_agents": 12, "work_hours": 55}
    figures = {name: scale * value for name, value in figures.items()} | {"open_hours": 10} | changes
    return pd.DataFrame({"day": pd.date_range(MONDAY, periods=days), **figures})


def said(plan, past, **known):
    """Whether each note is a flag, by its code."""
    rows = PlanCheck(first_day=MONDAY, plan=plan, past=past, target_sl1=0.8, **known).rows()
    cells = [row["notes"] if isinstance(row["notes"], tuple) else (row["notes"],) for row in rows]
    return {note.code: isinstance(note, Flag) for cell in cells for note in cell if note}


def scaled(days, weeks_ago, factor):
    weeks = (pd.Timestamp(MONDAY) - days["day"]).dt.days.sub(1) // 7 + 1
    days.loc[weeks.isin(weeks_ago), days.columns.drop("day")] *= factor
    return days


def test_an_ordinary_plan_is_set_beside_a_recent_week_without_a_word():
    rows = PlanCheck(first_day=MONDAY, plan=plan(), past=past()).rows()
    assert [(row["planned"], row["recent"]) for row in rows] == [(5000, 5000), (410, 400), (12, 12), (5, 5)]
    assert said(plan(), past()) == {}


@pytest.mark.parametrize("history", [scaled(past(), [1], 0.4), scaled(past(), [1, 2], 0)])
def test_an_odd_week_or_a_shutdown_does_not_make_an_ordinary_plan_look_odd(history):
    assert not said(plan(), history).keys() - {"old_data"}


@pytest.mark.parametrize("scale", [0.01, 0.75, 1.6])
def test_calls_that_nothing_accounts_for_are_flagged_once(scale):
    assert [code for code, is_flag in said(plan(scale=scale), past()).items() if is_flag] == [
        "calls_unexplained"
    ]


@pytest.mark.parametrize("weeks_ago", [[1], [52]])
def test_the_latest_week_or_last_years_season_is_named_as_the_cause(weeks_ago):
    assert said(plan(scale=1.4), scaled(past(57), weeks_ago, 1.4))["calls_changed"]


def test_a_small_centres_noise_is_not_a_large_difference():
    assert "calls_unexplained" not in said(plan(calls=6), past(calls=4))


def test_a_missing_day_is_flagged_unless_it_is_a_holiday_of_which_the_forecast_speaks():
    assert said(plan(4), past()) == {"calls_unexplained": True, "day_closed": True}
    assert said(plan(4), past(), closed_days=[FRIDAY]) == {"calls_explained": False, "day_closed": True}
    assert said(plan(4), past(), holidays={FRIDAY: "A holiday"}) == {"calls_explained": False}
    assert said(plan(6), past())["day_opened"]


@pytest.mark.parametrize(
    ("hours", "history", "expected"),
    [
        (140, {}, {"hours_unexplained": True}),
        (55, {"in_time": 600, "needed_hours": 55}, {"hours_unexplained": True}),
        (55, {"in_time": 970, "needed_hours": 53}, {"hours_explained": False}),
        (110, {"in_time": 500, "needed_hours": 105}, {"hours_explained": False}),
        (140, {"duty_hours": np.nan, "duty_peak": np.nan}, {"hours_unexplained": True}),
        (140, dict.fromkeys(["duty_hours", "duty_peak", "needed_hours", "needed_peak"], np.nan), {}),
    ],
)
def test_hours_are_explained_only_if_recent_service_bears_them_out(hours, history, expected):
    assert said(plan(agent_hours=hours), past(**history)) == expected


@pytest.mark.parametrize(
    ("planned", "needed_hours", "cause"),
    [
        (plan(scale=1.3), 78, "it is in step with the calls."),
        (plan(agent_hours=108, work_hours=77), 78, "it is in step with the calls and their handle time."),
        (plan(scale=1.12, agent_hours=130), 78, "check it first."),
        (plan(scale=1.14, agent_hours=108), np.nan, "check it first."),
        (plan(scale=1.2, agent_hours=125), 104, "the target needed, and the calls bring 20% more work."),
    ],
)
def test_a_cause_is_named_only_if_it_accounts_for_the_hours(planned, needed_hours, cause):
    _, hours, *_ = PlanCheck(first_day=MONDAY, plan=planned, past=past(needed_hours=needed_hours)).rows()
    assert hours["notes"].endswith(cause)


def test_a_weekday_that_last_had_no_calls_is_flagged_unless_its_cause_is_known():
    friday, saturday = (MONDAY - timedelta(days=days) for days in (3, 2))
    empty = {"days_without_calls": [friday, saturday]}
    assert said(plan(), past(), **empty) == {"day_in_doubt": True}
    assert said(plan(), past(), **empty, holidays={friday: "A holiday"}) == {}
    assert said(plan(), past(), **empty, closed_days=[friday]) == {}
    assert said(plan(), past(), days_without_calls=[saturday]) == {}


def test_a_tiny_centres_empty_days_are_chance():
    quiet = past(calls=2)
    assert "day_in_doubt" not in said(plan(calls=2), quiet, days_without_calls=[FRIDAY - timedelta(weeks=1)])
    quiet.loc[quiet["day"].dt.weekday == 4, "calls"] = 0
    assert "day_opened" not in said(plan(calls=2), quiet)


def test_the_rest_of_a_week_that_has_begun_is_set_beside_the_same_weekdays():
    wednesday = MONDAY + timedelta(days=2)
    rows = PlanCheck(first_day=MONDAY, since=wednesday, plan=plan(scale=0.5)[1:], past=past()).rows()
    assert rows[0]["notes"].startswith(
        "The plan for Wed 3 Jun to Sun 7 Jun is for 1,500 calls, 50% fewer than the 3,000 offered on those"
    )
    assert said(plan()[2:], past(), since=wednesday) == {}
    assert said(plan(4)[2:], past(), since=wednesday, closed_days=[FRIDAY])["day_closed"]
    assert said(plan(scale=0.5)[4:], past(), since=FRIDAY) == {}


def test_a_flat_day_is_caught_by_its_peak():
    assert said(plan(peak_agents=5), past()) == {"peak_unexplained": True}


@pytest.mark.parametrize(
    ("wape", "day_error", "is_flagged"),
    [([], None, False), ([0.19], 0.08, False), ([0.21], 0.105, False), ([0.3], 0.08, True), ([], 0.14, True)],
)
def test_a_forecast_clearly_worse_than_the_four_week_average_is_flagged(wape, day_error, is_flagged):
    scores = pd.DataFrame({"wape": wape, "four_week_wape": 0.2, "offered": 5000})
    assert bool(forecast_flag(scores, day_error, 0.1)) == is_flagged


def test_shifts_that_outlast_the_opening_hours_are_counted():
    opens = pd.Series(pd.date_range("2026-06-01 09:00", periods=6, freq="30min", tz="UTC"))
    ends = pd.to_datetime(["2026-06-01 12:00", "2026-06-01 13:00"], utc=True)
    shifts = pd.DataFrame({"ends_at": ends, "agents": [5, 2], "paid_hours": [15, 8]})
    assert past_closing(shifts, opens, 1800).startswith("2 shifts run past closing time, by 2.0 hours")
    assert past_closing(shifts[:1], opens, 1800) is None
