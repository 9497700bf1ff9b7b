import heapq

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import gamma

from ccstats.estimate import queue_met, score_announcements
from ccstats.queueing import Hyperexponential, NoAbandonment
from ccstats.simulate import CallType, Centre, Pool, simulate_log

ROWS = st.lists(
    st.tuples(st.integers(0, 30), st.integers(0, 9), st.booleans(), st.integers(0, 2)), min_size=1
)


@given(ROWS)
def test_the_queue_met_is_that_found_by_looking_at_every_call(rows):
    calls = pd.DataFrame(rows, columns=["arrived_s", "wait_s", "answered", "priority"])
    met = queue_met(calls, window_s=10)
    for own, (now_s, _, _, priority) in enumerate(rows):
        ahead = sum(
            (at_s, row) < (now_s, own) and at_s + wait_s > now_s and rank >= priority
            for row, (at_s, wait_s, _, rank) in enumerate(rows)
        )
        starts = sum(answered and now_s - 10 < at_s + wait_s <= now_s for at_s, wait_s, answered, _ in rows)
        higher = sum(rank > priority and now_s - 10 < at_s <= now_s for at_s, _, _, rank in rows)
        assert met.loc[own].tolist() == [ahead, 360 * starts, 360 * higher]


def log_with_hidden_waits(count=150_000):
    """A synthetic first-come-first-served log that also knows how long abandoners would have waited."""
    rng = np.random.default_rng(1)
    arrived_s, patience_s = (
        np.cumsum(rng.exponential(24, count)),
        Hyperexponential(0.2, 20, 400).sample(rng, count),
    )
    free_s, true_s = [0.0] * 10, []
    for now_s, limit_s, handle_s in zip(arrived_s, patience_s, rng.exponential(300, count), strict=True):
        true_s.append(max(free_s[0] - now_s, 0))
        if true_s[-1] <= limit_s:
            heapq.heapreplace(free_s, now_s + true_s[-1] + handle_s)
    calls = {
        "arrived_s": arrived_s,
        "wait_s": np.minimum(true_s, patience_s),
        "answered": true_s <= patience_s,
    }
    return pd.DataFrame(calls), np.array(true_s)


def test_scores_recover_the_waits_that_abandonment_hides():
    calls, true_s = log_with_hidden_waits()
    met, delayed = queue_met(calls), true_s > 0
    excess_s = true_s - gamma.ppf(0.8, met["ahead"] + 1) * 3600 / met["starts_per_hour"].clip(lower=1)
    cost_s = np.where(excess_s > 0, 0.8, -0.2) * excess_s
    score = score_announcements(calls, quantiles=[0.8]).set_index("rule").loc["erlang"]
    assert score["mean_wait_s"] == pytest.approx(true_s[delayed].mean(), rel=0.01)
    assert score["cost_s"] == pytest.approx(cost_s[delayed].mean(), rel=0.01)
    assert score["coverage"] == pytest.approx(np.mean(excess_s[delayed] <= 0), abs=0.003)
    assert score["overtaken_share"] == 0
    # Scoring only the answered calls would be well out.
    assert np.mean(excess_s[delayed & calls["answered"]] <= 0) > score["coverage"] + 0.015
    assert true_s[delayed & calls["answered"]].mean() < 0.9 * score["mean_wait_s"]


def priority_log(patience, hours):
    types = [
        CallType(name=name, calls_per_hour=rate, aht_s=300, priority=priority, patience=patience)
        for name, rate, priority in (("high", 170, 1), ("low", 400, 0))
    ]
    centre = Centre(types=types, pools=[Pool(name="agents", agents=50)], interval_s=hours * 3600)
    calls = simulate_log(centre, seed=1).calls
    return calls.assign(answered=calls["outcome"] == "answered")


def test_under_strict_priority_the_classes_help_and_the_erlang_rule_beats_the_mean():
    scores = score_announcements(priority_log(NoAbandonment(), 200), quantiles=[0.9])
    scores = scores.set_index(["by_priority", "rule"])
    best = scores.loc[(True, "erlang")]
    assert best["coverage"] == pytest.approx(0.9, abs=0.05)
    assert best["saving_on_mean"] > 3 * best["saving_se"] > 0
    assert best["cost_s"] < 0.8 * scores.loc[(False, "erlang"), "cost_s"]
    assert best["overtaken_share"] > 0.3


def test_a_timeout_leaves_long_waits_open_ended():
    calls, true_s = log_with_hidden_waits(40_000)
    cut = calls.assign(answered=calls["answered"] & (true_s <= 150), wait_s=calls["wait_s"].clip(upper=150))
    score = score_announcements(cut).iloc[0]
    assert score["open_ended_share"] == pytest.approx(np.mean(true_s[true_s > 0] > 150), abs=0.01)


@pytest.mark.parametrize("count", [1, 60])
def test_too_few_waits_are_declined(count):
    assert "are needed" in score_announcements(log_with_hidden_waits(100)[0].head(count))["reason"].item()
