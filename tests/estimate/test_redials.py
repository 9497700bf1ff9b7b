import numpy as np
import pandas as pd
import pytest

from ccstats.estimate import expected_redials, fit_redials


def gaps(rng, probability, mean_delay_s, *, calls=6000, new_call_s=20_000, followed_s=40_000):
    """Half the calls abandon. Anyone may ring about something new, and the log stops at a random time."""
    abandoned = np.arange(calls) % 2 == 0
    redials = abandoned & (rng.random(calls) < probability)
    redial_s = np.where(redials, rng.exponential(mean_delay_s, calls), np.inf)
    next_s, end_s = (
        np.minimum(redial_s, rng.exponential(new_call_s, calls)),
        rng.uniform(0, followed_s, calls),
    )
    returned = next_s < end_s
    return pd.DataFrame(
        {
            "abandoned": abandoned,
            "gap_s": np.minimum(next_s, end_s),
            "returned": returned,
            "censored": ~returned,
        }
    )


@pytest.mark.parametrize(
    ("probability", "delay_s"), [(0.4, 600), (0.15, 90), (0.9, 300), (1, 300), (0.6, 3600)]
)
def test_redials_are_recovered_net_of_new_calls_and_censoring(probability, delay_s):
    fit = fit_redials(gaps(np.random.default_rng(1), probability, delay_s, calls=20_000))
    assert fit.probability == pytest.approx(probability, abs=0.025)
    assert fit.mean_delay_s == pytest.approx(delay_s, rel=0.12)


@pytest.mark.parametrize("answered_per_abandoned", [1, 30, 1000])
@pytest.mark.parametrize("new_call_s", [1e6, 1e12])
def test_redials_are_recovered_when_hardly_anyone_rings_anyway(answered_per_abandoned, new_call_s):
    rng = np.random.default_rng(7)
    for _ in range(5):
        rows = gaps(rng, 0.3, 300, new_call_s=new_call_s)
        weight = np.where(rows["abandoned"], 1, answered_per_abandoned)
        fit = fit_redials(rows.assign(returned=rows["returned"] * weight, censored=rows["censored"] * weight))
        assert fit.probability == pytest.approx(0.3, abs=0.03)
        assert fit.mean_delay_s == pytest.approx(300, rel=0.12)


def test_the_interval_covers_the_truth_at_its_stated_rate():
    rng = np.random.default_rng(2)
    fits = [fit_redials(gaps(rng, 0.3, 600, calls=1500)) for _ in range(60)]
    assert sum(fit.lower <= 0.3 <= fit.upper for fit in fits) >= 53
    assert np.mean([fit.upper - fit.lower for fit in fits]) < 0.13


@pytest.mark.parametrize("new_call_s", [3000, 20_000, 1e12])
def test_no_redials_give_zero_however_often_people_ring_anyway(new_call_s):
    rng = np.random.default_rng(3)
    fits = [fit_redials(gaps(rng, 0, 600, new_call_s=new_call_s)) for _ in range(10)]
    assert {(fit.probability, fit.mean_delay_s) for fit in fits} == {(0, None)}


def test_hanging_up_at_busy_times_is_not_mistaken_for_redialling():
    rng = np.random.default_rng(4)
    busy, quiet = gaps(rng, 0, 1, new_call_s=5000), gaps(rng, 0, 1, new_call_s=50_000)
    rows = pd.concat([busy.assign(hour=10), quiet[~quiet["abandoned"]].assign(hour=16)])
    assert fit_redials(rows).probability == 0
    assert fit_redials(rows.drop(columns="hour")).probability > 0.3


def test_too_few_identified_callers_are_declined():
    fit = fit_redials(gaps(np.random.default_rng(5), 0.5, 600, calls=40))
    assert fit.probability is None
    assert fit.reason == "30 abandoned calls with a caller id are needed, and the data has 20"


def test_expected_redials_match_sampled_ones():
    rng = np.random.default_rng(6)
    times_s = rng.uniform(0, 1800, 200_000) + rng.exponential(1500, 200_000)
    sampled = np.histogram(times_s, 1800 * np.arange(7))[0] / 200_000
    assert expected_redials(np.eye(6)[0], 1800, 0.5, 1500) == pytest.approx(0.5 * sampled, abs=0.002)
