import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.linalg import expm

from ccstats.errors import InputError
from ccstats.queueing.operations import erlang_sum, first_passage

RATES = st.lists(st.floats(100, 3000), min_size=7, max_size=7)


@given(RATES, RATES, st.sampled_from([(3, 0, None), (2, 6, None), (4, 1, 6), (3, 5, 0), (1, 0, 2)]))
def test_passages_agree_with_dense_matrices(births, deaths, states):
    start, end, avoiding = states
    rates = (np.diag(births[:-1], 1) + np.diag(deaths[1:], -1)) / 3600
    rates -= np.diag(rates.sum(axis=1))
    inner = [state for state in range(7) if state not in (end, avoiding)]
    within, row = rates[np.ix_(inner, inner)], inner.index(start)
    arrives = np.linalg.solve(-within, rates[inner, end])
    passage = first_passage(births, deaths, start=start, end=end, avoiding=avoiding)
    assert passage.probability == pytest.approx(arrives[row], rel=1e-6)
    for order in (1, 2, 3):
        moment = math.factorial(order) * np.linalg.matrix_power(np.linalg.inv(-within), order) @ arrives
        assert passage.moment(order) == pytest.approx(moment[row] / arrives[row], rel=1e-5)
    assert passage.arrived_by(9) == pytest.approx((arrives - expm(9 * within) @ arrives)[row], abs=1e-7)


def test_the_busy_period_of_one_agent_has_its_textbook_moments():
    busy = first_passage([1800] * 200, [3600] * 200, start=1, end=0)
    assert [busy.moment(order) for order in (1, 2, 3)] == pytest.approx([2, 16, 288])


def test_a_very_rare_passage_keeps_its_digits():
    climb = first_passage([3600] * 61, [36_000] * 61, start=0, end=60)
    assert climb.mean_s == pytest.approx(sum((10**step - 1) // 9 for step in range(1, 61)), rel=1e-12)


@pytest.mark.parametrize("stages", [1, 5, 800])
@pytest.mark.parametrize("gap", [0, 1e-13])
def test_erlangs_with_equal_or_close_rates_sum_to_a_gamma(stages, gap):
    total = erlang_sum([stages, 2], [3600, 3600 * (1 + gap)])
    for share in (0.01, 0.5, 0.99):
        assert total.quantile_s(share) == pytest.approx(stats.gamma.ppf(share, stages + 2), rel=1e-6)


def test_rates_may_be_far_apart():
    fast, slow = 1e4, 1e-4
    exact = 1 - fast / (fast - slow) * math.exp(-slow * 5000)
    assert erlang_sum([1, 1], [3600 * fast, 3600 * slow]).arrived_by(5000) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    "bad",
    [
        lambda: first_passage([1, 1], [1, 1, 1], start=1, end=0),
        lambda: first_passage([1, 1, 1], [1, -1, 1], start=1, end=0),
        lambda: first_passage([1, 1, 1], [1, 1, 1], start=1, end=1),
        lambda: first_passage([1, 1, 1], [1, 1, 1], start=2, end=0, avoiding=1),
        lambda: erlang_sum([1, 2], [60]),
        lambda: erlang_sum([1.5], [60]),
    ],
)
def test_nonsense_is_refused(bad):
    with pytest.raises(InputError):
        bad()
