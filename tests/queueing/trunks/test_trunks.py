import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.queueing import (
    Balking,
    Exponential,
    Hyperexponential,
    NoAbandonment,
    Targets,
    erlang_b,
    performance,
)
from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks, compare_trunk_methods, trunk_performance

# Table 1 of Srinivasan, Talim and Wang (2004): 500 calls an hour of 180 s, 1% blocking, 80% in 20 s.
# Menu time and share; then agents, trunks, blocking and service level of the printed pair and of the
# cheapest one. Both were recomputed independently from the paper's equations 7.1 and 3.4.
TABLE_1 = [
    (100, 0.1, (4, 30, 0.002243, 0.733225), (5, 26, 0.008355, 0.908887)),
    (100, 0.5, (15, 60, 0.000295, 0.697258), (16, 39, 0.009828, 0.85485)),
    (100, 0.9, (26, 60, 0.003283, 0.763667), (27, 51, 0.009598, 0.880325)),
    (100, 1, (28, 60, 0.007324, 0.718604), (29, 55, 0.009705, 0.835644)),
    (0.01, 0.1, (4, 37, 0.0, 0.729247), (5, 8, 0.008227, 0.916177)),
    (0.01, 0.5, (15, 37, 0.001219, 0.701126), (16, 24, 0.008257, 0.852234)),
    (0.01, 0.9, (26, 38, 0.009463, 0.798335), (27, 36, 0.009209, 0.881276)),
    (0.01, 1, (30, 39, 0.008414, 0.900208), (29, 40, 0.009755, 0.837134)),
]


def traffic(**changes):
    return MenuTraffic(**{"calls_per_hour": 500, "aht_s": 180, "menu_s": 100, "to_agent": 0.5} | changes)


def figures(result):
    return result.agents, result.trunks, result.blocking, result.sl1


@pytest.mark.parametrize(("menu_s", "to_agent", "printed", "cheapest"), TABLE_1)
def test_table_1_as_recomputed(menu_s, to_agent, printed, cheapest):
    calls = traffic(menu_s=menu_s, to_agent=to_agent)
    assert figures(trunk_performance(calls, *printed[:2])) == pytest.approx(printed, abs=1e-6)
    assert figures(cheapest_trunks(calls)) == pytest.approx(cheapest, abs=1e-6)


def solve_chain(calls, agents, trunks, patience_s):
    """The stationary law of (in the menu, at the agents), from the balance equations alone."""
    states = [(menu, later) for menu in range(trunks + 1) for later in range(trunks + 1 - menu)]
    rates = np.zeros((len(states), len(states)))
    for row, (menu, later) in enumerate(states):
        leaving = min(later, agents) / calls.aht_s + max(later - agents, 0) / patience_s
        for state, rate in (
            ((menu + 1, later), calls.calls_per_hour / 3600),
            ((menu - 1, later + 1), menu / calls.menu_s * calls.to_agent),
            ((menu - 1, later), menu / calls.menu_s * (1 - calls.to_agent)),
            ((menu, later - 1), leaving),
        ):
            if state in states:
                rates[row, states.index(state)] = rate
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    return *np.array(states).T, np.linalg.solve(balance, np.eye(len(states))[0])


@given(
    st.integers(1, 8),
    st.integers(1, 14),
    st.floats(10, 600),
    st.floats(0.1, 1),
    st.sampled_from([math.inf, 3, 60, 900]),
)
def test_the_product_form_solves_the_markov_chain(agents, trunks, calls_per_hour, to_agent, patience_s):
    patience = Exponential(patience_s) if patience_s < math.inf else NoAbandonment()
    calls = traffic(calls_per_hour=calls_per_hour, to_agent=to_agent, patience=patience)
    menu, later, chance = solve_chain(calls, agents, trunks, patience_s)
    queued = chance @ np.maximum(later - agents, 0)
    joining_per_s = chance @ menu / calls.menu_s * to_agent
    result = trunk_performance(calls, agents, trunks)
    assert (
        result.blocking,
        result.p_wait,
        result.mean_wait_s,
        result.sl7,
        result.mean_busy_trunks,
    ) == pytest.approx(
        (
            chance[menu + later == trunks].sum(),
            chance @ (menu * (later >= agents)) / (chance @ menu),
            queued / joining_per_s,
            queued / patience_s / joining_per_s,
            chance @ (menu + later),
        ),
        rel=1e-6,
        abs=1e-9,
    )


