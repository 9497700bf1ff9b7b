import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from ccstats.errors import InputError
from ccstats.plan.shifts import (
    USUAL_SHIFTS,
    Break,
    ShiftType,
    Shortfall,
    Timeline,
    Workload,
    cover,
    least_cost_shifts,
    predict_service,
    shift_menu,
    simulate_roster,
)
from ccstats.queueing import Hyperexponential, NoAbandonment, Targets
from ccstats.queueing.fluid import Demand

DAY = Timeline.of_day(8, 20, 30)
SHAPE = 0.3 + np.sin(np.linspace(0.1, 3, 24)) ** 2
HYPER = Hyperexponential(0.2, 20, 400)
TWO_HOURS = ShiftType(name="two", hours=2, start_every_minutes=60)
SPLIT = ShiftType(name="split", hours=4, breaks=(Break((2,), 60),), start_every_minutes=60, wage_per_hour=0.8)


def workload(calls_per_hour=200, patience=HYPER, **options):
    demand = Demand(
        calls_per_hour=calls_per_hour * SHAPE, aht_s=240, patience=patience, redial_probability=0.3
    )
    return Workload(demands=(demand,), **options)


@settings(max_examples=15)
@given(needed=st.lists(st.integers(0, 3), min_size=5, max_size=5))
def test_cover_costs_the_least_of_all_schedules(needed):
    menu = shift_menu([TWO_HOURS, SPLIT], Timeline.of_day(8, 13, 60))
    every = np.array(list(itertools.product(range(4), repeat=len(menu))))
    schedule = cover(menu, needed)
    assert (schedule.agents_on_duty >= needed).all()
    assert schedule.cost == approx((every @ menu.costs)[(every @ menu.on_duty >= needed).all(axis=1)].min())


def test_the_quick_search_comes_within_a_few_percent_of_the_hours_needed_in_a_whole_week():
    clock = np.arange(336) * 30
    needed = np.ceil(14 - 10 * np.cos(clock / 1440 * 2 * np.pi))
    schedule = cover(shift_menu(USUAL_SHIFTS, Timeline(30, clock, clock >= 0)), needed, thorough=False)
    assert (schedule.agents_on_duty >= needed).all()
    assert schedule.paid_hours < 1.03 * needed.sum() / 2


@pytest.mark.parametrize(
    ("calls", "targets"),
    [
        (workload(), Targets(sl1=0.8)),
        (workload(patience=NoAbandonment()), Targets(asa_s=15, occupancy=0.8)),
        (workload(5000, shrinkage=0.3), Targets(sl3=0.9, sl7=0.03)),
    ],
)
def test_targets_by_interval_hold_in_every_interval_of_the_simulation(calls, targets):
    schedule = least_cost_shifts(calls, shift_menu(USUAL_SHIFTS, DAY), targets)
    results = simulate_roster(calls, DAY, schedule.agents_on_duty, seed=5, replications=40)
    assert not schedule.shortfalls
    for name, limit in targets.limits().items():
        found = results.measure(name, by_interval=True, confidence=0.999)
        assert (found.lower <= limit if name in ("sl7", "asa_s", "occupancy") else found.upper >= limit).all()
    fewer = predict_service(calls, DAY, schedule.needed - 2)
    name, limit = list(targets.limits().items())[-1]
    assert ((fewer.measure(name) > limit) != (name == "sl1")).mean() > 0.5


def test_a_target_by_the_day_costs_less_is_just_met_and_leaves_no_interval_far_behind():
    calls, menu = workload(500), shift_menu(USUAL_SHIFTS, DAY)
    by_interval, by_day = (
        least_cost_shifts(calls, menu, Targets(sl1=0.8), per=per) for per in ("interval", "day")
    )
    results = simulate_roster(calls, DAY, by_day.agents_on_duty, seed=5, replications=100)
    assert by_day.cost < by_interval.cost
    assert 0.785 < results.measure("sl1").value < 0.82
    assert predict_service(calls, DAY, by_day.agents_on_duty).measure("sl1").min() >= 0.6


def test_a_head_count_that_is_too_small_is_named_and_used_where_it_helps_most():
    menu = shift_menu([TWO_HOURS], Timeline.of_day(8, 12, 60), max_agents=12)
    schedule = cover(menu, [8, 8, 8, 8])
    assert schedule.agents_on_duty.tolist() == [6, 6, 6, 6]
    assert schedule.shortfalls == (Shortfall(0, 4, 2, "max_agents = 12"),)


def test_each_gap_names_its_own_limit():
    early = ShiftType(name="early", hours=2, starts_h=(8,), max_agents=3)
    late = ShiftType(name="late", hours=1, starts_h=(11,))
    schedule = cover(shift_menu([early, late], Timeline.of_day(8, 12, 60), max_agents=50), [2, 5, 4, 6])
    assert schedule.agents_on_duty.tolist() == [3, 3, 0, 6]
    assert schedule.shortfalls == (
        Shortfall(1, 2, 2, "max_agents = 3 of the shift early"),
        Shortfall(2, 3, 4, "no shift covers this time"),
    )


@pytest.mark.parametrize("per", ["interval", "day"])
@pytest.mark.parametrize("cap", [0, 12])
def test_an_impossible_target_gives_the_best_plan_within_the_cap(per, cap):
    menu = shift_menu(USUAL_SHIFTS, DAY, max_agents=cap)
    schedule = least_cost_shifts(workload(), menu, Targets(sl1=0.8), per=per)
    assert schedule.agents.sum() == cap
    assert {gap.limit for gap in schedule.shortfalls} == {f"max_agents = {cap}"}


@pytest.mark.parametrize("per", ["interval", "day"])
def test_no_calls_need_no_shifts(per):
    schedule = least_cost_shifts(workload(0), shift_menu(USUAL_SHIFTS, DAY), Targets(sl1=0.8), per=per)
    assert (schedule.cost, schedule.shortfalls) == (0, ())


def test_breaks_are_staggered_and_only_unpaid_ones_save_wages():
    breaks = (Break((1, 2), 15, paid=True), Break((3.5, 4), 30))
    kind = ShiftType(name="day", hours=8, breaks=breaks, starts_h=(9,))
    menu = shift_menu([kind], Timeline.of_day(9, 17, 60), wage_per_hour=10)
    schedule = cover(menu, [3] * 8)
    assert menu.timeline.period_minutes == 15
    assert (schedule.agents.sum(), schedule.cost, schedule.agents_on_duty.min()) == (6, 6 * 75, 3)


def test_opening_hours_shorter_than_any_shift_get_a_shift_that_runs_over():
    schedule = cover(shift_menu(USUAL_SHIFTS, Timeline.of_day(9, 11, 30)), [2, 3, 3, 1])
    assert (schedule.paid_hours, schedule.shortfalls) == (12, ())


@pytest.mark.parametrize(
    "rule",
    [
        {"hours": 25},
        {"hours": 4.01},
        {"hours": 4, "breaks": (Break((3.75,)),)},
        {"hours": 4, "starts_h": (24,)},
    ],
)
def test_impossible_shift_rules_are_refused(rule):
    with pytest.raises(InputError, match="odd"):
        ShiftType(name="odd", **rule)


def test_a_misspelt_window_is_refused_and_not_taken_for_the_week():
    with pytest.raises(InputError, match="per must be interval, day or week, not 'daily'"):
        least_cost_shifts(workload(), shift_menu(USUAL_SHIFTS, DAY), Targets(sl1=0.8), per="daily")
