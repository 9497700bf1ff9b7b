import itertools
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ccstats.errors import InputError
from ccstats.plan.shifts import (
    Business,
    ShiftMenu,
    ShiftType,
    Timeline,
    Workload,
    annealed_shifts,
    greedy_shifts,
    most_profitable_shifts,
    shift_menu,
    simulate_roster,
    simulated_profit,
)
from ccstats.plan.shifts.annealing import annealing_steps
from ccstats.plan.shifts.workload import fluid_flows
from ccstats.queueing import Exponential, Hyperexponential
from ccstats.queueing.fluid import Demand
from tests.queueing.fluid import henken

TOLERANCES = {"profit_eur": {"rel": 0.001}, "wait_s": {"abs": 0.015}}


def case_of(name):
    case = henken.CASES[name]
    return henken.business(case["inputs"]), case["inputs"], case["expected"]


def simulated(business, agents, *, replications):
    menu = business.menu
    on_duty = menu.agents_by_group(agents)
    results = simulate_roster(business.workload, menu.timeline, on_duty, seed=77, replications=replications)
    return simulated_profit(business, results, menu.costs @ agents).value


@pytest.mark.parametrize("name", henken.ids_of("evaluate_schedule", "evaluate_schedule_two_class"))
def test_henkens_printed_schedules_give_the_printed_figures(name):
    business, inputs, expected = case_of(name)
    agents = np.ravel(inputs["schedule"])
    days = [
        one.total()
        for one in fluid_flows(business.workload, henken.DAY, business.menu.agents_by_group(agents))
    ]
    found = {
        "profit_eur": business.profit(agents, "fluid"),
        "wait_s": [day.mean_wait_s for day in days],
        "p_served_of_departures": [day.p_served for day in days],
        "utilisation": [day.occupancy for day in days],
        "agents": np.bincount(business.menu.group_of, agents),
        "paid_hours": business.menu.paid_hours @ agents,
    }
    for key, printed in expected.items():
        assert np.squeeze(found[key]) == approx(printed, **TOLERANCES.get(key, {"abs": 0.001})), key


@pytest.mark.parametrize("name", henken.ids_of("greedy_start"))
def test_the_greedy_start_matches_henken(name):
    business, _, expected = case_of(name)
    agents = greedy_shifts(business).agents
    assert business.profit(agents, "fluid") == approx(expected["profit_eur"], rel=0.005)
    assert agents.sum() == approx(expected["agents"], abs=2)


def test_the_greedy_start_for_two_classes_keeps_each_cap_and_reaches_table_5_24():
    business, *_ = case_of("two-class-anneal-early-capped")
    agents = greedy_shifts(business).agents
    assert np.bincount(business.menu.group_of, agents)[:2].tolist() == [200, 200]
    assert business.profit(agents, "fluid") > 30_623.3


def test_annealing_takes_as_many_steps_as_in_table_5_4():
    case = henken.CASES["annealing-iterations-final-1"]
    steps = [annealing_steps(200, 1, cooling) for cooling in case["inputs"]["cooling_factor"]]
    assert steps == case["expected"]["iterations"]


@pytest.mark.parametrize("name", ["anneal-uncapped-0.999", "anneal-cap200-0.999"])
def test_annealing_reaches_henkens_profit(name):
    business, inputs, expected = case_of(name)
    agents = annealed_shifts(business, seed=0, final_temperature=inputs["temp_final"]).agents
    assert business.profit(agents, "fluid") >= 0.997 * expected["profit_eur"]
    assert business.menu.allows(agents)


def test_annealing_improves_two_classes_within_their_caps():
    business, *_ = case_of("two-class-anneal-early-capped")
    agents = annealed_shifts(business, seed=0, start_temperature=20, cooling=0.995).agents
    assert business.profit(agents, "fluid") > business.profit(greedy_shifts(business).agents, "fluid") + 50
    assert business.menu.allows(agents)


@pytest.mark.parametrize(
    "name", ["anneal-uncapped-0.99999", "anneal-cap200-0.99999", "two-class-anneal-early-capped"]
)
def test_the_programme_beats_henkens_longest_annealing(name):
    business, _, expected = case_of(name)
    agents = most_profitable_shifts(business, evaluator="fluid").agents
    assert business.profit(agents, "fluid") >= expected["profit_eur"]
    assert business.menu.allows(agents)


def test_the_stochastic_schedule_simulates_better_than_henkens_best_and_as_predicted():
    business = henken.business({"arrival": "base"})
    agents = most_profitable_shifts(business).agents
    ours = simulated(business, agents, replications=40)
    assert ours > simulated(business, henken.BEST_SCHEDULE, replications=40)
    assert business.profit(agents, "stochastic") == approx(ours, rel=0.005)


def small_business(**changes):
    demand = Demand(calls_per_hour=[30, 110, 60, 20], aht_s=180, patience=Hyperexponential(0.2, 20, 200))
    menu = shift_menu(
        [ShiftType(name="two", hours=2, start_every_minutes=60)], Timeline.of_day(8, 12, 60), wage_per_hour=15
    )
    return Business(
        **{"workload": Workload(demands=(demand,)), "menu": menu, "revenue_per_call": (3,)} | changes
    )


def test_a_small_team_gets_the_best_of_all_schedules():
    business = small_business()
    every = map(np.array, itertools.product(range(6), repeat=3))
    best = max(business.profit(agents, "stochastic") for agents in every)
    assert business.profit(most_profitable_shifts(business).agents, "stochastic") == approx(best)


@pytest.mark.parametrize("search", [most_profitable_shifts, greedy_shifts])
def test_calls_that_earn_nothing_get_nobody(search):
    assert not search(small_business(revenue_per_call=(0,))).agents.any()


def test_for_two_small_classes_simulation_finds_more_profit_than_the_fluid_model():
    one = small_business()
    demand = replace(one.workload.demands[0], patience=Exponential(40))
    business = small_business(
        workload=Workload(demands=(demand, demand), generalist_aht_s=(200, 200)),
        menu=ShiftMenu.of_groups([one.menu] * 3),
        revenue_per_call=(8, 8),
    )
    fluid, stochastic = (
        most_profitable_shifts(business, evaluator=by).agents for by in ("fluid", "stochastic")
    )
    assert simulated(business, stochastic, replications=200) > 1.03 * simulated(
        business, fluid, replications=200
    )


@pytest.mark.parametrize("search", [most_profitable_shifts, annealed_shifts])
def test_a_misspelt_evaluator_is_refused_and_not_taken_for_the_stochastic_one(search):
    business = Business(
        workload=Workload(demands=(Demand(calls_per_hour=100, aht_s=180, patience=Exponential(60)),)),
        menu=shift_menu([ShiftType(name="all day", hours=4)], Timeline.of_day(8, 12, 30)),
        revenue_per_call=(2,),
    )
    with pytest.raises(InputError, match="evaluator must be fluid or stochastic, not 'Fluid'"):
        search(business, evaluator="Fluid", seed=0)
