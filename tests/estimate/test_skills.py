import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.estimate import fit_menu, infer_overflow_order, infer_pools
from ccstats.simulate import CallType, Centre, Pool, simulate_log


def answers_of(mixes, calls, seed=0):
    """Each agent's calls, drawn from their mix of queues."""
    rng = np.random.default_rng(seed)
    counts = np.array(
        [rng.multinomial(n, np.divide(mix, np.sum(mix))) for mix, n in zip(mixes, calls, strict=True)]
    )
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    rows = [(f"a{a:02}", f"q{q}", n, expected[a, q]) for (a, q), n in np.ndenumerate(counts)]
    return pd.DataFrame(rows, columns=["agent", "queue", "calls", "expected"]), [
        f"q{q}" for q in range(len(mixes[0]))
    ]


@given(st.integers(0, 10**6), st.integers(2, 60), st.integers(2, 25))
def test_agents_who_all_take_the_same_mix_are_one_pool(seed, queues, agents):
    rng = np.random.default_rng(seed)
    mix, calls = rng.pareto(0.8, queues) + 0.01, np.ceil(np.exp(rng.uniform(0, 8, agents)))
    assert list(infer_pools(*answers_of([mix] * agents, calls, seed)).skills) == ["all queues"]


@pytest.mark.parametrize("seed", range(5))
def test_pools_are_found_through_stray_transfers_and_new_agents(seed):
    mixes = [[100, 0.5, 0.5]] * 6 + [[0.5, 70, 30]] * 5 + [[40, 40, 20]] * 4 + [[0, 70, 30]]
    found = infer_pools(*answers_of(mixes, [400] * 15 + [25], seed))
    assert found.skills == {"q0": ("q0",), "q1 + q2": ("q1", "q2"), "all queues": ("q0", "q1", "q2")}
    assert list(found.agents["pool"]) == ["q0"] * 6 + ["q1 + q2"] * 5 + ["all queues"] * 4 + ["q1 + q2"]
    assert list(found.agents["source"]) == ["inferred"] * 15 + ["assumed"]


def test_neither_a_rare_queue_nor_one_odd_agent_makes_a_pool():
    mixes = [[70, 28, 2]] * 15 + [[70, 30, 0]] * 15 + [[0, 1, 0]]
    assert len(infer_pools(*answers_of(mixes, [2000] * 31)).skills) == 1


def test_many_small_queues_together_make_a_pool():
    first, second = [1] * 20 + [0] * 20, [0] * 20 + [1] * 20
    found = infer_pools(*answers_of([first] * 5 + [second] * 5 + [[1] * 40] * 3, [1500] * 13))
    assert sorted(map(len, found.skills.values())) == [20, 20, 40]


def test_configured_pools_stand_and_only_the_gaps_are_inferred():
    answers, queues = answers_of([[1, 0, 0], [1, 0, 0], [1, 1, 1]], [300] * 3)
    found = infer_pools(
        answers, [*queues, "new"], pools={"A": ["q0"], "B": ["q0", "q1"]}, members={"a01": "B"}
    )
    assert found.skills == {"A": ("new", "q0"), "B": ("new", "q0", "q1", "q2")}
    assert found.agents[["pool", "source"]].values.tolist() == [
        ["A", "inferred"],
        ["B", "configured"],
        ["B", "inferred"],
    ]


@pytest.mark.parametrize("order", [["own", "all"], ["all", "own"]])
def test_the_overflow_order_is_recovered_even_against_the_usual_one(order):
    centre = Centre(
        types=[
            CallType(name="x", calls_per_hour=100, aht_s=180, route=order),
            CallType(name="y", calls_per_hour=30, aht_s=180, route=["all"]),
        ],
        pools=[Pool(name="own", agents=4), Pool(name="all", agents=6)],
        interval_s=40 * 3600,
    )
    calls = (
        simulate_log(centre, seed=1)
        .calls.eval("start_s = arrived_s + wait_s")
        .eval("end_s = start_s + talk_s")
    )
    skills = {"own": ["x"], "all": ["x", "y"]}
    routes = infer_overflow_order(calls, skills).query("queue == 'x'")
    assert (list(routes["pool"]), set(routes["source"])) == (order, {"inferred"})
    too_few = infer_overflow_order(calls[:8], skills).query("queue == 'x'")
    assert (list(too_few["pool"]), set(too_few["source"])) == (["own", "all"], {"assumed"})


def menu_rows(*rows):
    return pd.DataFrame(rows, columns=["went_on", "menu_s", "calls"])


def test_menu_time_and_share_are_recovered_from_a_simulated_log():
    kind = CallType(name="x", calls_per_hour=500, aht_s=60, menu_s=40, to_agent=0.6)
    calls = simulate_log(
        Centre(types=[kind], pools=[Pool(name="all", agents=9)], interval_s=36_000), seed=1
    ).calls
    fit = fit_menu(calls.assign(went_on=calls["outcome"] != "menu", calls=1))
    assert abs(fit.mean_s.value - 40) < 3 * fit.mean_s.se < 2
    assert abs(fit.to_agent.value - 0.6) < 3 * fit.to_agent.se < 0.025


def test_untimed_calls_keep_their_weight():
    fit = fit_menu(menu_rows((True, 10, 100), (False, 50, 10), (False, np.nan, 290)))
    assert (fit.mean_s.value, fit.to_agent.value) == (40, 0.25)


def test_what_the_log_does_not_show_of_the_menu_is_declined():
    fit = fit_menu(menu_rows((True, np.nan, 500)))
    assert (fit.mean_s.value, fit.to_agent.value) == (None, None)
    assert "no calls that ended in the menu" in fit.to_agent.reason
    assert "only 5 calls" in fit_menu(menu_rows((True, 10, 5))).mean_s.reason


@pytest.mark.parametrize(("trickle", "pools"), [(0, 2), (0.4, 1)])
def test_a_modest_queue_divides_a_team_only_if_some_never_answer_it(trickle, pools):
    assert len(infer_pools(*answers_of([[83, 17]] * 12 + [[100, trickle]] * 5, [2000] * 17)).skills) == pools
