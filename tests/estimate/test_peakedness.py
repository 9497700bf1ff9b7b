"""Examples and tables are those of Van den Schrieck (2010), chapter 3."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from ccstats.errors import InputError
from ccstats.estimate import count_peakedness, planning_peakedness, replay_peakedness, timestamp_peakedness
from ccstats.estimate.arrivals.net_peakedness import Arrivals, daily_peakedness, net_peakedness
from tests.estimate.synthetic import STEEP_CURVE, WEEK, arrival_times, volumes_of_times

THESIS = json.loads(Path(__file__).with_name("peakedness_examples.json").read_text())
ARRIVALS_S, SERVICES_S, IN_PROGRESS_S = (
    3600 * np.array(THESIS[key]) for key in ("arrivals", "services", "in_progress")
)
METHODS = ("replay", "timestamps", "counts")


def test_example_3_1_by_replay():
    found = replay_peakedness(ARRIVALS_S, SERVICES_S, in_progress_s=IN_PROGRESS_S)
    assert (found.mean, found.variance, found.z) == pytest.approx((4.81, 5.04, 1.05), abs=0.005)
    shares = [416, 288, 717, 1296, 1690, 1945, 1501, 1054, 616, 212, 189, 48, 27]
    assert found.busy_shares == pytest.approx(np.array(shares) / 1e4, abs=0.00015)


def test_example_3_2_from_timestamps_with_exact_time_averages():
    found = timestamp_peakedness(ARRIVALS_S, 1800, start_load=5)
    assert (found.mean, found.variance, found.z - 0.5) == pytest.approx((4.81825, 2.33546, 0.48471), abs=1e-5)


def test_example_3_3_from_counts():
    found = count_peakedness(THESIS["counts"], 900, 1800, thesis=True, start_load=3.85)
    assert (found.mean, found.variance, found.z - 0.5) == pytest.approx((6.09, 3.79, 0.5), abs=0.005)


@pytest.mark.parametrize(
    ("memory", "rate", "z"),
    [
        (0, 4, 1.4912), (0, 20, 3.4341), (0, 60, 8.4016), (0.25, 4, 1.3875),
        (0.25, 60, 6.8032), (0.5, 20, 2.3544), (0.5, 60, 5.0422), (0.75, 60, 3.2332),
    ],
)  # fmt: skip
def test_table_3_3_of_modulated_poisson_streams(memory, rate, z):
    rng = np.random.default_rng(1)
    rates = lfilter([1 - memory], [1, -memory], rng.uniform(0, 2 * rate, 20_000), zi=[memory * rate])[0]
    counts = rng.poisson(rates)
    times = np.repeat(np.arange(len(counts)), counts) + rng.random(counts.sum())
    assert timestamp_peakedness(times, 1).z == pytest.approx(z, rel=0.03)
    assert count_peakedness(counts, 1, 1).z == pytest.approx(z, rel=0.03)


def test_the_thesis_formula_triples_the_excess_on_quarter_hours():
    rng = np.random.default_rng(2)
    counts = rng.poisson(rng.gamma(25, 4, 50_000))
    # A rate of mean 20 and variance 16 per handle time, constant for 5 handle times.
    excess = 16 / 20 * (1 - (1 - np.exp(-5)) / 5)
    assert count_peakedness(counts, 900, 180).z - 1 == pytest.approx(excess, rel=0.03)
    assert count_peakedness(counts, 900, 180, thesis=True).z - 1 == pytest.approx(3.1 * excess, rel=0.03)


def measured(time_s, days, rng):
    arrivals = Arrivals(time_s, np.round(rng.exponential(180, len(time_s))))
    return daily_peakedness(volumes_of_times(time_s, days), np.ones(days, dtype=bool), 180, arrivals)


def steep_rates(days, calls_a_day, rng):
    levels = calls_a_day * WEEK[np.arange(days) % 7] * rng.gamma(50, 1 / 50, days)
    return np.outer(levels, STEEP_CURVE)


@pytest.mark.parametrize(("days", "calls_a_day"), [(56, 300), (14, 20_000), (5, 5000)])
def test_poisson_arrivals_on_a_steep_curve_with_busy_and_quiet_days_have_z_of_1(days, calls_a_day):
    rng = np.random.default_rng(3)
    logs = [measured(arrival_times(steep_rates(days, calls_a_day, rng), rng), days, rng) for _ in range(12)]
    for method, tolerance in {
        "replay": 0.05,
        "timestamps": 0.025,
        "counts": 0.015,
        "counts_thesis": 0.08,
    }.items():
        found = [net_peakedness(rows, method) for rows in logs]
        assert np.mean([z.value for z in found]) == pytest.approx(1, abs=tolerance)
        assert sum(z.lower <= 1 <= z.upper for z in found) >= 9
    assert sum(planning_peakedness(rows).value == 1 for rows in logs) >= 11


def test_calls_in_pairs_are_seen_in_timestamps_and_left_for_plans():
    rng = np.random.default_rng(4)
    rows = measured(np.repeat(arrival_times(steep_rates(42, 2000, rng), rng), 2), 42, rng)
    for method, truth in zip(METHODS, [1.5, 1.5, 1.09], strict=True):
        z = net_peakedness(rows, method)
        assert z.value == pytest.approx(truth, abs=3 * z.se)
        assert z.lower > 1
    assert planning_peakedness(rows).value == pytest.approx(1.41, abs=0.05)


def test_noise_between_intervals_is_left_to_the_forecast():
    rng = np.random.default_rng(5)
    flat = np.where(STEEP_CURVE > 0, 10.0, 0)
    rates = flat * np.repeat(rng.gamma(25, 1 / 25, (42, 48)), 30, axis=1)
    rows = measured(arrival_times(rates, rng), 42, rng)
    truth = 1 + 30 / 25 * (1 - 1 / 10)
    assert [net_peakedness(rows, method).value for method in METHODS] == pytest.approx([truth] * 3, rel=0.08)
    assert planning_peakedness(rows).value == 1


def test_one_day_cannot_tell_bursts_from_the_curve():
    rng = np.random.default_rng(6)
    z = net_peakedness(measured(arrival_times(steep_rates(1, 5000, rng), rng), 1, rng), "timestamps")
    assert z.value is None
    assert "like days" in z.reason


@pytest.mark.parametrize("counts", [[], [3], [0, 0], [1, -1], [1, np.nan]])
def test_impossible_counts_are_refused(counts):
    with pytest.raises(InputError):
        count_peakedness(counts, 900, 180)
