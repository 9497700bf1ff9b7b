"""The simulator against the published simulations, and our formulas against the simulator."""

import numpy as np
import pytest

from benchmarks import thesis
from benchmarks.thesis import case_id, cases, disagreements, simulated
from ccstats.plan.skills import simulate_steady_state
from ccstats.queueing import Hyperexponential
from ccstats.queueing.multiskill import Flow, multiskill_waits, overflow_queue
from ccstats.queueing.trunks import MenuTraffic, trunk_performance
from ccstats.simulate import CallType, Centre, Pool, Replay, simulate, simulate_log


@pytest.mark.parametrize("case", cases("multiskill_loss_true"), ids=case_id)
def test_simulated_losses_match_the_thesis(case):
    given = case["inputs"]
    flows = thesis.three_types(given["rates"], given["pools"], sideways=given["horizontal_routing"])
    assert not disagreements(case, loss_all=simulated(flows, given["pools"], 300_000)["busy"].mean())


@pytest.mark.parametrize("case", cases("multiskill_queue_true"), ids=case_id)
def test_simulated_waits_match_table_10_3(case):
    pools = case["inputs"]["pools"]
    found = simulated(thesis.hierarchy(case["inputs"]["rates"], pools), pools, 1_500_000)
    assert not disagreements(case, wait_probability_all=found["p_wait"].mean())


@pytest.mark.parametrize("name", ["t8.2-queued-y", "t9.2-wp"])
def test_the_formulas_err_as_the_thesis_found(name):
    """The benchmark has all seven summaries, from longer runs."""
    [case] = (case for case in cases("gsm_accuracy") + cases("mao_accuracy") if case["id"] == name)

    def truth(dataset, queued):
        calls = 100_000 if dataset == "A1" else 250_000
        return [
            simulated(*design, calls, seed) for seed, design in enumerate(thesis.two_types(dataset, queued))
        ]

    assert not disagreements(case, **thesis.accuracy(case, truth))


def test_operator_allocation_is_within_four_points_when_one_type_is_three_times_as_long():
    pools = {"x": 6, "y": 5, "xy": 6}
    flows = [
        Flow(name="x", calls_per_hour=14, aht_s=1800, route=["x", "xy"]),
        Flow(name="y", calls_per_hour=4, aht_s=5400, route=["y", "xy"]),
    ]
    ours, true = (
        multiskill_waits(flows, pools, tau_s=thesis.TAU_S).types.values(),
        simulated(flows, pools, 400_000),
    )
    assert [waits.sl1 for waits in ours] == pytest.approx(true["sl1"], abs=0.04)
    assert [waits.mean_wait_s for waits in ours] == pytest.approx(true["mean_wait_s"], rel=0.4)


def test_the_exact_overflow_queue_matches_a_replay_of_blocked_calls():
    client = CallType(name="calls", calls_per_hour=240, aht_s=180, queue_limit=0)
    hours = {"interval_s": 3600 * 1500}
    calls = simulate_log(
        Centre(types=[client], pools=[Pool(name="client", agents=10)], **hours), seed=1
    ).calls
    blocked = Replay(np.sort(calls.loc[calls["outcome"] == "blocked", "arrived_s"]))
    vendor = Centre(
        types=[CallType(name="calls", aht_s=180, replay=blocked)], pools=[Pool(name="v", agents=7)], **hours
    )
    assert simulate(vendor, seed=2, replications=2).measure("sl1").value == pytest.approx(
        overflow_queue(240, 180, 10, 7).sl1, abs=0.01
    )


@pytest.mark.parametrize("menu_cv", [1, 0])
def test_the_trunk_formula_holds_for_other_patience_and_menu_times(menu_cv):
    calls = {"calls_per_hour": 500, "aht_s": 180, "menu_s": 100, "to_agent": 0.5}
    patience = Hyperexponential(0.3, 10, 400)
    kind = CallType(name="calls", patience=patience, menu_cv=menu_cv, **calls)
    results = simulate_steady_state(
        Centre(types=[kind], pools=[Pool(name="all", agents=11)], trunks=30), seed=3
    )
    exact = trunk_performance(MenuTraffic(patience=patience, **calls), 11, 30)
    for ours, measure in (("blocking", "p_blocked"), ("sl1", "sl1"), ("sl7", "sl7"), ("asa_s", "asa_s")):
        estimate = results.measure(measure, confidence=0.999)
        assert estimate.lower < getattr(exact, ours) < estimate.upper
