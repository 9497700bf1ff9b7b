"""Ringing, greetings, exits, quick redials and priority: the formulas, the simulator, and exact answers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.plan import ServiceModel
from ccstats.queueing import (
    Balking,
    CallFlow,
    Exit,
    Exponential,
    Hyperexponential,
    NoAbandonment,
    StepHazard,
    erlang_c,
    performance,
)
from ccstats.queueing.operations import priority_service
from ccstats.simulate import CallType, Centre, Pool, simulate, simulate_log

TWO_KINDS = Hyperexponential(0.2, 40, 420)
LAWS = [NoAbandonment(), TWO_KINDS, Balking(0.2, 100), StepHazard((10, 90), (72, 12, 0))]


def simulated(model, calls_per_hour, aht_s, agents):
    types = [
        CallType(
            name=f"level {level}",
            calls_per_hour=share * calls_per_hour,
            aht_s=aht_s - model.call_flow.ring_s,
            patience=model.patience,
            call_flow=model.call_flow,
            redial_probability=model.redial_probability,
            redial_delays=model.redial_delays,
            peakedness=model.peakedness,
            priority=-level,
        )
        for level, share in enumerate(model.priority_shares or [1])
    ]
    centre = Centre(types=types, pools=[Pool(name="a", agents=agents)], interval_s=3.6e8 / calls_per_hour)
    return simulate(centre, seed=1, replications=4, warm_up_s=3600)


@pytest.mark.parametrize("patience", LAWS)
@pytest.mark.parametrize("agents", [0, 3, 12, 12.5, 40])
def test_an_exit_that_nobody_takes_leaves_the_exact_steady_state(patience, agents):
    model = ServiceModel(patience=patience, redial_probability=0.3, call_flow=CallFlow(exits=(Exit(50, 0),)))
    exact = performance(200, 180, agents, patience=patience, redial_probability=0.3)
    for name, value in vars(model.performance(200, 180, agents)).items():
        if exact.stable or name in ("sl1", "sl7", "stable", "asa_s"):
            assert value == pytest.approx(getattr(exact, name), rel=0.005, abs=0.001, nan_ok=True), name


def test_ringing_and_a_greeting_shift_the_wait_of_erlang_c():
    model = ServiceModel(call_flow=CallFlow(greeting_s=4, ring_quantiles_s=(2, 12), rounding_s=0.5))
    delayed, rate = erlang_c(12, 10), 2 / 180
    late = delayed * (np.exp(-rate * 4.5) - np.exp(-rate * 14.5)) / (10 * rate)
    service = model.performance(200, 180, 12)
    assert (service.sl1, service.asa_s) == pytest.approx((1 - late, 11 + delayed / rate), rel=1e-3)


def test_a_greeting_thins_the_calls_of_erlang_a():
    kept = np.exp(-10 / 120)
    behind = performance(200 * kept, 180, 10, patience=Exponential(120), tau_s=10)
    service = ServiceModel(patience=Exponential(120), call_flow=CallFlow(greeting_s=10)).performance(
        200, 180, 10
    )
    assert (service.sl1, service.sl7) == pytest.approx(
        (kept * behind.sl1, 1 - kept * (1 - behind.sl7)), abs=3e-4
    )


def test_a_time_out_loses_what_barrers_formula_for_one_agent_says():
    load, decay = 0.8, np.exp(-(1 - 0.8) * 60 / 180)
    service = ServiceModel(call_flow=CallFlow(exits=(Exit(60),))).performance(16, 180, 1)
    lost = (1 - load) * load * decay / (1 - load**2 * decay)
    assert (service.p_diverted, service.sl7) == pytest.approx((lost, 0), abs=1e-4)


@pytest.mark.parametrize(("calls_per_hour", "agents"), [(70, 7), (400, 32), (2000, 146)])
@pytest.mark.parametrize("high", [0.2, 0.6])
def test_priority_is_close_to_the_exact_chain(calls_per_hour, agents, high):
    exact = priority_service(calls_per_hour, 260, agents, priority_share=high, patience=Exponential(300))
    model = ServiceModel(patience=Exponential(300), priority_shares=(high, 1 - high))
    first = model.level_performance(calls_per_hour, 260, agents, 0, high)
    last = model.level_performance(calls_per_hour, 260, agents, high, 1 - high)
    assert (first.sl1, first.sl7, last.sl7) == pytest.approx(
        (exact.high.sl1, exact.high.sl7, exact.low.sl7), abs=3e-4
    )
    assert last.sl1 == pytest.approx(exact.low.sl1, abs=0.012)
    together = model.performance(calls_per_hour, 260, agents).sl1
    assert together == pytest.approx(high * first.sl1 + (1 - high) * last.sl1)


@pytest.mark.parametrize(
    ("traits", "tolerance"),
    [
        ({"call_flow": CallFlow(greeting_s=10, ring_quantiles_s=(1, 3, 14), rounding_s=0.5)}, 0.006),
        ({"call_flow": CallFlow(greeting_s=5, exits=(Exit(2, 0.05), Exit(15, 0.3), Exit(60)))}, 0.006),
        ({"redial_probability": 0.6, "redial_delays": ((0.6, 20), (0.4, 900))}, 0.008),
        ({"priority_shares": (0.3, 0.3, 0.4)}, 0.008),
        ({"peakedness": 0.8}, 0.012),
    ],
)
def test_the_simulator_and_the_formulas_agree(traits, tolerance):
    model = ServiceModel(patience=TWO_KINDS, **traits)
    service, results = model.performance(90, 260, 8), simulated(model, 90, 260, 8)
    for name in ("sl1", "sl2", "sl3", "sl6", "sl7", "p_diverted", "occupancy"):
        assert getattr(service, name) == pytest.approx(results.measure(name).value, abs=tolerance), name
    assert service.asa_s == pytest.approx(results.measure("asa_s").value, rel=0.07)


def test_each_simulated_type_may_count_up_to_its_own_threshold():
    types = [CallType(name=str(tau_s), calls_per_hour=100, aht_s=180, tau_s=tau_s) for tau_s in (None, 90)]
    centre = Centre(types=types, pools=[Pool(name="a", agents=13)], interval_s=1e6)
    results = simulate(centre, seed=1, replications=4)
    found = [results.measure("sl1", of=kind.name).value for kind in types]
    assert found == pytest.approx(performance(200, 180, 13, tau_s=[20, 90]).sl1, abs=0.01)


def test_a_ring_holds_the_agent_and_a_greeting_does_not():
    flow = CallFlow(greeting_s=10, ring_quantiles_s=(5,))
    kind = CallType(name="calls", calls_per_hour=600, aht_s=20, handle_cv=0, call_flow=flow)
    calls = simulate_log(Centre(types=[kind], pools=[Pool(name="a", agents=1)]), seed=1).calls
    assert calls["wait_s"].iloc[0] == pytest.approx(15)
    assert np.diff(calls["arrived_s"] + calls["wait_s"]).min() == pytest.approx(25)


@given(
    patience=st.sampled_from(LAWS),
    greeting_s=st.sampled_from([0, 8, 45]),
    exits=st.sampled_from([(), (Exit(0, 0.5),), (Exit(30),)]),
    shares=st.sampled_from([(), (0.001, 0.999), (0.5, 0.3, 0.2)]),
    erlangs=st.sampled_from([0, 0.01, 5, 3000]),
)
def test_shares_add_up_and_more_agents_never_hurt(patience, greeting_s, exits, shares, erlangs):
    flow = CallFlow(greeting_s=greeting_s, ring_quantiles_s=(1, 9), exits=exits)
    model = ServiceModel(patience=patience, call_flow=flow, priority_shares=shares)
    model = replace(model, redial_probability=0.5, redial_delays=((1, 60),))
    service = model.performance(20 * erlangs, 180, np.array([0, 0.5, 0.9, 1.02, 1.5, 3]) * max(erlangs, 1))
    assert np.all((service.sl1 >= 0) & (service.sl1 + service.sl7 + service.p_diverted <= 1.002))
    assert np.all(np.diff(service.sl1) > -0.002) and np.all(np.diff(service.sl7) < 0.002)


def test_impossible_flows_are_refused():
    with pytest.raises(InputError, match="must not fall"):
        CallFlow(ring_quantiles_s=(5, 2))
    with pytest.raises(InputError, match="add up to 1"):
        CallType(name="calls", aht_s=60, redial_delays=[(0.5, 60)])
