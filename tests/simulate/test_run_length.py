"""The rule that turns a number of calls into replications, a length and a warm-up."""

import pytest

from ccstats.simulate.run_length import run_length

STEADY = {"replications": (10, 10), "periods": (3600, 1e6), "warm_up_share": 0.1, "min_warm_up": 500}


@pytest.mark.parametrize(("calls_a_day", "days"), [(4000, 25), (3000, 33), (1e6, 8), (10, 200), (0, 200)])
def test_a_day_is_repeated_until_it_makes_the_calls_within_the_bounds(calls_a_day, days):
    assert run_length(100_000, calls_a_day) == (days, 1, 0)


@pytest.mark.parametrize(
    ("calls", "run_s", "warm_up_s"), [(100_000, 20_000, 2000), (100, 3600, 500), (1e9, 1e6, 1e5)]
)
def test_a_steady_state_is_lengthened_and_its_warm_up_grows_with_it(calls, run_s, warm_up_s):
    assert run_length(calls, 0.5, **STEADY) == pytest.approx((10, run_s, warm_up_s))


def test_replications_are_added_only_when_they_can_be_no_longer():
    assert run_length(8000, 1, periods=(10, 2000)) == (8, 1000, 0)
    assert run_length(80_000, 1, periods=(10, 2000)) == (40, 2000, 0)
