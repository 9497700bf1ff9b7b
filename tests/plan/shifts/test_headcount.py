import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from ccstats.errors import InputError
from ccstats.plan.shifts import Outcomes, single_shift_headcount

PRICES = {"wage": 15, "overtime_wage": 20, "shortage_penalty": 140}


@given(
    needed=st.lists(st.lists(st.integers(0, 30), min_size=4, max_size=4), min_size=2, max_size=2),
    work=st.tuples(st.integers(0, 200), st.integers(0, 200)),
)
def test_both_choices_are_the_best_by_jouinis_equation_written_out(needed, work):
    def costs(agents):
        for (need, chance), backlog in itertools.product(zip(needed, (0.7, 0.3), strict=True), work):
            short, spare = sum(max(n - agents, 0) for n in need), sum(max(agents - n, 0) for n in need)
            yield chance / 2, 4 * 15 * agents + 140 * short + 20 * max(backlog - spare, 0)

    choices = single_shift_headcount(
        needed, busyness=Outcomes((1, 2), (0.7, 0.3)), back_office=Outcomes(work), **PRICES
    )
    assert choices.stochastic.expected_cost == approx(min(sum(p * c for p, c in costs(y)) for y in range(90)))
    assert choices.robust.worst_cost == approx(min(max(c for _, c in costs(y)) for y in range(90)))


def test_a_chosen_risk_raises_the_head_count_only_as_far_as_it_must():
    busyness, needed = Outcomes((1, 1.2, 2), (0.85, 0.1, 0.05)), np.outer([10, 12, 20], [1, 0, 0, 0])

    def at(risk):
        return single_shift_headcount(
            needed, busyness=busyness, back_office=Outcomes((0,)), risk=risk, **PRICES
        ).at_risk

    assert [at(risk).agents for risk in (0.5, 0.15, 0.05, 0.01)] == [10, 10, 12, 20]
    assert at(0.05).p_short == approx(0.05)
    assert [busyness.at_risk(risk) for risk in (0.15, 0.149, 0)] == [1, 1.2, 2]


@pytest.mark.parametrize("arguments", [((),), ((1, 2), (1,)), ((1, 2), (0.5, 0.6)), ((-1,),)])
def test_outcomes_must_be_a_distribution(arguments):
    with pytest.raises(InputError):
        Outcomes(*arguments)
