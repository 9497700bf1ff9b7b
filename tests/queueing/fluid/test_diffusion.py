from dataclasses import replace

import numpy as np
from pytest import approx

from ccstats.plan.shifts import Timeline, Workload, simulate_roster
from ccstats.queueing import Exponential
from ccstats.queueing.fluid import Demand, Generalists, diffusion, fluid_path, two_class_path
from tests.queueing.fluid import henken

OVERLOAD = Demand(calls_per_hour=4500, aht_s=60, patience=Exponential(30), redial_probability=0.5)
HALF_AN_HOUR = Timeline.of_day(0, 0.5, 30)
RUNS = 600


def simulated_covariance(workload, agents):
    results = simulate_roster(workload, HALF_AN_HOUR, agents, seed=3, replications=RUNS)
    counts = []
    for name in results.type_names:
        in_system = results.samples("queue_length", of=name) + results.samples("in_service", of=name)
        counts += [in_system, results.samples("orbit", of=name)]
    return np.cov(counts)


def assert_within_sampling_error(predicted, sampled):
    variances = np.diag(predicted)
    standard_errors = np.sqrt((np.outer(variances, variances) + predicted**2) / RUNS)
    assert (abs(sampled - predicted) < 3.5 * standard_errors).all(), (predicted, sampled)


def test_below_capacity_the_count_is_poisson_and_the_empty_orbit_does_not_vary():
    # Equation 4.2c as printed gives a variance of 80 and a covariance of 64 here.
    spread = diffusion(fluid_path(henken.demand(end_h=9), 100, interval_s=7200))
    assert spread.covariance[-1] == approx(np.diag([64.5, 0]), abs=0.05)
    assert spread.variance[1:, 0] == approx(spread.mean[1:, 0], rel=0.01, abs=0.01)
    assert np.isnan(spread.correlation()[-1])


def test_variances_in_overload_match_simulation():
    spread = diffusion(fluid_path(OVERLOAD, 50, interval_s=1800))
    sampled = simulated_covariance(Workload(demands=(OVERLOAD,)), [[50]])
    assert_within_sampling_error(spread.covariance[-1], sampled)
    assert spread.correlation()[-1] == approx(sampled[0, 1] / np.sqrt(sampled[0, 0] * sampled[1, 1]), abs=0.1)


def test_two_overloaded_classes_match_simulation():
    demands = OVERLOAD, replace(OVERLOAD, calls_per_hour=2400)
    spread = diffusion(two_class_path(demands, (30, 15), Generalists(15, (72, 72)), interval_s=1800))
    sampled = simulated_covariance(Workload(demands=demands, generalist_aht_s=(72, 72)), [[30], [15], [15]])
    assert_within_sampling_error(spread.covariance[-1], sampled)


def test_the_first_class_pushes_the_second_out_of_the_generalists():
    # Entry (1, 2) of equation 4.26 is μ̄₂ − ν₂: with these equal, the second class feels nothing.
    def covariance(generalist_aht_s):
        demands = (replace(OVERLOAD, redial_probability=0),) * 2
        path = two_class_path(demands, (50, 10), Generalists(45, (60, generalist_aht_s)), interval_s=1800)
        return diffusion(path).covariance[-1, 0, 2]

    assert covariance(30) == approx(0, abs=1e-6)
    assert covariance(72) == approx((50 - 120) * 75 / (60 + 120), rel=1e-3)


def test_the_band_is_for_one_day_and_never_negative():
    spread = diffusion(fluid_path(henken.demand(), [100] * 26, interval_s=1800))
    lower, upper = spread.band()
    assert lower.min() == 0
    assert upper - spread.mean == approx(1.96 * np.sqrt(spread.variance), rel=1e-4)
