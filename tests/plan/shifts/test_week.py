from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from ccstats.estimate import Estimate
from ccstats.plan import Calibration, TeamModel
from ccstats.plan.shifts import ShiftType
from ccstats.plan.shifts.week import WeekRequest, plan_week
from ccstats.queueing import Hyperexponential, rostered_agents

MODEL = TeamModel(patience=Hyperexponential(0.2, 20, 400), redial_probability=Estimate(0.3))
ROTA = (ShiftType(name="rota", hours=8, starts_h=(6, 14, 22)),)


def request(
    erlangs=5, *, minutes=30, first_day="2025-06-02", days=7, hours=range(24), model=MODEL, **options
):
    end = pd.Timestamp(first_day) + pd.Timedelta(days=days)
    at = pd.date_range(first_day, end, freq=f"{minutes}min", tz="Europe/London", inclusive="left")
    at = at[at.hour.isin(hours)]
    calls = erlangs * minutes / 3 * (0.6 - 0.4 * np.cos((at.hour + at.minute / 60).to_numpy() * np.pi / 12))
    columns = {"interval_start": at, "day": at.tz_localize(None).normalize(), "calls": calls}
    intervals = pd.DataFrame(columns).assign(first_attempts=calls, aht_s=180.0, day_cv=0.0, interval_cv=0.0)
    team = replace(model, forecast=intervals.assign(aht_cv=0.0), interval_s=60 * minutes)
    agents = team.service_model.required_agents(calls * 60 / minutes, np.full(len(at), 180.0), team.targets)
    needed = rostered_agents(agents, options.get("shrinkage", 0))
    return WeekRequest(team=team, needed=needed, **{"thorough": False} | options)


def people_on_duty(shifts, moments):
    """Counted from the published rows alone, as their reader would."""
    people = np.zeros(len(moments), dtype=int)
    clock = moments.strftime("%H:%M")
    for shift in shifts.itertuples():
        at_work = (moments >= shift.starts_at) & (moments < shift.ends_at)
        for start, end in (pause.split("-") for pause in shift.breaks.split(", ") if pause):
            at_work &= ~((clock >= start) & ((clock < end) | (end < start)))
        people += shift.agents * at_work
    return people


@pytest.mark.parametrize(
    "options",
    [
        {"hours": range(8, 18)},
        {"hours": [*range(19, 24), *range(5)]},
        {"minutes": 5, "hours": range(9, 17), "days": 2, "erlangs": 30},
        {"erlangs": 480, "days": 1, "hours": range(9, 15)},
        {"shrinkage": 0.3, "erlangs": 20, "days": 2},
        {"erlangs": 0.02, "hours": [9, 10, 15]},
    ],
    ids=["daytime", "overnight", "five minutes", "large", "shrinkage", "tiny"],
)
def test_the_listed_shifts_cover_the_need_and_simulate_as_predicted(options):
    asked = request(**options)
    week = plan_week(asked)
    on_duty = people_on_duty(week.shifts, pd.DatetimeIndex(week.coverage["interval_start"]))
    assert (on_duty == week.coverage["on_duty"]).all()
    assert (on_duty >= asked.needed).all()
    summary = week.summary
    assert summary["paid_hours"] == week.shifts["paid_hours"].sum()
    margin = summary["simulated_sl1_upper"] - summary["simulated_sl1_lower"]
    assert summary["simulated_sl1"] == approx(summary["predicted_sl1"], abs=0.01 + margin)
    assert summary["simulated_sl1"] > 0.8


@pytest.mark.parametrize(("first_day", "night_hours"), [("2025-03-29", 7), ("2025-10-25", 9)])
def test_when_the_clocks_change_a_rota_keeps_its_times_and_other_shifts_their_length(first_day, night_hours):
    rota = plan_week(request(first_day=first_day, days=2, types=ROTA))
    assert rota.shortfalls.empty
    assert set(rota.shifts["ends_at"].dt.hour) == {6, 14, 22}
    assert set(rota.shifts["paid_hours"] / rota.shifts["agents"]) == {8, night_hours}
    free = plan_week(request(first_day=first_day, days=2))
    assert set((free.shifts["ends_at"] - free.shifts["starts_at"]).dt.total_seconds() / 3600) <= {4, 6, 8}
    assert (free.coverage["on_duty"] >= free.coverage["needed"]).all()
    assert len(free.coverage) == 2 * (40 + night_hours)


def test_hourly_intervals_are_covered_in_both_halves_although_breaks_take_half_an_hour():
    asked = request(minutes=60, hours=range(8, 20), days=1)
    moments = pd.DatetimeIndex(asked.team.demand["interval_start"])
    shifts = plan_week(asked).shifts
    for minutes in (0, 30):
        assert (people_on_duty(shifts, moments + pd.Timedelta(minutes=minutes)) >= asked.needed).all()


def test_targets_by_day_and_week_cost_less_and_allow_for_the_calibration():
    model = replace(MODEL, calibration=Calibration(slope_factor=0.7), backtest_choice="calibrated")
    asked = request(12, hours=range(8, 20), days=3, model=model)
    interval, day, week = (plan_week(replace(asked, per=per)) for per in ("interval", "day", "week"))
    assert max(day.summary["cost"], week.summary["cost"]) < interval.summary["cost"]
    assert 0.8 <= week.summary["predicted_sl1"] < 0.815
    assert week.summary["simulated_sl1"] == pytest.approx(week.summary["predicted_sl1"], abs=0.015)
    days = day.coverage.groupby(day.coverage["interval_start"].dt.day)
    assert all(np.average(rows["predicted_sl1"], weights=rows["calls"]) > 0.797 for _, rows in days)


def test_a_shift_type_keeps_to_its_days_and_the_gap_is_named():
    weekdays = (ShiftType(name="weekdays", hours=4, weekdays=(0, 1, 2, 3, 4)),)
    gaps = plan_week(request(first_day="2025-06-06", days=2, hours=range(9, 13), types=weekdays)).shortfalls
    assert [(f"{gap.starts_at:%a %H}", gap.ends_at.hour, gap.at_fault) for gap in gaps.itertuples()] == [
        ("Sat 09", 13, "no shift covers this time")
    ]


def test_unknown_patience_gives_no_figure_for_hang_ups():
    week = plan_week(request(days=1, model=TeamModel()))
    assert np.isnan(week.summary["simulated_sl7"])
    assert week.coverage["predicted_sl7"].isna().all()


def test_the_same_request_gives_the_same_plan_and_prints_nothing(capfd):
    first, second = (plan_week(request(days=1, hours=range(7, 22), thorough=True)) for _ in range(2))
    pd.testing.assert_frame_equal(first.shifts, second.shifts)
    assert first.summary["simulated_sl1"] == second.summary["simulated_sl1"]
    assert capfd.readouterr().out == ""
