import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.signal import lfilter

from ccstats.estimate.callers.count_redials import first_attempts, fit_count_redials
from ccstats.queueing import Exponential
from ccstats.simulate import CallType, Centre, Pool, simulate


def simulated_counts(probability, delay_s=300, *, days=84, absence=0.08, bursts=0, seed=0):
    """A centre that is short at its peaks, with busy days and busy spells that could pass for redials."""
    rng, hour = np.random.default_rng(seed), np.arange(48 * days) % 48 / 2
    is_open = (hour >= 8) & (hour < 20)
    usual = 400 * (0.4 + np.exp(-((hour - 11) ** 2) / 6) + 0.7 * np.exp(-((hour - 16) ** 2) / 6)) * is_open
    spells = lfilter([0.03], [1, -0.8], rng.normal(size=len(hour)))
    rates = usual * np.exp(spells + np.repeat(rng.normal(0, 0.08, days), 48))
    for start in rng.integers(days, size=bursts) * 48 + rng.integers(16, 36, size=bursts):
        rates[start : start + rng.integers(2, 8)] *= rng.uniform(1.4, 2.5)
    agents = np.round(
        np.maximum(usual.clip(0, 440) / 20 * np.repeat(rng.normal(1, absence, 24 * days), 2), 1)
    )
    redials = {"redial_probability": probability, "redial_delay_s": delay_s}
    calls = CallType(name="calls", calls_per_hour=rates, aht_s=180, patience=Exponential(90), **redials)
    centre = Centre(types=[calls], pools=[Pool(name="agents", agents=agents)], closed=~is_open)
    results = simulate(centre, seed=seed, replications=1)
    columns = {
        name: results.samples(name, by_interval=True)[0]
        for name in ("offered", "abandoned", "first_attempts")
    }
    starts = pd.date_range("2025-01-06", periods=len(hour), freq="30min", tz="UTC")
    counts = pd.DataFrame({"interval_start": starts, "agents": agents, **columns})
    return counts.rename(columns={"offered": "calls"})[is_open]


@pytest.mark.parametrize(("delay_s", "columns"), [(300, []), (1800, []), (1800, ["agents"])])
def test_known_redials_are_recovered(delay_s, columns):
    fit = fit_count_redials(simulated_counts(0.5, delay_s).drop(columns=columns), 1800)
    assert fit.lower < 0.5 < fit.upper
    assert fit.probability == approx(0.5, abs=0.1)
    assert delay_s / 2 < fit.mean_delay_s < delay_s * 2


@pytest.mark.parametrize("bursts", [0, 12])
@pytest.mark.parametrize("seed", range(2))
def test_busy_spells_are_not_taken_for_redials(bursts, seed):
    counts = simulated_counts(0, bursts=bursts, seed=seed)
    assert counts["calls"].corr(counts["abandoned"].shift()) > 0.5
    assert fit_count_redials(counts, 1800).probability in (0, None)


def test_quick_redials_under_a_fixed_roster_cannot_be_told_and_it_says_so():
    fit = fit_count_redials(simulated_counts(0.5, 120, absence=0), 1800)
    assert fit.probability is None
    assert "cannot tell" in fit.reason


def test_too_little_data_is_declined():
    counts = simulated_counts(0.5, days=25)
    assert "20 or more days" in fit_count_redials(counts.head(200), 1800).reason
    assert "20 or more days" in fit_count_redials(counts.assign(abandoned=0), 1800).reason
    assert "hung up" in fit_count_redials(counts.assign(abandoned=np.nan), 1800).reason


def test_first_attempts_are_recovered_interval_by_interval_in_any_row_order():
    counts = simulated_counts(0.6, 900, days=14).sample(frac=1, random_state=1)
    found = first_attempts(counts, 1800, probability=0.6, mean_delay_s=900)
    assert found.sum() == approx(counts["first_attempts"].sum(), rel=0.005)
    assert (found - counts["first_attempts"]).abs().mean() < (
        counts["calls"] - counts["first_attempts"]
    ).mean() / 4
