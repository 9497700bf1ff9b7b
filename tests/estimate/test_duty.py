import numpy as np
import pandas as pd
import pytest

from benchmarks.known_centres import KnownCentre, true_agents
from ccstats.estimate.agents.duty import agents_on_duty

WEEK_S = 7 * 86400
NO_SPANS = pd.DataFrame(columns=["agent", "start_s", "end_s", "share"], dtype=float)


def half_hours(weeks):
    start_s = np.arange(weeks * 336) * 1800.0
    return pd.DataFrame(
        {"start_s": start_s, "end_s": start_s + 1800, "day": start_s // 86400, "week": start_s // WEEK_S}
    )


def offered(log):
    calls = log.calls
    answered = calls["outcome"] == "answered"
    return calls[["arrived_s", "wait_s"]].assign(
        answered=answered, handle_s=calls["talk_s"], agent=pd.factorize(calls["agent"])[0]
    )


@pytest.fixture(scope="module")
def small_log():
    return KnownCentre(erlangs=6).log(weeks=3, seed=1)


@pytest.mark.parametrize(
    ("centre", "bias", "error"),
    [
        (KnownCentre(erlangs=2), 0.04, 0.08),
        (KnownCentre(erlangs=6), 0.01, 0.02),
        (KnownCentre(erlangs=6, unlogged_wrap_s=0), 0.01, 0.02),
        (KnownCentre(erlangs=100, open_hours=4), 0.005, 0.01),
    ],
)
def test_inference_recovers_a_known_roster_and_wrap_up(centre, bias, error):
    log = centre.log(weeks=2, seed=2)
    duty, truth = agents_on_duty(offered(log), half_hours(2), NO_SPANS), true_agents(log, 2)
    missed = duty.intervals["agents"].fillna(0) - truth
    assert abs(missed.sum()) / truth.sum() < bias
    assert missed.abs().sum() / truth.sum() < error
    assert duty.latest_wrap_s.value == pytest.approx(centre.unlogged_wrap_s, abs=1.5)
    assert set(duty.intervals["source"]) == {"inferred"}


def test_waits_that_include_ringing_do_not_make_every_gap_a_break(small_log):
    calls = offered(small_log)
    ringing_s = np.random.default_rng(0).uniform(3, 7, len(calls)) * calls["answered"]
    calls = calls.assign(wait_s=calls["wait_s"] + ringing_s, arrived_s=calls["arrived_s"] - ringing_s)
    agents = agents_on_duty(calls, half_hours(3), NO_SPANS).intervals["agents"]
    assert agents.sum() == pytest.approx(true_agents(small_log, 3).sum(), rel=0.02)


def test_a_week_is_inferred_without_its_own_waits_or_abandoned_calls(small_log):
    calls = offered(small_log)
    last_week = calls["arrived_s"] >= 2 * WEEK_S
    # The same answers at the same moments, as if nobody had waited or hung up.
    calm = calls.assign(
        arrived_s=calls["arrived_s"] + calls["wait_s"] * last_week, wait_s=calls["wait_s"] * ~last_week
    )[calls["answered"] | ~last_week]
    real, changed = (agents_on_duty(each, half_hours(3), NO_SPANS).intervals for each in (calls, calm))
    pd.testing.assert_frame_equal(real, changed)


def test_days_whose_calls_name_no_agents_are_unknown_not_unstaffed(small_log):
    calls = offered(small_log)
    calls.loc[calls["arrived_s"] // 86400 == 8, "agent"] = -1
    intervals = half_hours(3)
    known = (
        agents_on_duty(calls, intervals, NO_SPANS).intervals["agents"].notna().groupby(intervals["day"]).all()
    )
    assert known[[7, 8, 9]].tolist() == [True, False, True]


def test_logged_time_wins_and_an_agent_without_log_ins_is_inferred():
    calls = pd.DataFrame(
        {
            "arrived_s": [100.0, 1900, 2200],
            "wait_s": 0.0,
            "answered": True,
            "handle_s": 300.0,
            "agent": [0, 1, 1],
        }
    )
    spans = pd.DataFrame({"agent": [0, 2], "start_s": [0.0, 900], "end_s": [3600.0, 1800], "share": [1, 0.5]})
    duty = agents_on_duty(calls, half_hours(1), spans).intervals
    assert duty["agents"][:3].tolist() == pytest.approx([1.25, 1 + 600 / 1800, 0])
    assert duty["occupancy"][:2].tolist() == pytest.approx([300 / 2250, 600 / 2400])
    assert duty["source"][:2].tolist() == ["events", "mixed"]
