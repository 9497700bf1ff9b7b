"""Small cases worked by hand, and what must hold in any log."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.queueing import Exponential, Hyperexponential, NoAbandonment
from ccstats.simulate import CallType, Centre, Pool, Replay, Shift, simulate, simulate_log
from tests.simulate.support import HOUR, one_queue


def replayed(arrivals_s, handle_s, pools, **options):
    calls = CallType(name="calls", aht_s=100, replay=Replay(arrivals_s, handle_s), **options)
    return simulate_log(Centre(types=[calls], pools=pools, interval_s=1000), seed=0)


def test_the_longest_idle_agent_answers():
    log = replayed([0, 1, 2, 100, 101, 102], [50, 10, 30, 9, 9, 9], [Pool(name="a", agents=3)])
    assert log.calls.agent.tolist() == ["a-01", "a-02", "a-03", "a-02", "a-03", "a-01"]


def test_an_agent_finishes_the_call_and_the_next_caller_waits_for_the_next_shift():
    shifts = [Shift("agent-01", 0, 100), Shift("agent-02", 300, 400)]
    log = replayed([90, 95], [60, 20], [Pool(name="a", shifts=shifts)])
    assert log.calls.wait_s.tolist() == [0, 205]
    assert log.roster.to_numpy().tolist() == [["agent-01", "a", 0, 150], ["agent-02", "a", 300, 400]]


def test_a_pre_empted_call_resumes_ahead_of_later_ones():
    shifts = [Shift("agent-01", 0, 100), Shift("agent-02", 300, 400)]
    calls = replayed([90, 95], [60, 20], [Pool(name="a", shifts=shifts, shift_end="preempt")]).calls
    assert calls[["wait_s", "talk_s"]].to_numpy().tolist() == [[200, 60], [255, 20]]


def test_a_call_that_outlasts_a_break_joins_the_shifts():
    shifts = [Shift("agent-01", 0, 100), Shift("agent-01", 120, 400)]
    log = replayed([90, 95], [60, 20], [Pool(name="a", shifts=shifts)])
    assert log.calls.wait_s.tolist() == [0, 55]
    assert log.roster[["start_s", "end_s"]].to_numpy().tolist() == [[0, 400]]


@pytest.mark.parametrize(("discipline", "waits_s"), [("fcfs", [0, 30, 120, 135]), ("lcfs", [0, 30, 220, 35])])
def test_overflow_after_a_time_waited(discipline, waits_s):
    pools = [Pool(name="own", agents=1), Pool(name="backup", agents=1)]
    options = {"overflow_after_s": {"backup": 30}, "discipline": discipline}
    calls = replayed([0, 10, 20, 105], [900, 100, 100, 100], pools, **options).calls
    assert calls.wait_s.tolist() == waits_s
    assert calls.pool.tolist() == ["own", "backup", "backup", "backup"]


@pytest.mark.parametrize(
    ("credit_s", "order"), [(0, ["a", "a", "b"]), (9, ["a", "a", "b"]), (11, ["a", "b", "a"])]
)
def test_a_freed_agent_takes_the_longest_wait_with_credit(credit_s, order):
    types = [
        CallType(name="a", aht_s=100, handle_cv=0, replay=Replay([0, 10])),
        CallType(name="b", aht_s=100, handle_cv=0, replay=Replay([20]), credit_s=credit_s),
    ]
    calls = simulate_log(Centre(types=types, pools=[Pool(name="both", agents=1)]), seed=0).calls
    assert calls.queue[(calls.arrived_s + calls.wait_s).argsort()].tolist() == order


def test_redials_wait_for_the_centre_to_open():
    behaviour = {"patience": Exponential(10), "redial_probability": 1, "redial_delay_s": 600}
    centre = Centre(**one_queue([2000, 0, 0], 1, [0, 0, 50], **behaviour), closed=[False, True, False])
    calls = simulate_log(centre, seed=1).calls
    assert not calls.arrived_s.between(1800, 3600).any()
    next_morning_s = calls.arrived_s[calls.arrived_s > 3600] - 3600
    assert next_morning_s.median() == pytest.approx(-600 * np.log((1 + np.exp(-3)) / 2), rel=0.12)


def test_timestamps_run_in_real_time_across_a_clock_change():
    start = pd.Timestamp("2025-03-30", tz="Europe/London")
    calls = CallType(name="calls", aht_s=1, replay=Replay([1800, 5400]))
    centre = Centre(types=[calls], pools=[Pool(name="a", agents=1)], intervals=4)
    times = simulate_log(centre, seed=0, start=start).calls.arrived_at
    assert times.dt.strftime("%H:%M%z").tolist() == ["00:30+0000", "02:30+0100"]


POOLS = st.fixed_dictionaries(
    {
        "agents": st.lists(st.integers(0, 4), min_size=4, max_size=4),
        "unlogged_wrap_s": st.sampled_from([0, 20]),
    }
)
TYPES = st.fixed_dictionaries(
    {
        "calls_per_hour": st.lists(st.sampled_from([0, 30, 150]), min_size=4, max_size=4),
        "patience": st.sampled_from([NoAbandonment(), Hyperexponential(0.3, 5, 200)]),
        "route": st.sampled_from([["x"], ["y", "x"], [("x", "y")]]),
        "overflow_after_s": st.sampled_from([{}, {"x": 25}]),
        "redial_probability": st.sampled_from([0, 0.7]),
        "repeat_probability": st.sampled_from([0, 0.3]),
        "queue_limit": st.sampled_from([None, 0, 3]),
        "timeout_s": st.sampled_from([None, 90]),
        "discipline": st.sampled_from(["fcfs", "lcfs"]),
        "priority": st.integers(0, 1),
        "menu_s": st.sampled_from([0, 30]),
        "to_agent": st.sampled_from([1, 0.8]),
    }
)


@given(TYPES, TYPES, POOLS, POOLS, st.sampled_from([None, 6]), st.integers(0, 99))
def test_any_log_is_consistent_with_its_roster_and_its_summary(a, b, x, y, trunks, seed):
    types = [
        CallType(name=name, aht_s=120, repeat_delay_s=600, **part) for name, part in (("a", a), ("b", b))
    ]
    centre = Centre(
        types=types, pools=[Pool(name="x", **x), Pool(name="y", **y)], interval_s=HOUR / 4, trunks=trunks
    )
    log = simulate_log(centre, seed=seed)
    calls = log.calls.assign(left_s=lambda c: c.arrived_s + c.wait_s, ended_s=lambda c: c.left_s + c.talk_s)
    assert calls.arrived_s.is_monotonic_increasing
    assert not (calls.wait_s > calls.patience_s + 1e-9).any()
    assert calls.agent.notna().equals(calls.outcome == "answered")
    for agent, own in calls.sort_values("left_s").groupby("agent"):
        assert np.all(own.left_s.to_numpy()[1:] >= own.ended_s.to_numpy()[:-1] - 1e-9)
        starts_s, ends_s = log.roster[log.roster.agent == agent][["start_s", "end_s"]].to_numpy().T
        stretch = np.searchsorted(starts_s, own.left_s + 1e-9) - 1
        assert np.all((stretch >= 0) & (own.ended_s <= ends_s[stretch] + 1e-9))

    results = simulate(centre, seed=seed, replications=1)
    for outcome in ("answered", "abandoned", "diverted", "blocked"):
        assert results.measure(outcome).value == (calls.outcome == outcome).sum()
    assert results.measure("unfinished").value == (calls.outcome == "unknown").sum()
    queued_s = calls.left_s.fillna(HOUR).clip(upper=HOUR) - calls.arrived_s.clip(upper=HOUR)
    assert results.measure("mean_queue_length").value == pytest.approx(queued_s.sum() / HOUR, abs=1e-6)
    present_s = log.roster.end_s.clip(upper=HOUR) - log.roster.start_s
    assert results.measure("mean_present").value == pytest.approx(present_s.sum() / HOUR, abs=1e-6)
