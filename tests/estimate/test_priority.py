import pandas as pd
import pytest

from ccstats.estimate.agents.priority import infer_priority
from ccstats.queueing import CallFlow, Exponential
from ccstats.simulate import CallType, Centre, Pool, simulate_log

QUEUES = ("large", "middle", "small")


def inferred(pools=(("all", 13),), days=6, **by_queue):
    types = [
        CallType(
            name=name,
            calls_per_hour=rate,
            aht_s=180,
            patience=Exponential(300),
            call_flow=CallFlow(greeting_s=20, ring_quantiles_s=(2, 12)),
            **by_queue.get(name, {}),
        )
        for name, rate in zip(QUEUES, (120, 80, 40), strict=True)
    ]
    agents = [Pool(name=name, agents=count) for name, count in pools]
    calls = simulate_log(Centre(types=types, pools=agents, interval_s=days * 28800), seed=1).calls
    calls = calls.assign(day=calls["arrived_s"] // 28800, answered=calls["outcome"] == "answered")
    return infer_priority(calls, QUEUES).set_index("queue")


@pytest.mark.parametrize("levels", [(0, 0, 0), (0, 1, 0), (0, -1, 1), (0, 0, -1)])
def test_the_true_order_is_found_despite_ringing_and_a_greeting(levels):
    found = inferred(**{name: {"priority": level} for name, level in zip(QUEUES, levels, strict=True)})
    assert found["level"].tolist() == list(levels)
    assert found["reason"].isna().all() and (found["overtakes_se"] < 0.05).all()
    assert found.loc[found["level"] == min(levels), "overtakes"].max() < 0.05


def test_agents_of_their_own_are_not_taken_for_priority():
    routes = {"large": {"route": ["a"]}, "middle": {"route": ["b"]}, "small": {"route": ["b"]}}
    found = inferred(pools=(("a", 5), ("b", 7)), **routes)
    assert found["level"].fillna(0).tolist() == [0, 0, 0]
    assert found.loc["large", "reason"].code == "too_few_contests"


def test_a_head_start_is_declined_as_no_single_order():
    found = inferred(large={"credit_s": 40})
    assert pd.isna(found.loc["large", "level"]) and found.loc["large", "reason"].code == "no_single_order"
    assert 0.25 < found.loc["large", "overtakes"] < 0.7


def test_without_single_calls_it_says_so():
    calls = pd.DataFrame(columns=["queue", "day", "arrived_s", "wait_s", "answered", "agent"])
    assert {reason.code for reason in infer_priority(calls, QUEUES)["reason"]} == {"no_waits"}
