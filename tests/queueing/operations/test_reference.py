"""The reference values of Jouini's (2014) models."""

import json
from pathlib import Path

import pytest

from ccstats.queueing import Exponential
from ccstats.queueing import operations as ops

CASES = json.loads(Path(__file__).with_name("reference.json").read_text("utf-8"))


def case(name):
    return CASES[name]["inputs"], CASES[name]["expected"]


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=1e-12)


def break_times(given):
    stages = {"job_s": "mu0", "before_s": "mu1", "break_s": "mu2", "after_s": "mu3"}
    return ops.BreakTimes(**{name: 60 / given[rate] for name, rate in stages.items()})


def break_work(given, p, q):
    return ops.break_work(60 * given["lambda"], break_times(given), between_calls=p, in_break=q)


def test_ten_teams_need_the_published_cut_in_repeat_calls():
    given, expected = case("teams-n10-speed-and-callbacks")
    split = ops.team_split(
        60 * given["first_attempts_per_min"],
        60 / given["service_rate_per_min"],
        given["agents"],
        given["teams"],
        repeat_probability=given["callback_probability"],
        speed_gain=given["service_rate_gain_pct"] / 100,
    )
    assert 100 * split.same_mean_wait.repeat_cut == pytest.approx(expected["callback_reduction_pct"], abs=0.5)
    assert 100 * split.same_sl1.repeat_cut == close(expected["callback_reduction_pct_if_equal_80_20"])
    assert split.pooled.mean_wait_s / 60 == close(expected["pooled_mean_wait_min"])


def test_break_throughputs():
    given, expected = case("break-model-throughputs")
    assert break_work(given, 1, 0).jobs_per_hour / 60 == close(expected["T2_per_min"])
    assert break_work(given, 0, 1).jobs_per_hour / 60 == close(expected["T3_per_min"])


def test_break_crossover():
    given, expected = case("break-model-crossover")
    assert break_times(given).crossover_per_hour / 60 == close(expected["R_per_min"])


def test_break_mean_wait():
    given, expected = case("break-model-mean-wait")
    assert break_work(given, given["p"], given["q"]).mean_wait_s / 60 == close(expected["mean_wait_min"])


def test_break_light_traffic():
    given, expected = case("break-model-light-traffic")
    chance = ops.light_traffic_chance(
        given["agents"], 60 / given["mu0_per_min"], sl1=given["target"], tau_s=60 * given["awt_min"]
    )
    assert chance == close(expected["p"])


def test_break_with_both_chances():
    given, expected = case("break-model-p04-q03")
    work = break_work(given, given["p"], given["q"])
    found = {"outbound_per_min": work.jobs_per_hour / 60, "mean_wait_min": work.mean_wait_s / 60}
    assert found | {"p_wait": work.p_wait} == close(expected)


def test_announcements():
    given, expected = case("announce-n4")
    quantile = given["under_penalty"] / (given["under_penalty"] + given["over_penalty"])
    wait = ops.announce_wait(given["ahead"], 60 * given["service_starts_per_min"], quantile=quantile)
    assert {name: getattr(wait, name.replace("_min", "_s")) / 60 for name in expected} == close(expected)


def test_blending():
    given, expected = case("blending-s10")
    load = 60 * given["calls_per_min"], 60 / given["service_rate_per_min"], given["agents"]
    for row in expected["by_threshold"]:
        found = ops.blend(*load, row["u"], tau_s=60 * given["tau_min"])
        assert [found.emails_per_hour / 60, found.sl1] == close([row["emails_per_min"], row["service_level"]])


def test_priority():
    given, expected = case("priority-s10")
    calls = given["lambda1"] + given["lambda2"]
    found = ops.priority_service(
        60 * calls,
        60 / given["mu"],
        given["agents"],
        priority_share=given["lambda1"] / calls,
        patience=Exponential(60 / given["gamma"]),
    )
    assert found.p_wait == close(expected["p_wait"])
    for number, service in ((1, found.high), (2, found.low)):
        assert service.sl7 == close(expected[f"p_abandon_{number}"])
        assert service.mean_wait_s / 60 == close(expected[f"mean_queue_time_{number}_min"])


def test_finite_queue():
    given, expected = case("finite-queue-s5")
    load, patience = (
        (60 * given["lambda"], 60 / given["mu"], given["agents"]),
        Exponential(60 / given["gamma"]),
    )
    served = [ops.limited_queue(*load, places, patience=patience).served for places in given["queue_places"]]
    assert served == close(expected["p_served"])
