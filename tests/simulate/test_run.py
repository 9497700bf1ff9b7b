"""Seeds, confidence intervals, and centres that must be refused."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from ccstats.errors import InputError
from ccstats.queueing import Balking, Exponential, performance
from ccstats.simulate import (
    BackOffice,
    CallBack,
    CallType,
    Centre,
    Replay,
    Shift,
    estimate_mean,
    simulate,
    simulate_log,
)
from ccstats.simulate.kernel import cache
from tests.simulate.support import HOUR, one_queue


def day(agents=10, **options):
    return Centre(**one_queue(200, 180, agents, patience=Exponential(180), **options), interval_s=8 * HOUR)


def test_a_seed_fixes_the_log():
    first, again, other = (simulate_log(day(redial_probability=0.5), seed=seed).calls for seed in (1, 1, 2))
    assert first.equals(again)
    assert not first.equals(other)


def test_other_agents_and_other_types_leave_the_callers_the_same():
    centre = day(8, redial_probability=0.5)
    extra = CallType(name="extra", calls_per_hour=30, aht_s=60)
    logs = [simulate_log(c, seed=1).calls for c in (centre, replace(day(12), types=[extra, *centre.types]))]
    few, many = (log[(log.attempt == "first") & (log.queue == "calls")].reset_index() for log in logs)
    assert few[["arrived_s", "patience_s"]].equals(many[["arrived_s", "patience_s"]])
    assert (few.talk_s - many.talk_s).abs().max() < 1e-9


def test_common_random_numbers_sharpen_a_comparison():
    ten, eleven, unrelated = (
        simulate(day(n), seed=s, replications=60) for n, s in ((10, 1), (11, 1), (11, 2))
    )
    paired = eleven.difference(ten, "sl1")
    assert paired.value == pytest.approx(eleven.measure("sl1").value - ten.measure("sl1").value)
    assert paired.standard_error < unrelated.difference(ten, "sl1").standard_error / 2


def test_confidence_intervals_cover_the_truth_as_often_as_they_say():
    exact = performance(200, 180, 10, patience=Exponential(180)).sl1
    runs = (simulate(day(), seed=seed, replications=5, warm_up_s=HOUR) for seed in range(300))
    estimates = [run.measure("sl1", confidence=0.8) for run in runs]
    assert np.mean([e.lower <= exact <= e.upper for e in estimates]) == pytest.approx(0.8, abs=0.06)


def test_students_interval():
    estimate = estimate_mean([1, 2, 3])
    assert estimate.upper == pytest.approx(2 + 4.302653 / math.sqrt(3))
    assert math.isnan(estimate_mean([1]).upper)


def test_without_calls_there_is_no_service_level():
    centre = Centre(**one_queue(0, 180, 3))
    results = simulate(centre, seed=0)
    assert math.isnan(results.measure("sl1").value)
    assert results.measure("occupancy").value == 0
    assert simulate_log(centre, seed=0).calls.empty


def test_patient_callers_with_nobody_on_duty_are_unfinished():
    results = simulate(Centre(**one_queue(100, 180, 0)), seed=0)
    assert results.measure("unfinished") == results.measure("offered")
    assert (results.measure("sl1").value, results.measure("mean_wait_s").value) == (0, math.inf)


def test_callers_who_always_redial_stop_at_the_end_of_the_run():
    centre = Centre(
        **one_queue(100, 180, 0, patience=Balking(1, 60), redial_probability=1, redial_delay_s=30)
    )
    results = simulate(centre, seed=0)
    assert results.measure("orbit").value == results.measure("first_attempts").value
    assert results.measure("attempts").value == pytest.approx(50 * (1 + 900 / 30), rel=0.15)


@pytest.mark.parametrize(
    ("centre", "options", "message"),
    [
        (
            one_queue(100, 180, 0, queue_limit=0, redial_probability=1, redial_delay_s=0.001),
            {},
            "keep ringing",
        ),
        (one_queue(1e9, 180, 5), {}, "Lower the rates"),
        (one_queue(1e7, 180, 5), {"replications": 10_000}, "fewer replications"),
        (one_queue(1, 180, 5) | {"intervals": 500_000}, {"replications": 100}, "longer intervals"),
        (one_queue(1, 180, 10_000, pool={"back_office": BackOffice(job_s=0.001)}), {}, "calls and jobs"),
        (one_queue(1, 180, 5), {"replications": 0}, "replications must"),
        (one_queue(1, 180, 5), {"warm_up_s": math.nan}, "warm_up_s"),
    ],
)
def test_endless_and_absurd_runs_are_refused(centre, options, message):
    with pytest.raises(InputError, match=message):
        simulate(Centre(**centre), seed=0, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calls_per_hour": -1}, "Call type 'calls': calls_per_hour must"),
        ({"aht_s": [180, math.nan]}, "aht_s must"),
        ({"agents": 2.5}, "Pool 'agents': agents must be a whole number"),
        ({"agents": 1e9}, "agents must"),
        ({"agents": [1, 2], "calls_per_hour": [1, 2, 3]}, "agents of 'agents' has 2 values"),
        ({"route": ["nobody"]}, "no pool 'nobody'. Use one of: agents"),
        ({"route": ["agents", "agents"]}, "appears 2 times"),
        ({"split": [(0.5, ["agents"])]}, "add up to 1"),
        ({"discipline": "random"}, "fcfs or lcfs"),
        ({"calls_per_hour": 0, "replay": Replay([5000])}, "after the run ends"),
        ({"call_back": CallBack(to="calls", share=1)}, "offers none itself"),
        ({"agents": 0, "pool": {"shifts": [Shift("agent-01", 9, 9)]}}, "must end after it starts"),
    ],
)
def test_a_senseless_centre_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        Centre(**one_queue(**{"calls_per_hour": 100, "aht_s": 180, "agents": 5} | options))


def test_unknown_measures_and_names_are_refused():
    results = simulate(day(), seed=0, replications=1)
    with pytest.raises(InputError, match="no measure 'sl5'"):
        results.measure("sl5")
    with pytest.raises(InputError, match="no pool 'calls'"):
        results.measure("occupancy", of="calls")


def test_the_kernel_needs_no_folder_for_its_cache(monkeypatch):
    monkeypatch.setattr(numba.core.caching.CacheImpl, "_locator_classes", [])
    assert cache._compile(()).stats.cache_path is None
