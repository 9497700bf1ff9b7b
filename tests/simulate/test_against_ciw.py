"""Cases without a formula, against the Ciw simulator."""

import math

import ciw
import numpy as np
import pytest

from ccstats.queueing import Exponential
from ccstats.simulate import CallType, Centre, Pool, Replay, Shift, estimate_mean, simulate_log
from tests.simulate.support import HOUR, assert_agrees, steady

RATES, AHTS_S, PATIENCES_S, CV = (
    {"gold": 40, "plain": 70},
    {"gold": 240, "plain": 120},
    {"gold": 90, "plain": 300},
    1.3,
)


def ciw_records(seed, hours):
    sigma = math.sqrt(math.log1p(CV**2))
    network = ciw.create_network(
        arrival_distributions={name: [ciw.dists.Exponential(rate / HOUR)] for name, rate in RATES.items()},
        service_distributions={
            name: [ciw.dists.Lognormal(math.log(aht_s) - sigma**2 / 2, sigma)]
            for name, aht_s in AHTS_S.items()
        },
        reneging_time_distributions={name: [ciw.dists.Exponential(1 / s)] for name, s in PATIENCES_S.items()},
        priority_classes={"gold": 0, "plain": 1},
        number_of_servers=[5],
    )
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time((hours + 1) * HOUR)
    return [record for record in simulation.get_all_records() if HOUR < record.arrival_date < hours * HOUR]


def test_priorities_with_lognormal_calls_and_impatience():
    types = [
        CallType(
            name=name,
            calls_per_hour=RATES[name],
            aht_s=AHTS_S[name],
            handle_law="lognormal",
            handle_cv=CV,
            patience=Exponential(PATIENCES_S[name]),
            priority=int(name == "gold"),
        )
        for name in RATES
    ]
    ours = steady(2_000_000, types=types, pools=[Pool(name="agents", agents=5)])
    runs = [ciw_records(seed, 40) for seed in range(12)]
    measures = {
        "sl7": lambda record: record.record_type == "renege",
        "mean_wait_s": lambda record: record.waiting_time,
        "sl1": lambda record: record.record_type == "service" and record.waiting_time <= 20,
    }
    for name in RATES:
        for measure, value in measures.items():
            theirs = estimate_mean(
                [np.mean([value(r) for r in run if r.customer_class == name]) for run in runs]
            )
            assert_agrees(theirs, ours.measure(measure, of=name).value, sharpness=0.05)


def test_every_wait_is_the_same_when_both_replay_one_day_of_changing_rosters():
    """Ciw brings in a whole new crew at each change, and lets the old one finish its calls."""
    rng = np.random.default_rng(1)
    arrivals_s, handle_s = np.sort(rng.uniform(0, 8 * HOUR, 700)), rng.lognormal(4.8, 0.8, 700)
    crews, ends_s = [3, 6, 0, 8, 4], [2 * HOUR, 4 * HOUR, 4.25 * HOUR, 6 * HOUR, 100 * HOUR]
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Sequential([*np.diff(arrivals_s, prepend=0), math.inf])],
        service_distributions=[ciw.dists.Sequential(list(handle_s))],
        number_of_servers=[ciw.Schedule(numbers_of_servers=crews, shift_end_dates=ends_s, preemption=False)],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(50 * HOUR)
    theirs = [
        record.waiting_time for record in sorted(simulation.get_all_records(), key=lambda r: r.id_number)
    ]

    shifts = [
        Shift(f"agent-{crew}-{number}", start_s, end_s)
        for crew, (start_s, end_s) in enumerate(zip([0, *ends_s], ends_s, strict=False))
        for number in range(crews[crew])
    ]
    calls = CallType(name="calls", aht_s=1, replay=Replay(arrivals_s, handle_s))
    centre = Centre(types=[calls], pools=[Pool(name="agents", shifts=shifts)], interval_s=8 * HOUR)
    assert max(theirs) > 900
    assert simulate_log(centre, seed=0).calls.wait_s.tolist() == pytest.approx(theirs, abs=1e-6)
