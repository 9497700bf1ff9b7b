"""How replayed days correct the chance of meeting the targets."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr, ndtri

from benchmarks.known_centres import KnownCentre
from ccstats.plan import plan_staffing
from ccstats.plan.replay.chance import chance_shift, with_chances

MONDAYS = pd.date_range("2026-01-05", periods=13, freq="7D")


def days_of_a_model_off_by(sds, seed):
    rng = np.random.default_rng(seed)
    modelled = rng.uniform(0.55, 0.85, 6 * len(MONDAYS))
    met = rng.random(len(modelled)) < ndtr(ndtri(modelled) + sds)
    return pd.DataFrame({"week": MONDAYS.repeat(6), "model_chance": modelled, "met": met})


@pytest.mark.parametrize(("sds", "tolerance"), [(0, 0.05), (-0.8, 0.12), (0.8, 0.2)])
def test_the_shift_finds_a_known_bias(sds, tolerance):
    shifts = [chance_shift(days_of_a_model_off_by(sds, seed), MONDAYS[-1]) for seed in range(40)]
    assert np.mean(shifts) == pytest.approx(sds, abs=tolerance)


def test_a_quoted_chance_knows_nothing_of_its_own_week():
    days = days_of_a_model_off_by(-0.8, seed=1)
    other = days.assign(met=days["met"] ^ (days["week"] == MONDAYS[-1]))
    quoted = with_chances(days)
    assert quoted["chance"].equals(with_chances(other)["chance"])
    assert quoted["chance"][:6].to_numpy() == pytest.approx(days["model_chance"][:6], abs=0.005)


def test_plans_that_missed_lower_the_chance_and_raise_the_confident_agents_only():
    inputs = KnownCentre(erlangs=6, open_hours=4, day_cv=0.1).true_inputs()
    usual, wary = (plan_staffing(replace(inputs, chance_shift=shift)).days for shift in (0, -0.6))
    assert wary["chance"].to_numpy() == pytest.approx(ndtr(ndtri(usual["chance"]) - 0.6), abs=0.015)
    assert (wary["confident_hours"] > usual["confident_hours"]).all()
    assert wary["agent_hours"].equals(usual["agent_hours"])
