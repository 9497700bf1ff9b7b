"""Redials without caller ids, and the mixture of their delays, against known truth."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from benchmarks.acd import acd_log
from ccstats.estimate import fit_redials
from ccstats.estimate.callers.arrival_redials import fit_arrival_redials

CRISIS = {"agents": 7, "days": 35, "day_cv": 0.1}


@pytest.fixture(scope="module")
def crisis():
    return acd_log(**CRISIS, redial=0.6, redial_s=90)


def test_quick_redials_are_found_from_arrival_times(crisis):
    fit = fit_arrival_redials(crisis)
    assert fit.lower < 0.6 < fit.upper < fit.lower + 0.2
    assert fit.mean_delay_s == approx(90, rel=0.35)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_busy_days_without_redials_show_none(seed):
    assert not fit_arrival_redials(acd_log(**CRISIS, seed=seed)).probability


@pytest.mark.parametrize(("spell_cv", "spell_s"), [(0.15, 3600), (0.3, 1200), (0.3, 300), (0.5, 1200)])
def test_busy_spells_without_redials_show_none(spell_cv, spell_s):
    assert not fit_arrival_redials(acd_log(**CRISIS, spell_cv=spell_cv, spell_s=spell_s)).probability


def test_too_few_days_or_whole_minutes_give_a_reason(crisis):
    short = fit_arrival_redials(crisis[crisis["day"] < 5])
    coarse = fit_arrival_redials(crisis.assign(second_of_day=crisis["second_of_day"] // 60 * 60))
    assert [(fit.probability, fit.reason.code) for fit in (short, coarse)] == [
        (None, "few_arrivals"),
        (None, "coarse_arrival_times"),
    ]


@pytest.mark.parametrize("means_s", [(300,), (30, 1200)])
def test_ids_show_as_many_phases_of_delay_as_there_are(means_s):
    rng, hung_up = np.random.default_rng(1), np.arange(20_000) < 10_000
    back = hung_up & (rng.random(len(hung_up)) < 0.5)
    gap_s = np.where(back, rng.exponential(rng.choice(means_s, len(back))), 86_400)
    fit = fit_redials(
        pd.DataFrame({"abandoned": hung_up, "gap_s": gap_s, "returned": back, "censored": ~back})
    )
    assert fit.probability == approx(0.5, abs=0.02)
    assert np.array(fit.delays) == approx(np.array([(1 / len(means_s), s) for s in means_s]), rel=0.12)
