from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.errors import InputError
from ccstats.estimate import fit_patience, kaplan_meier
from ccstats.estimate.callers.patience import balking
from ccstats.estimate.callers.waits import ObservedWaits
from ccstats.queueing import Balking, Exponential, Hyperexponential, StepHazard
from tests.estimate.synthetic import censored_waits


def rows(abandoned_s, answered_s):
    hung_up = np.arange(len(abandoned_s) + len(answered_s)) < len(abandoned_s)
    return pd.DataFrame(
        {"wait_s": [*abandoned_s, *answered_s], "abandoned": hung_up * 1, "censored": ~hung_up * 1}
    )


TIES = rows([0, 2, 2, 5, 9, 20, 41], [0, 0, 0, 2, 7, 9, 15, 30, 60])


def test_kaplan_meier_puts_hang_ups_first_at_ties_and_leaves_out_calls_answered_at_once():
    curve = kaplan_meier(TIES).set_index("t_s").loc[[0, 2, 5, 9, 20, 41]]
    assert curve["at_risk"].tolist() == [13, 12, 9, 7, 4, 2]
    expected = [0.923076923077, 0.769230769231, 0.683760683761, 0.586080586081, 0.43956043956, 0.21978021978]
    assert curve["survival"].tolist() == pytest.approx(expected, rel=1e-8)


def test_balking_estimate_on_the_same_ties():
    law, _ = balking(ObservedWaits.from_rows(TIES), balk_s=0)
    assert (law.share, law.mean_s) == pytest.approx((0.0769230769231, 33.6666666667), rel=1e-8)


@given(st.lists(st.integers(0, 40), min_size=1, max_size=30), st.lists(st.integers(0, 40), max_size=30))
def test_the_quick_product_limit_agrees_with_lifelines(abandoned_s, answered_s):
    waits = rows(abandoned_s, answered_s)
    curve = kaplan_meier(waits)
    assert ObservedWaits.from_rows(waits).survival(curve["t_s"].to_numpy()) == pytest.approx(
        curve["survival"], abs=1e-9
    )


@pytest.mark.parametrize(
    ("law", "model"),
    [
        (Exponential(200), "exponential"),
        (Balking(0.15, 240), "balking"),
        (Hyperexponential(0.2, 12, 400), "hyperexponential"),
        (Hyperexponential(0.1, 3, 200), "hyperexponential"),
    ],
)
def test_the_true_law_is_chosen_and_recovered_from_whole_seconds(law, model):
    estimate = fit_patience(censored_waits(law, np.random.default_rng(1)))
    fit = estimate.fits[model]
    assert estimate.chosen == model
    assert fit.distance < 0.02
    for name, truth in asdict(law).items():
        assert getattr(fit.law, name) == pytest.approx(truth, abs=3.5 * fit.standard_errors[name])
        assert fit.standard_errors[name] < 0.1 * truth


def test_least_squares_recovers_a_hyperexponential_law():
    law = Hyperexponential(0.2, 12, 400)
    waits = censored_waits(law, np.random.default_rng(2))
    fitted = fit_patience(waits, method="least_squares").patience
    assert asdict(fitted) == pytest.approx(asdict(law), rel=0.12)
    assert fitted != fit_patience(waits).patience


def test_the_step_hazard_and_the_smoothed_hazard_find_an_announcement():
    law = StepHazard((55.5, 65.5), (12, 72, 12))
    waits = censored_waits(law, np.random.default_rng(3))
    estimate = fit_patience(waits, model="step_hazard")
    t_s = np.arange(200.0)
    assert estimate.patience.survival(t_s) == pytest.approx(law.survival(t_s), abs=0.015)
    hazard = kaplan_meier(waits).set_index("t_s")["hazard_per_hour"]
    assert hazard[[25, 60]].tolist() == pytest.approx([12, 72], rel=0.15)


def test_the_band_covers_the_truth_at_its_stated_rate():
    law, rng = Exponential(100), np.random.default_rng(4)
    bands = [kaplan_meier(censored_waits(law, rng, calls=300)).iloc[40] for _ in range(40)]
    assert sum(band["lower"] <= law.survival(40.5) <= band["upper"] for band in bands) >= 35


def test_a_call_stuck_in_the_queue_for_hours_is_not_patience():
    waits = censored_waits(Exponential(100), np.random.default_rng(5), calls=400)
    stuck = pd.concat([waits, rows([25_000], [28_000])])
    assert fit_patience(stuck).fits["exponential"].law.mean_s == pytest.approx(100, rel=0.2)


@pytest.mark.parametrize(
    ("waits", "reason"),
    [
        (rows([], []), "no caller had to wait"),
        (rows([], [9] * 500), "none of the 500"),
        (rows([4] * 12, [9] * 500), "only 12 of the 512"),
        (rows([0] * 99, [9] * 500), "logged as immediate"),
    ],
)
def test_too_little_evidence_is_declined(waits, reason):
    estimate = fit_patience(waits)
    assert estimate.patience is None
    assert reason in estimate.reason


@given(st.lists(st.tuples(st.integers(0, 5000), st.integers(0, 200), st.integers(0, 200)), max_size=8))
def test_any_waits_give_proper_laws_or_a_reason(table):
    estimate = fit_patience(pd.DataFrame(table, columns=["wait_s", "abandoned", "censored"]))
    assert estimate.fits or estimate.reason
    assert all(0 <= fit.distance <= 1 and np.isfinite(fit.bic) for fit in estimate.fits.values())


def test_negative_waits_are_refused():
    with pytest.raises(InputError, match="wait_s"):
        fit_patience(rows([-1], [3]))


def test_waits_cut_down_to_whole_seconds_do_not_pass_for_balking():
    rng = np.random.default_rng(1)
    patience_s, offer_s = rng.exponential(120, 60_000), rng.exponential(60, 60_000)
    hung_up = patience_s < offer_s
    estimate = fit_patience(rows(np.floor(patience_s[hung_up]), np.floor(offer_s[~hung_up])))
    assert estimate.fits["balking"].bic < estimate.fits["exponential"].bic
    assert estimate.chosen == "exponential"


@pytest.mark.parametrize(
    ("name", "word", "meant"), [("method", "least_square", "least_squares"), ("model", "balk", "balking")]
)
def test_a_misspelt_choice_is_refused_and_the_choices_are_named(name, word, meant):
    waits = pd.DataFrame({"wait_s": [10], "abandoned": [1], "censored": [1]})
    with pytest.raises(InputError, match=f"patience {name} must be .*{meant}.*, not '{word}'"):
        fit_patience(waits, **{name: word})
