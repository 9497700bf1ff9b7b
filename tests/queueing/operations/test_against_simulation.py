"""Each model against the simulator, which shares no code with it."""

from dataclasses import replace

import numpy as np
import pytest

from ccstats.queueing import Balking, Exponential, Hyperexponential, NoAbandonment
from ccstats.queueing import operations as ops
from ccstats.simulate import Announcement, BackOffice, CallBreak, CallType, Centre, Pool, simulate_log
from tests.simulate.support import HOUR, assert_agrees, one_queue, steady

MIXED = Hyperexponential(0.25, 25, 900)


def assert_measures_agree(results, model, names, **options):
    for name in names:
        assert_agrees(results.measure(name, **options), getattr(model, name), sharpness=0.04)


@pytest.mark.parametrize(
    ("threshold", "email_s", "patience"),
    [(8.4, 300, MIXED), (7.5, 700, NoAbandonment()), (10, 100, Balking(0.1, 200))],
)
def test_blending(threshold, email_s, patience):
    model = ops.blend(75, 300, 10, threshold, email_s=email_s, patience=patience)
    pool = {"back_office": BackOffice(job_s=email_s, threshold=threshold)}
    results = steady(300_000, **one_queue(75, 300, 10, pool, patience=patience))
    assert_measures_agree(results, model, ["sl1", "sl7", "asa_s", "p_wait"])
    assert_agrees(results.measure("jobs_per_hour"), model.emails_per_hour)


def test_the_light_traffic_chance_keeps_the_service_level():
    chance = ops.light_traffic_chance(2, 120, sl1=0.8, tau_s=20)
    pool = {"back_office": BackOffice(job_s=120, between_calls=chance)}
    results = steady(10_000, **one_queue(0.2, 5, 2, pool, call_break=CallBreak(break_s=5, resume_s=5)))
    assert_agrees(results.measure("sl1"), 0.8)


@pytest.mark.parametrize(("high_order", "low_order"), [("fcfs", "fcfs"), ("lcfs", "lcfs")])
def test_priority_waits(high_order, low_order):
    patience = Balking(0.1, 400)
    model = ops.priority_service(
        132,
        300,
        10,
        priority_share=0.5,
        patience=patience,
        high_discipline=high_order,
        low_discipline=low_order,
    )
    low = CallType(name="low", calls_per_hour=66, aht_s=300, patience=patience, discipline=low_order)
    parts = {
        "types": [replace(low, name="high", priority=1, discipline=high_order), low],
        "pools": [Pool(name="agents", agents=10)],
    }
    results = steady(300_000, **parts)
    calls = simulate_log(Centre(**parts, interval_s=1500 * HOUR), seed=2).calls
    for name, service in (("high", model.high), ("low", model.low)):
        assert_measures_agree(results, service, ["sl1", "sl7", "asa_s", "mean_wait_s"], of=name)
        waits_s = calls["wait_s"][(calls["queue"] == name) & (calls["outcome"] == "answered")]
        assert [waits_s.std(), *waits_s.quantile([0.9, 0.99])] == pytest.approx(
            [service.wait_sd_s, service.wait_p90_s, service.wait_p99_s], rel=0.05
        )


def test_the_exact_announcement_for_a_second_class_with_impatient_callers_ahead():
    patience = Exponential(400)
    types = [
        CallType(name=name, calls_per_hour=60, aht_s=300, patience=patience, priority=priority)
        for name, priority in (("high", 1), ("low", 0))
    ]
    centre = Centre(types=types, pools=[Pool(name="agents", agents=10)], interval_s=2000 * HOUR)
    calls = simulate_log(centre, seed=3).calls
    arrived_s = calls["arrived_s"].to_numpy()
    left_s = np.sort((arrived_s + calls["wait_s"])[calls["wait_s"] > 0])
    ahead = (calls["wait_s"] > 0).cumsum() - 1 - np.searchsorted(left_s, arrived_s, "right")
    told_s = ops.announce_wait(2, 120, higher_calls_per_hour=[60], patience=patience).exact_s
    stayers = (
        (calls["queue"] == "low") & (calls["wait_s"] > 0) & (ahead == 2) & (calls["patience_s"] > told_s)
    )
    assert np.mean(calls["wait_s"][stayers] <= told_s) == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("weight", [0, 0.33, 1])
@pytest.mark.parametrize(
    ("calls_per_hour", "agents", "mean_s"), [(120, 10, 200), (150, 10, 600), (1300, 100, 300)]
)
def test_the_reaction_is_near_that_of_callers_who_update_their_patience(
    calls_per_hour, agents, mean_s, weight
):
    patience = Balking(0.05, mean_s)
    model = ops.announcement_effect(
        calls_per_hour, 300, agents, patience=patience, coverage=0.8, patience_weight=weight
    ).announced
    heard = Announcement(delays_s=model.delays_s, patience_weight=weight)
    parts = one_queue(calls_per_hour, 300, agents, patience=patience, announcement=heard)
    calls = simulate_log(Centre(**parts, interval_s=150_000 / calls_per_hour * HOUR), seed=1).calls
    lost = calls["outcome"] == "abandoned"
    abandoned = np.mean(lost & (calls["wait_s"] > 0))
    assert 1 - lost.mean() == pytest.approx(model.answered, abs=0.01)
    assert 0 <= model.abandoned - abandoned <= (0.005 if weight else 0.025)


def test_a_limited_queue():
    patience = Balking(0.1, 200)
    model = ops.limited_queue(72, 300, 5, 3, patience=patience)
    results = steady(300_000, **one_queue(72, 300, 5, patience=patience, queue_limit=3))
    assert_agrees(results.measure("p_blocked"), model.turned_away)
    assert_agrees(results.measure("sl1"), model.sl1 / (1 - model.turned_away))
    assert_agrees(results.measure("asa_s"), model.asa_s)


def test_backup_agents_who_take_calls_that_have_waited():
    for after_s in (15, 60):
        model = ops.timed_overflow(
            130, 300, 10, backup_agents=3, after_s=after_s, backup_aht_s=450, patience=MIXED
        )
        kind = CallType(
            name="calls",
            calls_per_hour=130,
            aht_s=300,
            patience=MIXED,
            aht_by_pool_s={"backup": 450},
            overflow_after_s={"backup": after_s},
        )
        results = steady(types=[kind], pools=[Pool(name="own", agents=10), Pool(name="backup", agents=3)])
        assert_measures_agree(results, model, ["sl1", "sl7", "asa_s", "p_wait"])
        assert_agrees(results.measure("mean_busy", of="backup"), model.backup_busy)


def test_a_team_with_repeat_calls_and_abandonment():
    model = ops.team_split(300, 300, 30, 3, repeat_probability=0.2, patience=Exponential(200)).split
    repeats = {"repeat_probability": 0.2, "repeat_delay_s": 20_000}
    results = steady(**one_queue(100, 300, 10, patience=Exponential(200), **repeats))
    assert_measures_agree(results, model, ["sl1", "sl7", "mean_wait_s", "occupancy"])
