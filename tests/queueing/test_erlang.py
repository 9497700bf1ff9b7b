from fractions import Fraction
from math import exp

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from ccstats.errors import InputError
from ccstats.queueing import erlang_b, erlang_c


def loss_by_recursion(agents, erlangs):
    loss = 1
    for servers in range(1, agents + 1):
        loss = erlangs * loss / (servers + erlangs * loss)
    return loss


@given(st.integers(0, 10_000), st.floats(0.01, 50_000))
def test_erlang_b_equals_the_recursion(agents, erlangs):
    assert erlang_b(agents, erlangs) == pytest.approx(
        loss_by_recursion(agents, erlangs), rel=1e-8, abs=1e-300
    )


@pytest.mark.parametrize(("agents", "erlangs"), [(0.3, 0.1), (1.125, 4.5), (17.5, 12), (2.5, 2000)])
def test_erlang_b_for_fractional_agents_equals_its_integral(agents, erlangs):
    inverse, _ = quad(lambda u: exp(-u) * (1 + u / erlangs) ** agents, 0, 200, epsabs=0, epsrel=1e-12)
    assert erlang_b(agents, erlangs) == pytest.approx(1 / inverse, rel=1e-9)


def test_erlang_c_of_two_agents_and_one_erlang_is_a_third():
    assert erlang_c(2, 1) == pytest.approx(float(Fraction(1, 3)))


def test_edges():
    np.testing.assert_array_equal(erlang_b([0, 0, 3], [0, 2, 0]), [1, 1, 0])
    np.testing.assert_array_equal(erlang_c([5, 5, 0, 3], [5, 9, 1, 0]), [1, 1, 1, 0])


@pytest.mark.parametrize("agents", [-1, np.nan, np.inf])
def test_impossible_agents_are_refused(agents):
    with pytest.raises(InputError, match="agents must be"):
        erlang_b(agents, 1)
