"""Greeting, ringing, unlogged time and exits, against a synthetic ACD's settings."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.acd import PATIENCE_S, acd_log
from ccstats.estimate import fit_patience
from ccstats.estimate.agents.duty import agents_on_duty
from ccstats.estimate.callers.call_flow import fit_call_flow
from ccstats.estimate.callers.lead_in import fit_lead_in
from tests.estimate.test_duty import NO_SPANS, half_hours


def unlogged(calls):
    return agents_on_duty(calls, half_hours(calls["day"].max() // 7 + 1), NO_SPANS).latest_wrap_s


@pytest.mark.parametrize("agents", [7, 10, 14])
@pytest.mark.parametrize(("greeting_s", "ring_s"), [(0, 0), (0, 7), (10, 4), (12, 0)])
def test_greeting_ringing_and_unlogged_time_are_found_however_the_past_was_staffed(
    agents, greeting_s, ring_s
):
    calls = acd_log(agents=agents, greeting_s=greeting_s, ring_s=ring_s)
    fit = fit_lead_in(calls)
    assert (fit.greeting_s.value, fit.ring_s.value) == approx((greeting_s, ring_s), abs=1)
    assert unlogged(calls).value == approx(20 + ring_s, rel=0.1)


@pytest.mark.parametrize("agents", [10, 13, 15])
def test_missed_rings_do_not_pass_for_a_queue(agents):
    found = unlogged(acd_log(agents=agents, ring_s=7, missed=0.04, days=28))
    assert found.value == approx(27, rel=0.15)
    assert 0 < found.se < 3


def test_rings_too_uneven_to_measure_still_do_not_pass_for_a_queue():
    calls = acd_log(agents=12, ring_s=15, missed=0.3, days=21)
    assert fit_lead_in(calls).ring_s.reason.code == "uneven_waits"
    assert unlogged(calls).value == approx(35, rel=0.15)


def test_a_team_that_never_queued_keeps_its_ringing_and_says_why_there_is_no_wrap_up():
    found = unlogged(acd_log(agents=25, ring_s=7, missed=0.04))
    assert (found.value, found.reason.code) == (approx(7, abs=1), "never_queued")


def test_a_queue_that_never_empties_is_not_taken_for_a_greeting():
    calls = acd_log(agents=10, calls_per_hour=400, ring_s=5, days=3)
    fit = fit_lead_in(calls)
    assert fit.greeting_s.value is None
    assert fit.greeting_s.reason.code in {"few_unqueued_calls", "always_queueing"}
    assert unlogged(calls).value == approx(25, rel=0.05)


def test_logged_ringing_is_used_as_it_is():
    calls = acd_log(greeting_s=3, ring_s=10)
    fit = fit_lead_in(calls.assign(ring_s=calls["true_ring_s"]))
    assert (fit.ring_source, fit.ring_s.value, fit.greeting_s.value) == (
        "logged",
        approx(10, abs=0.2),
        approx(3, abs=0.5),
    )


def test_each_queue_has_its_own_greeting():
    calls = acd_log(ring_s=5)
    greeted = 15 * (calls.index % 2)
    calls = calls.assign(
        queue=np.where(greeted, "help", "sales"),
        arrived_s=calls["arrived_s"] - greeted,
        wait_s=calls["wait_s"] + greeted,
    ).sort_values("arrived_s")
    fit = fit_lead_in(calls)
    assert [fit.greeting_of(queue).value for queue in ("help", "sales")] == approx([15, 0], abs=0.5)
    assert unlogged(calls).value == approx(25, rel=0.05)


def test_ringing_does_not_make_callers_look_patient():
    calls = acd_log(agents=12, ring_s=10, days=42)
    as_logged = calls[["wait_s", "abandoned"]].assign(censored=calls["answered"])
    naive, ours = (
        fit_patience(w, model="exponential").patience.mean_s for w in (as_logged, fit_call_flow(calls).waits)
    )
    assert naive > 2 * PATIENCE_S
    assert ours == approx(PATIENCE_S, rel=0.15)


@pytest.mark.parametrize(
    ("exits", "kinds"),
    [
        ([(60, 1)], ["time_out"]),
        ([(0, 0.4)], ["overflow"]),
        ([(0, 0.2), (30, 0.3), (120, 1)], ["overflow", "offer", "time_out"]),
    ],
)
@pytest.mark.parametrize("ring_s", [0, 6])
def test_exits_are_told_apart_with_their_waits_and_shares(exits, kinds, ring_s):
    found = fit_call_flow(acd_log(agents=8, ring_s=ring_s, exits=exits)).exits
    assert found["kind"].tolist() == kinds
    assert found["after_s"].tolist() == approx([after_s for after_s, _ in exits], abs=1)
    assert found["share"].tolist() == approx([share for _, share in exits], abs=0.03)


def test_a_voicemail_after_hours_is_no_exit():
    calls = acd_log()
    night = calls[calls["second_of_day"] < 10 * 3600].assign(
        wait_s=0.0, answered=False, abandoned=False, handle_s=np.nan, agent=-1
    )
    night["arrived_s"] += 11 * 3600
    assert fit_call_flow(pd.concat([calls, night]).sort_values("arrived_s", ignore_index=True)).exits.empty


def test_diverted_calls_that_are_few_or_untimed_give_a_reason():
    calls = acd_log(agents=8, exits=[(60, 1)], days=2)
    diverted = ~calls["answered"] & ~calls["abandoned"]
    untimed = fit_call_flow(calls.assign(wait_s=calls["wait_s"].mask(diverted)))
    few = fit_call_flow(calls[~diverted | (diverted.cumsum() <= 5)])
    assert [fit.row["exits_reason"].code for fit in (untimed, few)] == ["untimed_exits", "few_exits"]
    assert untimed.flow.exits == few.flow.exits == ()
