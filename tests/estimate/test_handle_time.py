import numpy as np
import pandas as pd
import pytest

from ccstats.estimate import fit_handle_time
from ccstats.estimate.agents.handle_time import fit_mean_handle_times, handle_time_histogram


def rows(handle_s):
    return pd.DataFrame({"handle_s": np.round(handle_s), "calls": 1})


LOGNORMAL = np.random.default_rng(1).lognormal(5, 0.8, 20_000)


def test_a_lognormal_law_is_recovered_despite_calls_left_open():
    fit = fit_handle_time(rows([*LOGNORMAL, 25_000, 30_000, 86_400]))
    assert fit.left_open == 3
    assert fit.mean_s == pytest.approx(np.exp(5 + 0.8**2 / 2), abs=3 * fit.mean_se_s)
    assert (fit.log_mean, fit.log_sd, fit.cv) == pytest.approx((5, 0.8, np.sqrt(np.expm1(0.8**2))), abs=0.03)
    assert fit.lognormal_distance < 0.01


def test_exponential_times_are_far_from_lognormal():
    fit = fit_handle_time(rows(np.random.default_rng(2).exponential(180, 20_000)))
    assert fit.cv == pytest.approx(1, abs=0.03)
    assert fit.lognormal_distance > 0.05


def test_long_calls_are_kept_where_they_are_usual():
    assert fit_handle_time(rows(20 * LOGNORMAL)).mean_s == pytest.approx(20 * LOGNORMAL.mean(), rel=0.005)


def test_the_histogram_follows_the_fit():
    histogram = handle_time_histogram(rows(LOGNORMAL), fit_handle_time(rows(LOGNORMAL)))
    assert histogram["share"].sum() >= 0.98
    assert histogram["share"].to_numpy() == pytest.approx(histogram["lognormal"], abs=0.006)


def test_interval_means_are_weighted_by_calls_and_give_no_spread():
    fit = fit_mean_handle_times(np.array([100, 200, np.nan]), np.array([30, 10, 5]))
    assert (fit.mean_s, fit.cv) == (125, None)


@pytest.mark.parametrize("handle_s", [[], [120] * 5, [0] * 500])
def test_too_few_handle_times_are_declined(handle_s):
    fit = fit_handle_time(rows(handle_s))
    assert fit.mean_s is None
    assert fit.reason
