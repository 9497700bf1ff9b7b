from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.linalg import expm

from ccstats.errors import InputError
from ccstats.plan.shifts import Timeline, Workload, predict_service, simulate_roster
from ccstats.queueing import Balking, Exponential, Hyperexponential, NoAbandonment, StepHazard, performance
from ccstats.queueing.fluid import Demand, stochastic_path
from tests.queueing.fluid import henken

HYPER = Hyperexponential(0.25, 15, 500)
LAWS = [NoAbandonment(), Exponential(120), Balking(0.1, 200), HYPER, StepHazard((5, 60), (100, 10, 20))]
MEASURES = ("sl1", "sl2", "sl3", "sl4", "sl5", "sl6", "sl7", "p_wait", "asa_s", "occupancy")


@pytest.mark.parametrize("patience", LAWS, ids=lambda law: type(law).__name__)
@pytest.mark.parametrize(("calls_per_hour", "agents"), [(12, 1), (170, 10), (9700, 500)])
def test_it_settles_at_the_exact_steady_state_for_any_patience(patience, calls_per_hour, agents):
    demand = Demand(calls_per_hour=calls_per_hour, aht_s=180, patience=patience)
    service = stochastic_path(demand, [agents] * 3, interval_s=4 * 3600).service
    exact = performance(calls_per_hour, 180, agents, patience=patience)
    for name in MEASURES:
        assert service.measure(name)[-1] == approx(getattr(exact, name), rel=0.004, abs=1e-5), name


def test_slow_redials_and_peakedness_settle_where_the_steady_state_formulas_do():
    demand = Demand(
        calls_per_hour=420, aht_s=180, patience=HYPER, redial_probability=0.6, redial_delay_s=20_000
    )
    service = stochastic_path(demand, [22] * 3, interval_s=40 * 3600, peakedness=1.5).service
    exact = performance(420, 180, 22, patience=HYPER, peakedness=1.5, redial_probability=0.6)
    assert service.measure("sl1")[-1] == approx(exact.sl1, abs=0.005)
    assert service.offered[-1] / 40 == approx(exact.offered_per_hour, rel=0.003)


@pytest.mark.parametrize("patience", [HYPER, Balking(0.2, 300)], ids=["hyperexponential", "balking"])
def test_quick_redials_meet_the_queue_that_they_left_as_they_do_in_simulation(patience):
    demand = Demand(
        calls_per_hour=120, aht_s=180, patience=patience, redial_probability=0.6, redial_delay_s=30
    )
    workload, timeline = Workload(demands=(demand,)), Timeline.of_day(0, 24, 60)
    simulated = simulate_roster(workload, timeline, [7] * 24, seed=4, replications=80).measure("sl1").value
    assert predict_service(workload, timeline, [7] * 24).total().measure("sl1") == approx(
        simulated, abs=0.012
    )
    assert performance(120, 180, 7, patience=patience, redial_probability=0.6).sl1 > simulated + 0.04


def test_it_follows_the_exact_chain_through_changes_of_load_and_staff():
    rates, agents, counts = [60, 200, 200, 40], [4, 6, 11, 3], np.arange(60)
    chances, in_system, abandoned = np.eye(61)[0], [], []
    for rate, staff in zip(rates, agents, strict=True):
        hang_ups = np.maximum(counts - staff, 0) * 30
        moves = np.diag(np.full(59, rate), 1) + np.diag((np.minimum(counts, staff) * 20 + hang_ups)[1:], -1)
        generator = np.zeros((61, 61))  # The last column counts hang-ups.
        generator[:60] = np.column_stack([moves - np.diag(moves.sum(axis=1)), hang_ups])
        chances = chances @ expm(generator / 2)
        in_system.append(chances[:60] @ counts)
        abandoned.append(chances[60])
    demand = Demand(calls_per_hour=rates, aht_s=180, patience=Exponential(120))
    path = stochastic_path(demand, agents, interval_s=1800, finish_calls=False)
    assert path.in_system == approx(in_system, rel=0.002)
    assert path.in_system_sd[-1] ** 2 == approx(chances[:60] @ counts**2 - in_system[-1] ** 2, rel=0.005)
    assert path.service.abandoned == approx(np.diff(abandoned, prepend=0), rel=0.02)


