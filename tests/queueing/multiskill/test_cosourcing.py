import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.thesis import DATASETS, HOUR, TAU_S, case_id, cases, disagreements
from ccstats.errors import InputError
from ccstats.queueing import erlang_b, erlang_c, performance
from ccstats.queueing.multiskill import (
    equivalent_random_loss,
    hayward_agents,
    overflow,
    overflow_queue,
    square_root_agents,
    vendor_staffing,
)

MEASURES = {
    "wait_probability": ("p_wait", 1),
    "mean_wait": ("asa_s", HOUR),
    "service_level_at_0.05": ("sl1", 1),
}


def published(method):
    return pytest.mark.parametrize("case", cases(method), ids=case_id)


def target(inputs):
    name, unit = MEASURES[inputs["measure"]]
    return {name: inputs["target"] * unit, "tau_s": TAU_S}


def as_printed(queue):
    return {printed: getattr(queue, name) / unit for printed, (name, unit) in MEASURES.items()}


def client_peakedness(inputs):
    return overflow(inputs["client_servers"], inputs["client_rate"]).peakedness


@published("overflow_peakedness")
def test_overflow_peakedness_matches_the_thesis(case):
    assert not disagreements(case, z=overflow(case["inputs"]["servers"], case["inputs"]["lam"]).peakedness)


@published("continuous_erlang_b")
def test_fractional_agents_match_the_thesis(case):
    assert not disagreements(case, loss=overflow(case["inputs"]["servers"], case["inputs"]["load"]).share)


def test_two_pools_in_series_match_example_4_1():
    first = overflow(3, 5)
    second = overflow(3, first.erlangs, peakedness=first.peakedness)
    assert not disagreements(
        *cases("hayward_loss"),
        erlang_b_6=erlang_b(6, 5),
        loss_pool1=first.share,
        overflow_rate=first.erlangs,
        overflow_z=first.peakedness,
        loss_pool2=second.share,
        loss_total=second.erlangs / 5,
    )


def test_an_empty_pool_passes_calls_on_untouched():
    stream = overflow([0, 3], [4, 0], peakedness=2)
    assert stream.erlangs.tolist() == [4, 0]
    assert stream.peakedness.tolist() == [2, 2]


def test_peakedness_in_heavy_overload_tends_to_its_limit():
    assert overflow(10_000, 30_000).peakedness == pytest.approx(3 / (3 - 1), rel=1e-3)


@given(st.floats(1, 300), st.floats(0.05, 1.3), st.integers(0, 30))
def test_the_equivalent_random_method_is_exact_for_a_true_overflow(erlangs, agents_per_erlang, second):
    first = erlangs * agents_per_erlang
    stream = overflow(first, erlangs)
    loss = equivalent_random_loss(second, stream.erlangs, peakedness=stream.peakedness)
    assert loss == pytest.approx(erlang_b(first + second, erlangs) / stream.share, rel=1e-5)


@published("overflow_queue_true_performance")
def test_the_exact_queue_recovers_the_simulations_of_the_thesis(case):
    given = case["inputs"]
    queue = overflow_queue(
        given["client_rate"], HOUR, given["client_servers"], given["vendor_servers"], tau_s=TAU_S
    )
    assert not disagreements(case, **as_printed(queue))


@pytest.mark.parametrize(("erlangs", "agents"), [(0.3, 1), (20, 30), (20.5, 22), (5000, 5050)])
def test_the_exact_queue_is_erlang_c_without_a_client(erlangs, agents):
    assert overflow_queue(erlangs, HOUR, 0, agents).p_wait == pytest.approx(
        erlang_c(agents, erlangs), rel=1e-5
    )


def test_an_overloaded_vendor_has_endless_waits():
    assert overflow_queue(20, HOUR, 5, 10).asa_s == math.inf


@published("overflow_queue_true_staffing")
def test_exact_staffing_matches_the_thesis(case):
    given = case["inputs"]
    client = (given["client_rate"], HOUR, given["client_servers"])
    agents = vendor_staffing(*client, **target(given)).exact
    achieved = as_printed(overflow_queue(*client, agents, tau_s=TAU_S))[given["measure"]]
    assert not disagreements(case, vendor_servers=agents, achieved=achieved)


@published("hayward_queue_staffing")
def test_hayward_staffing_matches_the_thesis(case):
    given = case["inputs"]
    agents = hayward_agents(given["vendor_rate"], HOUR, peakedness=client_peakedness(given), **target(given))
    assert not disagreements(case, vendor_servers=agents)


@published("square_root_whole_system")
def test_the_whole_system_rule_matches_the_thesis(case):
    given = case["inputs"]
    agents = square_root_agents(given["client_rate"], given["beta"]) - given["client_servers"]
    assert not disagreements(case, vendor_servers=agents)


@published("square_root_with_peakedness")
def test_the_adjusted_square_root_rule_matches_the_thesis(case):
    given = case["inputs"]
    agents = square_root_agents(given["vendor_rate"], given["beta"], peakedness=client_peakedness(given))
    assert not disagreements(case, vendor_servers=agents)


def test_hayward_errs_on_table_f1_as_the_thesis_found():
    erlangs, client, vendor = np.array(DATASETS["F1"]).T
    stream = overflow(client, erlangs)
    approximate = performance(stream.erlangs, HOUR, vendor, peakedness=stream.peakedness)
    exact = [overflow_queue(rate, HOUR, first, second) for rate, first, second in DATASETS["F1"]]
    errors = [queue.p_wait for queue in exact] - approximate.p_wait
    relative = 1 - approximate.asa_s / [queue.asa_s for queue in exact]
    p_wait, wait = cases("hayward_queue_accuracy")
    assert not disagreements(
        p_wait,
        mean_abs_error=abs(errors).mean(),
        mean_error=errors.mean(),
        min_error=errors.min(),
        max_error=errors.max(),
    )
    assert not disagreements(wait, mean_abs_error=abs(relative).mean())


def test_a_client_who_answers_everything_needs_no_vendor():
    assert vendor_staffing(10, 180, 200, sl1=0.8).exact == 0


@pytest.mark.parametrize(
    "arguments", [(-1, 180, 3), (100, math.nan, 3), (1e30, 180, 3), (100, 180, 2.5), (100, 180, 10**9)]
)
def test_impossible_clients_are_refused(arguments):
    with pytest.raises(InputError):
        vendor_staffing(*arguments, sl1=0.8)
