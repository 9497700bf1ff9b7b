"""The simulator against closed forms."""

import math

import numpy as np
import pytest
from scipy.stats import poisson

from ccstats.queueing import (
    Balking,
    Exponential,
    Hyperexponential,
    NoAbandonment,
    StepHazard,
    erlang_b,
    erlang_c,
    performance,
)
from ccstats.simulate import CallType, Centre, Pool, estimate_mean, simulate
from tests.simulate.support import HOUR, assert_agrees, one_queue, steady


@pytest.mark.parametrize("law", [{}, {"handle_cv": 0}, {"handle_law": "lognormal", "handle_cv": 1.5}])
def test_erlang_b_holds_for_any_handle_times(law):
    results = steady(**one_queue(160, 180, 10, queue_limit=0, **law))
    assert_agrees(results.measure("p_blocked"), erlang_b(10, 8))


@pytest.mark.parametrize(
    ("patience", "agents"),
    [
        (NoAbandonment(), 13),
        (Exponential(180), 10),
        (Exponential(60), 6),
        (Balking(0.2, 200), 10),
        (Hyperexponential(0.3, 8, 400), 10),
        (StepHazard((10, 60), (90, 5, 30)), 10),
    ],
    ids=repr,
)
def test_erlang_c_erlang_a_and_general_patience(patience, agents):
    results = steady(**one_queue(200, 180, agents, patience=patience))
    exact = performance(200, 180, agents, patience=patience)
    for name in "sl1 sl2 sl3 sl4 sl6 sl7 p_wait asa_s mean_wait_s occupancy mean_queue_length".split():  # noqa: SIM905
        assert_agrees(results.measure(name), getattr(exact, name), sharpness=0.04)


@pytest.mark.parametrize(
    ("law", "cv"),
    [
        ({"handle_cv": 0}, 0),
        ({"handle_cv": 0.5}, 0.5),
        ({"handle_law": "lognormal", "handle_cv": 1.2}, 1.2),
        ({"handle_samples_s": [1, 3]}, 0.5),
    ],
)
def test_pollaczek_khinchine_wait(law, cv):
    results = steady(**one_queue(36, 60, 1, **law))
    assert_agrees(results.measure("mean_wait_s"), 0.6 / 0.4 * 60 * (1 + cv**2) / 2)
    assert_agrees(results.measure("aht_s"), 60)


def test_cobhams_priority_waits():
    types = [CallType(name=str(rank), calls_per_hour=70, aht_s=60, priority=-rank) for rank in range(3)]
    results = steady(types=types, pools=[Pool(name="agents", agents=5)])
    for rank in range(3):
        exact_s = erlang_c(5, 3.5) * 12 / ((1 - rank * 0.7 / 3) * (1 - (rank + 1) * 0.7 / 3))
        assert_agrees(results.measure("mean_wait_s", of=str(rank)), exact_s)


def test_last_come_first_served_keeps_the_mean_wait_and_answers_more_quickly():
    results = steady(**one_queue(200, 180, 13, discipline="lcfs"))
    exact = performance(200, 180, 13)
    assert_agrees(results.measure("mean_wait_s"), exact.mean_wait_s, sharpness=0.04)
    assert results.measure("sl1").lower > exact.sl1 + 0.03


def test_trunks_and_menu_follow_the_product_form():
    """Srinivasan, Talim and Wang (2004): the menu is an infinite-server station in front of M/M/s."""
    trunks, agents, menu_load, talk_load = 12, 5, 150 * 100 / HOUR, 150 * 0.7 * 180 / HOUR
    in_menu, beyond = np.indices((trunks + 1, trunks + 1))
    weights = poisson.pmf(in_menu, menu_load) * poisson.pmf(np.minimum(beyond, agents), talk_load)
    weights *= (talk_load / agents) ** np.maximum(beyond - agents, 0) * (in_menu + beyond <= trunks)
    results = steady(**one_queue(150, 180, agents, menu_s=100, to_agent=0.7), trunks=trunks)
    assert_agrees(results.measure("p_blocked"), weights[in_menu + beyond == trunks].sum() / weights.sum())
    entering = weights * in_menu
    assert_agrees(results.measure("p_wait"), entering[beyond >= agents].sum() / entering.sum())


def test_wrap_up_holds_no_trunk():
    results = steady(**one_queue(200, 180, 60, wrap_share=0.2), trunks=10)
    assert_agrees(results.measure("p_blocked"), erlang_b(10, 8))