def test_it_sees_the_queueing_that_the_fluid_model_misses_in_henkens_best_schedule():
    business = henken.business({"arrival": "base"})
    on_duty = business.menu.agents_on_duty(henken.BEST_SCHEDULE)
    predicted = predict_service(business.workload, henken.DAY, on_duty).total()
    results = simulate_roster(business.workload, henken.DAY, on_duty, seed=1, replications=30)
    assert predicted.p_abandoned == approx(results.measure("sl7").value, abs=0.003)
    assert predicted.p_abandoned > 3 * 0.019


@pytest.mark.parametrize("patience", [HYPER, Balking(0.2, 300)], ids=["hyperexponential", "balking"])
def test_service_by_interval_matches_simulation_of_a_small_team_that_finishes_its_calls(patience):
    timeline, agents = Timeline.of_day(9, 11, 15), [4, 5, 9, 9, 10, 6, 6, 3]
    rates = [40, 90, 170, 190, 150, 110, 70, 30]
    demand = Demand(
        calls_per_hour=rates, aht_s=180, patience=patience, redial_probability=0.3, redial_delay_s=600
    )
    workload = Workload(demands=(demand,))
    predicted = predict_service(workload, timeline, agents)
    results = simulate_roster(workload, timeline, agents, seed=2, replications=1500)
    assert predicted.measure("sl1") == approx(results.measure("sl1", by_interval=True).value, abs=0.03)
    assert predicted.total().measure("sl1") == approx(results.measure("sl1").value, abs=0.012)
    assert predicted.total().measure("sl7") == approx(results.measure("sl7").value, abs=0.006)


def test_uncertain_volume_is_averaged_over_even_where_service_falls_steeply():
    timeline, demand = Timeline.of_day(0, 4, 60), Demand(calls_per_hour=6000, aht_s=180, patience=HYPER)
    workload = Workload(demands=(demand,), day_cv=0.08)
    factors = np.quantile(
        np.random.default_rng(0).gamma(1 / 0.08**2, 0.08**2, 10**5), np.arange(0.005, 1, 0.01)
    )
    exact = np.average(performance(6000 * factors, 180, 300, patience=HYPER).sl1, weights=factors)
    assert predict_service(workload, timeline, [300] * 4).measure("sl1")[-1] == approx(exact, abs=0.01)


@given(
    rates=st.lists(st.floats(0, 600), min_size=1, max_size=4),
    agents=st.lists(st.floats(0, 30), min_size=1, max_size=4),
    patience=st.sampled_from(LAWS[1:]),
    finish_calls=st.booleans(),
)
def test_every_caller_is_accounted_for(rates, agents, patience, finish_calls):
    demand = Demand(calls_per_hour=rates, aht_s=120, patience=patience, redial_probability=0.5)
    demand = replace(demand, in_system_at_start=4.5, in_orbit_at_start=3)
    path = stochastic_path(demand, agents, interval_s=600, finish_calls=finish_calls)
    day = path.service.total()
    left = path.in_system[-1] + path.in_orbit[-1]
    assert day.first_attempts + 7.5 == approx(day.served + day.lost + left, rel=1e-3)
    assert 0 <= day.measure("sl1") <= day.measure("sl5") + 1e-9 <= 1 + 1e-6


def test_a_backlog_of_callers_who_never_hang_up_is_followed_until_it_is_absurd():
    path = stochastic_path(Demand(calls_per_hour=[600, 0], aht_s=60), [5, 10], interval_s=3600)
    assert path.in_system == approx([303, 0], abs=3)
    with pytest.raises(InputError, match="Thousands of callers"):
        stochastic_path(Demand(calls_per_hour=50_000, aht_s=600), [5], interval_s=3600)
