from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import solve_ivp

from ccstats.errors import InputError
from ccstats.queueing import Exponential, Hyperexponential
from ccstats.queueing.fluid import Demand, Generalists, fluid_path, two_class_path
from tests.queueing.fluid import henken


@pytest.mark.parametrize("name", henken.ids_of("fluid_constant_staff"))
def test_shares_served_match_henkens_table_3_2(name):
    inputs, expected = henken.CASES[name]["inputs"], henken.CASES[name]["expected"]
    demand = henken.demand(end_h=inputs["end_h"], aht_s=3600 / inputs["mu_per_h"], redial_probability=0)
    day = fluid_path(demand, inputs["agents"], interval_s=(inputs["end_h"] - 7) * 3600).flows.total()
    found = {"p_served_of_departures": day.p_served, "p_served_of_primary": day.p_served_in_the_end}
    assert {key: found[key] for key in expected} == approx(expected, abs=0.0005)


def test_steady_overload_counts_repeated_redials():
    demand = Demand(calls_per_hour=7200, aht_s=60, patience=Exponential(30), redial_probability=0.75)
    path = fluid_path(demand, [100] * 10, interval_s=3600)
    last = path.flows.in_parts(10)
    assert path.in_system[-1] - 100 == approx(1200 / (0.25 * 120))
    assert last.redials[-1] == approx(0.75 * 1200 / 0.25)
    assert (last.p_served[-1], last.p_lost[-1], last.p_to_orbit[-1]) == approx(np.array([6, 1.2, 3.6]) / 10.8)
    assert (last.redial_share[-1], last.occupancy[-1]) == approx((1 / 3, 1))
    assert last.p_served[-1] == approx(1 - last.mean_wait_s[-1] / 30)


@given(
    rates=st.lists(st.floats(0, 5000), min_size=1, max_size=5),
    agents=st.lists(st.integers(0, 80), min_size=1, max_size=4),
    redial=st.floats(0, 1),
    patience_s=st.floats(5, 900),
)
def test_every_caller_is_accounted_for(rates, agents, redial, patience_s):
    demand = Demand(
        calls_per_hour=rates,
        aht_s=(90, 150),
        patience=Exponential(patience_s),
        redial_probability=redial,
        in_system_at_start=7,
        in_orbit_at_start=11,
    )
    path = fluid_path(demand, agents, interval_s=900)
    day = path.flows.total()
    assert day.first_attempts == approx(np.mean(rates) * len(agents) / 4)
    assert day.first_attempts + 18 == approx(day.served + day.lost + path.in_system[-1] + path.in_orbit[-1])
    assert min(path.in_system.min(), path.in_orbit.min()) >= 0


def test_the_orbit_left_at_closing_rings_the_next_morning():
    evening = henken.demand(redial_delay_s=7200)
    carried = fluid_path(evening, [100] * 26, interval_s=1800).carried_over
    morning = Demand(calls_per_hour=0, aht_s=60, redial_delay_s=7200, in_orbit_at_start=carried)
    assert carried > 500
    assert fluid_path(morning, 100, interval_s=7200).flows.total().redials == approx(
        carried * (1 - np.exp(-1))
    )


def test_two_classes_without_generalists_are_two_centres():
    first, second = henken.demand(), henken.demand("class2_late", aht_s=90)
    both = two_class_path((first, second), ([100] * 26, 150), Generalists(0, (72, 72)), interval_s=1800)
    assert both.classes[1].in_orbit == approx(fluid_path(second, [150] * 26, interval_s=1800).in_orbit)
    assert np.isnan(both.generalist_occupancy)


def test_generalists_follow_the_equations_as_a_general_solver_does():
    def slopes(_, state):
        q1, q2, o1, o2 = state
        b1 = min(30, max(q1 - 50, 0))
        b2 = min(30 - b1, max(q2 - 40, 0))
        l1, l2 = max(q1 - 50 - b1, 0), max(q2 - 40 - b2, 0)
        return [
            4000 + 12 * o1 - 60 * min(q1, 50) - 50 * b1 - 120 * l1,
            3600 + 12 * o2 - 60 * min(q2, 40) - 40 * b2 - 120 * l2,
            0.5 * 120 * l1 - 12 * o1,
            0.5 * 120 * l2 - 12 * o2,
        ]

    first = Demand(calls_per_hour=4000, aht_s=60, patience=Exponential(30), redial_probability=0.5)
    demands = first, replace(first, calls_per_hour=3600)
    path = two_class_path(demands, (50, 40), Generalists(30, (72, 90)), interval_s=900)
    found = [one.in_system[-1] for one in path.classes] + [one.in_orbit[-1] for one in path.classes]
    assert found == approx(solve_ivp(slopes, (0, 0.25), np.zeros(4), rtol=1e-9).y[:, -1], rel=0.002, abs=1e-6)
    assert 0.8 < path.generalist_occupancy < 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"calls_per_hour": [1, -1]}, "calls_per_hour"),
        ({"calls_per_hour": []}, "list of numbers"),
        ({"aht_s": float("nan")}, "aht_s"),
        ({"aht_s": 1e-6}, "too long"),
        ({"redial_probability": 1.5}, "redial_probability"),
        ({"patience": Hyperexponential(0.2, 10, 300)}, "exponential patience"),
    ],
)
def test_bad_input_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        fluid_path(Demand(**{"calls_per_hour": 100, "aht_s": 60} | changes), [5, 5], interval_s=1800)