@pytest.mark.parametrize("patience", [NoAbandonment(), Balking(0.2, 90), Hyperexponential(0.3, 10, 400)])
def test_ample_trunks_give_the_single_queue(patience):
    result = trunk_performance(traffic(patience=patience), 15, 400)
    single = performance(250, 180, 15, patience=patience)
    for measure in ("p_wait", "sl1", "sl2", "sl3", "sl4", "sl5", "sl6", "sl7", "asa_s", "occupancy"):
        assert getattr(result, measure) == pytest.approx(getattr(single, measure), rel=1e-6, abs=1e-9)


def test_as_many_agents_as_trunks_is_erlang_b_at_5000_trunks():
    calls = traffic(calls_per_hour=95_000)
    expected = erlang_b(5000, calls.menu_erlangs + calls.agent_erlangs)
    assert trunk_performance(calls, 5000, 5000).blocking == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("patience", [NoAbandonment(), Exponential(120)])
def test_a_centre_of_5000_trunks_is_sized_to_the_last_agent_and_trunk(patience):
    calls = traffic(calls_per_hour=96_000, patience=patience)
    best = cheapest_trunks(calls)
    assert 4600 < best.trunks < 5400
    assert best.blocking <= 0.01 < trunk_performance(calls, best.agents, best.trunks - 1).blocking
    assert best.sl1 >= 0.8
    fewer = [trunk_performance(calls, best.agents - 1, best.trunks + more) for more in range(-5, 40)]
    assert not any(result.blocking <= 0.01 and result.sl1 >= 0.8 for result in fewer)


@pytest.mark.parametrize("patience", [NoAbandonment(), Exponential(30)])
def test_dear_trunks_are_traded_for_agents_as_a_full_search_would(patience):
    calls, targets = traffic(calls_per_hour=150, patience=patience), Targets(sl1=0.5)
    every = [trunk_performance(calls, agents, trunks) for agents in range(3, 11) for trunks in range(10, 26)]
    costs = [r.agents + 2 * r.trunks for r in every if r.blocking <= 0.01 and r.sl1 >= 0.5]
    best = cheapest_trunks(calls, targets, trunk_cost=2)
    assert best.agents + 2 * best.trunks == min(costs)


def test_the_simpler_methods_err_as_the_paper_says():
    slow, quick = (compare_trunk_methods(traffic(menu_s=menu_s, to_agent=1)) for menu_s in (100, 0.01))
    assert (slow["erlang"].agents, quick["erlang"].agents) == (45, 30)  # printed in Table 1
    assert slow["svru2"].agents > 40
    assert slow["svru1"].blocking > 0.1
    assert {figures(quick[name])[:2] for name in ("svru1", "svru2", "msqt")} == {(29, 40)}


def test_calls_that_never_reach_an_agent_need_only_trunks():
    menu_only = cheapest_trunks(traffic(to_agent=0))
    assert (menu_only.agents, menu_only.trunks) == (0, 23)
    assert menu_only.blocking == pytest.approx(erlang_b(23, 500 / 36))
    assert figures(cheapest_trunks(traffic(calls_per_hour=0))) == (0, 0, 0, 1)


@pytest.mark.parametrize(
    "change", [{"calls_per_hour": -1}, {"calls_per_hour": 1e15}, {"menu_s": math.nan}, {"to_agent": 70}]
)
def test_impossible_traffic_is_refused(change):
    with pytest.raises(InputError):
        traffic(**change)
