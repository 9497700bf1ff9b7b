import json
from math import exp
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

from ccstats import queueing
from ccstats.queueing import (
    Balking,
    Exponential,
    Hyperexponential,
    StepHazard,
    Targets,
    erlang_c,
    performance,
)

CASES = json.loads(Path(__file__).with_name("mmsg_reference.json").read_text())["cases"]
reference_cases = pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])

means_s = st.floats(1, 5000)
patience_laws = st.one_of(
    st.builds(Exponential, means_s),
    st.builds(Balking, st.floats(0, 1), means_s),
    st.builds(Hyperexponential, st.floats(0, 1), st.floats(0.1, 100), means_s),
    st.builds(StepHazard, st.just((5, 60)), st.tuples(st.floats(0, 900), st.floats(0, 90), st.floats(1, 90))),
)


def law_of(case):
    name, *parameters = case["patience"]
    return getattr(queueing, name)(*parameters)


@reference_cases
def test_every_measure_matches_high_precision_quadrature(case):
    result = performance(case["calls_per_hour"], case["aht_s"], case["agents"], patience=law_of(case))
    assert {name: getattr(result, name) for name in case["expected"]} == pytest.approx(
        case["expected"], rel=1e-8, abs=1e-12
    )


@reference_cases
def test_fewest_agents_match_the_reference(case):
    for measure, agents in case["min_agents"].items():
        targets = Targets(**{measure: 0.05 if measure == "sl7" else 0.8})
        found = queueing.required_agents(
            case["calls_per_hour"], case["aht_s"], targets, patience=law_of(case)
        )
        assert found == agents, measure


@settings(max_examples=100)
@given(st.integers(1, 10_000), st.floats(0.05, 3), st.floats(1, 2000))
def test_erlang_a_equals_its_birth_death_chain(agents, load_per_agent, mean_patience_s):
    aht_s, erlangs = 200, agents * load_per_agent
    present = np.arange(agents + int(2 * erlangs * mean_patience_s / aht_s) + 500)
    waiting = np.maximum(present - agents, 0)
    leaving = np.minimum(present, agents) + waiting * aht_s / mean_patience_s
    chain = softmax(np.append(0, np.cumsum(np.log(erlangs / leaving[1:]))))

    result = performance(erlangs * 3600 / aht_s, aht_s, agents, patience=Exponential(mean_patience_s))
    assert result.p_wait == pytest.approx(chain[agents:].sum(), rel=1e-6, abs=1e-12)
    assert result.mean_queue_length == pytest.approx(chain @ waiting, rel=1e-6, abs=1e-12)


@settings(max_examples=200)
@given(st.floats(0.01, 10_000), st.floats(0.01, 20), patience_laws)
def test_measures_are_ordered_and_calls_are_conserved(agents, load_per_agent, patience):
    erlangs = agents * load_per_agent
    result = performance(erlangs * 20, 180, agents, patience=patience)
    for chain in (
        [0, result.sl1, result.sl2, result.sl3, result.sl4, 1],
        [result.sl1, result.sl5, result.sl6, 1],
    ):
        assert np.all(np.diff(chain) > -1e-9)
    # Busy agents follow from the states with an idle agent, which form an Erlang loss system.
    loss = queueing.erlang_b(agents, erlangs)
    if 1e-200 < loss < 0.99:
        busy_if_some_idle = erlangs - agents * loss / (1 - loss)
        busy = (1 - result.p_wait) * busy_if_some_idle + result.p_wait * agents
        assert erlangs * (1 - result.sl7) == pytest.approx(busy, rel=1e-6)


def test_very_patient_callers_meet_erlang_c():
    patient, erlang = performance(200, 180, 12, patience=Exponential(1e9)), performance(200, 180, 12)
    for measure in ("sl1", "sl4", "p_wait", "asa_s", "mean_excess_s", "occupancy", "mean_queue_length"):
        assert getattr(patient, measure) == pytest.approx(getattr(erlang, measure), rel=1e-5)


def test_peakedness_gives_haywards_formulas():
    result = performance(400, 180, 27, peakedness=2.5)
    p_wait = erlang_c(27 / 2.5, 20 / 2.5)
    assert result.sl1 == pytest.approx(1 - p_wait * exp(-7 / 180 * 20 / 2.5))
    assert result.asa_s == pytest.approx(2.5 * p_wait * 180 / 7)
    assert result.occupancy == pytest.approx(20 / 27)


@given(st.floats(1, 5000), st.floats(0, 100), st.floats(0, 0.99), patience_laws)
def test_redials_balance(first_attempts, agents, probability, patience):
    result = performance(first_attempts, 180, agents, patience=patience, redial_probability=probability)
    plain = performance(result.offered_per_hour, 180, agents, patience=patience)
    assert result.offered_per_hour * (1 - probability * plain.sl7) == pytest.approx(first_attempts, rel=1e-6)


def test_redials_in_deep_overload_reach_the_fluid_limit():
    result = performance(30_000, 180, 1000, patience=Exponential(60), redial_probability=0.5)
    assert result.offered_per_hour == pytest.approx(30_000 + 0.5 * (30_000 - 20_000) / (1 - 0.5))


@pytest.mark.parametrize("agents", [0, 9, 10])
def test_overloaded_erlang_c_is_unstable(agents):
    result = performance(200, 180, agents)
    assert (result.stable, result.sl1, result.p_wait, result.asa_s) == (False, 0, 1, np.inf)


def test_a_hazard_that_ends_can_be_unstable():
    half_leave = StepHazard((3600 * np.log(2) / 100,), (100, 0))
    result = performance(200, 180, [4, 6], patience=half_leave)
    assert result.stable.tolist() == [False, True]
    assert result.sl7[0] == pytest.approx(0.5)


def test_with_nobody_on_duty_everyone_waits_out_their_patience():
    result = performance(100, 180, 0, patience=Exponential(60))
    assert (result.sl1, result.sl7, result.mean_wait_s) == (0, 1, pytest.approx(60))


def test_no_calls_wait_for_nothing():
    result = performance(0, 180, [0, 3], patience=Exponential(60))
    assert result.sl1.tolist() == [1, 1]
    assert result.asa_s.tolist() == result.occupancy.tolist() == [0, 0]


def test_arrays_give_what_scalars_give():
    calls, agents = np.linspace(0, 900, 400)[:, None], np.array([0, 7.5, 40])
    law = Hyperexponential(0.2, 8, 400)
    together = performance(calls, 180, agents, patience=law, redial_probability=0.4)
    assert together.sl1.shape == (400, 3)
    for row, column in [(0, 0), (50, 1), (399, 2), (399, 0)]:
        alone = performance(calls[row, 0], 180, agents[column], patience=law, redial_probability=0.4)
        assert together.sl7[row, column] == pytest.approx(alone.sl7)
