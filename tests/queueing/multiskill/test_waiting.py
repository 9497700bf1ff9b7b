from dataclasses import replace
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.thesis import HOUR, case_id, cases, disagreements, hierarchy, three_types
from ccstats.errors import InputError
from ccstats.queueing import erlang_b, performance
from ccstats.queueing.multiskill import Flow, busy_probabilities, loss_network, multiskill_waits


@pytest.mark.parametrize("case", cases("multiskill_loss_true"), ids=case_id)
def test_split_and_sideways_losses_match_an_independent_calculation(case):
    given = case["inputs"]
    flows = three_types(given["rates"], given["pools"], sideways=given["horizontal_routing"])
    losses = loss_network(flows, given["pools"])
    assert losses.lost_overall == pytest.approx(case["recomputed"]["loss_all"], abs=1e-5)


@pytest.mark.parametrize("correlated", [False, True])
def test_one_shared_pool_is_erlang_b_and_every_call_is_accounted_for(correlated):
    pools = {"x": 0, "xy": 7}
    losses = loss_network(hierarchy({"x": 2, "y": 3}, pools), pools, correlated=correlated)
    assert losses.lost == pytest.approx({"x": erlang_b(7, 5), "y": erlang_b(7, 5)})
    assert losses.answered_by["x"] == pytest.approx({"xy": 1 - erlang_b(7, 5)})


def test_correlation_undoes_an_idle_split():
    pools = {"x": 4, "top": 3}
    whole = Flow(name="x", calls_per_hour=5, aht_s=HOUR, route=["x", "top"], peakedness=1.6)
    halves = replace(whole, route=(), split=[(0.3, whole.route), (0.7, whole.route)])
    lost = [loss_network([flow], pools, correlated=True).lost_overall for flow in (whole, halves)]
    assert lost[0] == pytest.approx(lost[1], rel=1e-3)


@pytest.mark.parametrize("case", cases("mao") + cases("kpt_baseline"), ids=case_id)
def test_table_10_3_comes_out_to_four_decimals(case):
    pools = case["inputs"]["pools"]
    method = case["method"].removesuffix("_baseline")
    waits = multiskill_waits(hierarchy(case["inputs"]["rates"], pools), pools, method=method)
    assert not disagreements(case, wait_probability_all=waits.overall.p_wait)
    assert waits.overall.p_wait == pytest.approx(case["expected"]["wait_probability_all"], abs=5.1e-5)


@pytest.mark.parametrize("method", ["mao", "2008", "kpt"])
def test_one_shared_pool_is_erlang_c(method):
    flows = [
        Flow(name=name, calls_per_hour=rate, aht_s=180, route=["all"])
        for name, rate in (("a", 60), ("b", 140))
    ]
    exact = performance(200, 180, 13)
    for waits in multiskill_waits(flows, {"all": 13, "unused": 4}, method=method).types.values():
        assert (waits.p_wait, waits.mean_wait_s, waits.sl1) == pytest.approx(
            (exact.p_wait, exact.asa_s, exact.sl1)
        )


def test_a_lone_peaked_type_is_haywards_queue():
    flow = Flow(name="a", calls_per_hour=400, aht_s=180, route=["a"], peakedness=2)
    waits = multiskill_waits([flow], {"a": 26}).overall
    assert waits.sl1 == pytest.approx(performance(400, 180, 26, peakedness=2).sl1)


@pytest.mark.parametrize("design", [(4, 5, 3, 3, 6), (5, 5, 6, 6, 2)], ids=["overloaded pools", "symmetric"])
def test_the_geometric_series_equals_operator_allocation_where_the_thesis_proves_it(design):
    pools = dict(zip(["x", "y", "xy"], design[2:], strict=True))
    flows = hierarchy({"x": design[0], "y": design[1]}, pools)
    allocated = {name: waits.p_wait for name, waits in multiskill_waits(flows, pools).types.items()}
    assert busy_probabilities(flows, pools) == pytest.approx(allocated)


def test_the_geometric_series_without_queues_is_the_loss_model():
    pools = {"x": 2, "y": 1, "xy": 2}
    flows = hierarchy({"x": 4, "y": 5}, pools, queued=[])
    assert busy_probabilities(flows, pools) == pytest.approx(loss_network(flows, pools, correlated=True).lost)


def test_an_unstable_design_names_only_the_types_that_lack_agents():
    pools = {"x": 2, "y": 2, "z": 9, "xy": 3}
    with pytest.raises(InputError, match=r"agents for x, y\. These calls bring 7 erlangs, and 7 agents"):
        multiskill_waits(hierarchy({"x": 3, "y": 4, "z": 1}, pools), pools)


@given(
    st.lists(st.integers(0, 12), min_size=3, max_size=3),
    st.lists(st.integers(0, 5), min_size=7, max_size=7),
    st.sampled_from(["mao", "2008"]),
)
def test_any_design_is_either_refused_as_unstable_or_given_sensible_waits(halves, sizes, method):
    rates = {name: half / 2 for name, half in zip("xyz", halves, strict=True)}
    pools = dict(zip(["x", "y", "z", "xy", "xz", "yz", "xyz"], sizes, strict=True))
    groups = [set(group) for count in (1, 2, 3) for group in combinations("xyz", count)]
    overloaded = any(
        0
        < sum(rates[name] for name in group)
        >= sum(size for pool, size in pools.items() if group & set(pool))
        for group in groups
    )
    if overloaded:
        with pytest.raises(InputError, match="unstable"):
            multiskill_waits(hierarchy(rates, pools), pools, method=method)
        return
    for name, waits in multiskill_waits(hierarchy(rates, pools), pools, method=method).types.items():
        if rates[name]:
            assert 0 <= 1 - waits.sl1 <= waits.p_wait + 1e-12 <= 1 + 1e-9
            assert 0 <= waits.mean_wait_low_s <= waits.mean_wait_s <= waits.mean_wait_high_s < 1e9


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"route": ["nowhere"]}, "not a pool"),
        ({"route": ["a", "a"]}, "twice"),
        ({"route": [], "split": [(0.5, ["a"])]}, "add up"),
        ({"calls_per_hour": -1}, "at least 0"),
        ({"can_wait": False}, "needs a queue"),
    ],
)
def test_faulty_flows_are_explained(change, message):
    with pytest.raises(InputError, match=message):
        multiskill_waits(
            [Flow(**{"name": "a", "calls_per_hour": 1, "aht_s": 60, "route": ["a"]} | change)], {"a": 2}
        )
