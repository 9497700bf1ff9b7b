"""Operating policies, against the formulas of Jouini (2014) and against Markov chains. Rates are per hour."""

import math

import numpy as np
import pytest

from ccstats.queueing import Exponential, performance
from ccstats.simulate import (
    Announcement,
    BackOffice,
    CallBack,
    CallBreak,
    CallType,
    Centre,
    Pool,
    RatioPolicy,
    simulate,
    simulate_log,
)
from tests.simulate.support import HOUR, assert_agrees, one_queue, stationary, steady


@pytest.mark.parametrize("threshold", [7, 7.3, 10])
def test_blending_under_a_threshold(threshold):
    def restart_chance(n):
        return min(max(threshold + 1 - n, 0), 1)

    def moves(n):
        yield 120 * (n < 100), (n + 1,)
        yield 20 * min(n, 10) * (1 - restart_chance(n)), (n - 1,)

    mean = stationary((int(threshold),), moves)
    results = steady(
        **one_queue(120, 180, 10, pool={"back_office": BackOffice(job_s=180, threshold=threshold)})
    )
    assert_agrees(results.measure("jobs_per_hour"), mean(lambda n: 20 * n * restart_chance(n)))
    assert_agrees(results.measure("sl1"), 1 - mean(lambda n: n >= 10) * math.exp(-80 * 20 / HOUR))
    assert_agrees(results.measure("occupancy"), 0.6)


def test_thresholds_change_by_interval():
    work = BackOffice(job_s=10, threshold=[0, 4, 2])
    centre = Centre(**one_queue(0, 180, 5, pool={"back_office": work}), interval_s=HOUR)
    jobs = simulate(centre, seed=1).measure("jobs_per_hour", by_interval=True)
    assert jobs.value == pytest.approx([0, 1440, 720], rel=0.04)


@pytest.mark.parametrize("target", [0.7, 0.85])
def test_the_adaptive_threshold_meets_its_target(target):
    work = BackOffice(job_s=240, target_sl1=target)
    centre = Centre(**one_queue(120, 180, 10, pool={"back_office": work}), interval_s=60, intervals=6000)
    results = simulate(centre, seed=1)
    assert results.measure("sl1").value == pytest.approx(target, abs=0.01)
    assert results.measure("jobs_per_hour").value > 10


@pytest.mark.parametrize(("between", "within"), [(0, 0), (1, 0), (0, 1), (0.4, 0.6)])
def test_outbound_work_between_calls_and_in_their_breaks(between, within):
    rate, first_s, break_s, last_s, job_s = 12 / HOUR, 60, 50, 40, 30
    mean_s = first_s + break_s + last_s + within * job_s
    variance = first_s**2 + break_s**2 + last_s**2 + within * (2 - within) * job_s**2
    working = between * (1 + rate * job_s) / (1 + between * rate * job_s)
    work = BackOffice(job_s=job_s, between_calls=between, in_break=within)
    pause = CallBreak(break_s=break_s, resume_s=last_s)
    results = steady(**one_queue(12, first_s, 1, pool={"back_office": work}, call_break=pause))
    wait_s = rate * (variance + mean_s**2) / (2 * (1 - rate * mean_s)) + working * job_s
    assert_agrees(results.measure("mean_wait_s"), wait_s)
    jobs = (working * (1 - rate * mean_s) + within * rate * (job_s + break_s)) * HOUR / job_s
    assert_agrees(results.measure("jobs_per_hour"), jobs)


def test_callers_balk_by_queue_length():
    joining = [0.9, 0.7, 0.5]

    def moves(n):
        yield 120 * (1 if n < 5 else joining[min(n - 5, 2)]) * (n < 200), (n + 1,)
        yield 20 * min(n, 5), (n - 1,)

    mean = stationary((0,), moves)
    results = steady(**one_queue(120, 180, 5, announcement=Announcement(joining=joining)))
    assert_agrees(results.measure("mean_queue_length"), mean(lambda n: max(n - 5, 0)))
    assert_agrees(results.measure("sl7"), 1 - mean(lambda n: 20 * min(n, 5)) / 120)


def test_callers_with_less_patience_than_the_delay_balk_and_the_others_wait_for_it():
    delays_s = np.array([20.0, 60, 150])
    heard = Announcement(delays_s=delays_s, patience_weight=0)
    centre = Centre(
        **one_queue(240, 180, 5, patience=Exponential(200), announcement=heard), interval_s=400 * HOUR
    )
    calls = simulate_log(centre, seed=1).calls
    delayed = calls[(calls.wait_s > 0) | (calls.outcome == "abandoned")]
    ahead = np.minimum(delayed.queue_met, 2)
    joined = (delayed.wait_s > 0).groupby(ahead).mean()
    assert joined.to_numpy() == pytest.approx(np.exp(-delays_s / 200), abs=0.02)
    assert delayed.wait_s.groupby(ahead).max().to_numpy() == pytest.approx(delays_s)


def test_call_backs_move_waiting_from_callers_to_a_list_without_changing_its_sum():
    offer = CallBack(to="ring-back", share=0.5, after_s=30, at_queue=2)
    types = [
        CallType(name="calls", calls_per_hour=200, aht_s=180, call_back=offer),
        CallType(name="ring-back", aht_s=180, priority=-1),
    ]
    results = steady(types=types, pools=[Pool(name="agents", agents=13)])
    exact = performance(200, 180, 13)
    assert_agrees(results.measure("mean_queue_length"), exact.mean_queue_length, sharpness=0.04)
    assert results.measure("mean_wait_s", of="calls").upper < 0.85 * exact.mean_wait_s
    assert_agrees(results.measure("answered", of="ring-back"), results.measure("diverted").value, 0.06)


@pytest.mark.parametrize(
    ("rule", "ratio", "reached"),
    [(1, 0.7, 0.7), (2, 0.7, 0.7), (3, 0.7, 0.7), (1, 1.5, 1.5), (2, 1.5, 1), (3, 1.5, 1)],
)
def test_ratio_policies_reach_their_ratio_but_rules_2_and_3_stop_at_first_come_first_served(
    rule, ratio, reached
):
    types = [CallType(name=name, calls_per_hour=120, aht_s=180, patience=Exponential(180)) for name in "ab"]
    policy = RatioPolicy(first="a", second="b", ratio=ratio, rule=rule)
    results = steady(300_000, types=types, pools=[Pool(name="agents", agents=10)], ratio_policy=policy)
    assert results.measure("sl7", of="a").value / results.measure("sl7", of="b").value == pytest.approx(
        reached, rel=0.03
    )
    assert_agrees(results.measure("sl7"), performance(240, 180, 10, patience=Exponential(180)).sl7)