def test_unlogged_wrap_up_occupies_agents_but_is_not_handle_time():
    results = steady(**one_queue(160, 150, 10, pool={"unlogged_wrap_s": 30}, queue_limit=0))
    assert_agrees(results.measure("p_blocked"), erlang_b(10, 8))
    assert_agrees(results.measure("aht_s"), 150)


def test_ordered_overflow_carries_differences_of_erlang_b():
    calls = CallType(
        name="calls", calls_per_hour=160, aht_s=180, queue_limit=0, route=["near", "none", "far"]
    )
    pools = [Pool(name="far", agents=4), Pool(name="none"), Pool(name="near", agents=6)]
    results = steady(types=[calls], pools=pools)
    assert_agrees(results.measure("mean_busy", of="near"), 8 * (1 - erlang_b(6, 8)))
    assert_agrees(results.measure("mean_busy", of="far"), 8 * (erlang_b(6, 8) - erlang_b(10, 8)))
    far_share = results.answered_by[:, 0, 0] / results.samples("attempts")
    assert_agrees(estimate_mean(far_share), erlang_b(6, 8) - erlang_b(10, 8))


def test_split_routes_are_separate_queues_with_their_own_handle_times():
    split = [(0.3, ["slow"]), (0.7, ["fast"])]
    calls = CallType(name="calls", calls_per_hour=200, aht_s=180, aht_by_pool_s={"slow": 240}, split=split)
    results = steady(types=[calls], pools=[Pool(name="slow", agents=6), Pool(name="fast", agents=10)])
    assert_agrees(results.measure("p_wait"), 0.3 * erlang_c(6, 4) + 0.7 * erlang_c(10, 7))


def test_a_time_out_is_a_fixed_patience():
    """M/M/1 with a longest wait (Barrer 1957)."""
    load, decay = 0.9, math.exp(-0.1 * 120 / 60)
    results = steady(**one_queue(54, 60, 1, timeout_s=120))
    assert_agrees(results.measure("p_diverted"), (1 - load) * load * decay / (1 - load**2 * decay))


def test_repeat_calls_are_feedback_in_a_jackson_network():
    results = steady(**one_queue(150, 180, 13, repeat_probability=0.25, repeat_delay_s=600))
    assert_agrees(results.measure("mean_queue_length"), erlang_c(13, 10) * 10 / 3, sharpness=0.04)


def test_infinite_servers_follow_changing_rates_and_handle_times():
    rates, ahts_s = np.array([600, 0, 1800, 300]), np.array([200, 200, 400, 100])
    centre = Centre(**one_queue(rates, ahts_s, 400), interval_s=300)
    results = simulate(centre, seed=1, replications=300)
    added = rates * ahts_s / HOUR * -np.expm1(-300 / ahts_s)
    exact = [added[: end + 1] @ np.exp(-300 * np.arange(end, -1, -1) / ahts_s[: end + 1]) for end in range(4)]
    assert_agrees(results.measure("in_service", by_interval=True), np.array(exact))
    assert_agrees(results.measure("offered", by_interval=True), rates / 12)


@pytest.mark.parametrize(("calls_per_hour", "peakedness"), [(200, 1), (200, 2.5), (20, 1.5)])
def test_peakedness_is_the_variance_over_the_mean_of_busy_servers(calls_per_hour, peakedness):
    centre = Centre(
        **one_queue(calls_per_hour, 180, 200, peakedness=peakedness), interval_s=500, intervals=2000
    )
    results = simulate(centre, seed=1, replications=20, warm_up_s=HOUR)
    busy = results.samples("in_service", by_interval=True)
    assert_agrees(estimate_mean(busy.var(axis=1) / busy.mean(axis=1)), peakedness)
    assert_agrees(results.measure("mean_busy"), calls_per_hour / 20)


def test_rates_vary_by_interval_as_asked():
    centre = Centre(**one_queue(100, 1, 5, interval_cv=0.2), interval_s=HOUR, intervals=300)
    counts = simulate(centre, seed=1, replications=20).samples("offered", by_interval=True)
    assert_agrees(estimate_mean(counts.var(axis=1, ddof=1)), 100 + 20**2)


def test_days_vary_together_as_asked():
    centre = Centre(
        **one_queue(5, 1, 5), interval_s=24 * HOUR, intervals=300, day_cv=0.3, day_correlation=0.6
    )
    excess = simulate(centre, seed=1, replications=20).samples("offered", by_interval=True) - 120
    assert_agrees(estimate_mean((excess**2).mean(axis=1)), 120 + 36**2, sharpness=0.06)
    covariance = (excess[:, 1:] * excess[:, :-1]).mean(axis=1)
    assert_agrees(estimate_mean(covariance), 120**2 * (1.09**0.6 - 1), sharpness=0.08)
