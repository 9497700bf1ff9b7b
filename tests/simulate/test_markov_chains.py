"""The simulator against Markov chains solved numerically. Rates are per hour."""

import numpy as np
import pytest
from scipy.sparse.linalg import expm_multiply

from ccstats.queueing import Exponential
from ccstats.simulate import CallType, Centre, Pool, estimate_mean, simulate
from tests.simulate.support import HOUR, assert_agrees, generator, one_queue, stationary, steady


def test_finite_queue_with_impatience():
    def moves(n):
        yield 120 * (n < 8), (n + 1,)
        yield 20 * min(n, 5) + 30 * max(n - 5, 0), (n - 1,)

    mean = stationary((0,), moves)
    results = steady(**one_queue(120, 180, 5, patience=Exponential(120), queue_limit=3))
    assert_agrees(results.measure("p_blocked"), mean(lambda n: n == 8))
    assert_agrees(results.measure("mean_queue_length"), mean(lambda n: max(n - 5, 0)))


def redial_moves(calls_per_hour, agents):
    def moves(n, orbit):
        leaving = 60 * max(n - agents, 0)
        yield calls_per_hour * (n < 25), (n + 1, orbit)
        yield 12 * orbit * (n < 25), (n + 1, orbit - 1)
        yield 20 * min(n, agents) + 0.4 * leaving, (n - 1, orbit)
        yield 0.6 * leaving, (n - 1, min(orbit + 1, 30))

    return moves


REDIALS = {"patience": Exponential(60), "redial_probability": 0.6, "redial_delay_s": 300}


def test_redial_orbit():
    mean = stationary((0, 0), redial_moves(100, 5))
    results = steady(**one_queue(100, 180, 5, **REDIALS))
    assert_agrees(results.measure("mean_orbit"), mean(lambda n, orbit: orbit))
    assert_agrees(results.measure("mean_queue_length"), mean(lambda n, orbit: max(n - 5, 0)))


def test_pre_emptive_rosters_follow_the_forward_equations():
    rates, agents = [120, 140, 100, 60, 90], [6, 2, 0, 7, 3]
    grid = [(n, orbit) for n in range(26) for orbit in range(31)]
    chances, exact = {(0, 0): 1.0}, []
    for rate, on_duty in zip(rates, agents, strict=True):
        states, matrix = generator((0, 0), redial_moves(rate, on_duty))
        assert sorted(states) == grid
        shares = expm_multiply(matrix.T * 240 / HOUR, np.array([chances.get(state, 0) for state in states]))
        chances = dict(zip(states, shares, strict=True))
        exact.append(shares @ np.array(states))
    centre = Centre(**one_queue(rates, 180, agents, pool={"shift_end": "preempt"}, **REDIALS), interval_s=240)
    results = simulate(centre, seed=1, replications=1500)
    in_system = sum(results.samples(name, by_interval=True) for name in ("queue_length", "in_service"))
    assert_agrees(estimate_mean(in_system), np.array(exact)[:, 0])
    assert_agrees(results.measure("orbit", by_interval=True), np.array(exact)[:, 1], sharpness=0.1)


def test_a_slower_agent_works_only_above_a_queue_length():
    def moves(fast, slow, waiting):
        if not fast:
            yield 40, (1, slow, waiting)
        elif not slow and waiting == 2:
            yield 40, (1, 1, waiting)
        else:
            yield 40 * (waiting < 60), (fast, slow, waiting + 1)
        yield 60 * fast, (1, slow, waiting - 1) if waiting else (0, slow, 0)
        yield 15 * slow, (fast, 1, waiting - 1) if waiting >= 3 else (fast, 0, waiting)

    mean = stationary((0, 0, 0), moves)
    calls = CallType(
        name="calls", calls_per_hour=40, aht_s=60, aht_by_pool_s={"slow": 240}, overflow_at_queue={"slow": 3}
    )
    results = steady(types=[calls], pools=[Pool(name="fast", agents=1), Pool(name="slow", agents=1)])
    assert_agrees(results.measure("mean_queue_length"), mean(lambda fast, slow, waiting: waiting))
    assert_agrees(results.measure("occupancy", of="slow"), mean(lambda fast, slow, waiting: slow))


def test_the_pool_with_the_largest_idle_share_is_chosen():
    """Pools of 3 and 4 tie only when both are wholly idle, which this load makes rare."""

    def moves(small, large):
        to_small = (3 - small) / 3 > (4 - large) / 4
        yield 200 * (small + large < 7), (small + to_small, large + (not to_small))
        yield 20 * small, (small - 1, large)
        yield 20 * large, (small, large - 1)

    mean = stationary((0, 0), moves)
    calls = CallType(name="calls", calls_per_hour=200, aht_s=180, queue_limit=0, route=[("small", "large")])
    results = steady(types=[calls], pools=[Pool(name="small", agents=3), Pool(name="large", agents=4)])
    assert_agrees(results.measure("mean_busy", of="small"), mean(lambda small, large: small))


@pytest.mark.parametrize("how", [{"priority": 1}, {"credit_s": 1e6}, {"prefers": ["first"]}], ids=str)
def test_one_type_ahead_of_another_with_impatience(how):
    def moves(busy, first, second):
        if busy < 3:
            yield 80, (busy + 1, 0, 0)
        else:
            yield 30 * (first < 20), (3, first + 1, second)
            yield 50 * (second < 30), (3, first, second + 1)
        yield 12 * first + 20 * busy * (first > 0), (busy, first - 1, second)
        yield 12 * second + 20 * busy * (first == 0 and second > 0), (busy, first, second - 1)
        yield 20 * busy * (first + second == 0), (busy - 1, 0, 0)

    mean = stationary((0, 0, 0), moves)
    shared = {"aht_s": 180, "patience": Exponential(300)}
    of_pool, of_type = (how, {}) if "prefers" in how else ({}, how)
    types = [
        CallType(name="second", calls_per_hour=50, **shared),
        CallType(name="first", calls_per_hour=30, **shared, **of_type),
    ]
    results = steady(types=types, pools=[Pool(name="agents", agents=3, **of_pool)])
    assert_agrees(results.measure("sl7", of="first"), 12 / 30 * mean(lambda busy, first, second: first))
    assert_agrees(results.measure("sl7", of="second"), 12 / 50 * mean(lambda busy, first, second: second))
