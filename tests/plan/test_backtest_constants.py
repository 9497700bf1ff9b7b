"""The calibration's constants were tuned on real calls. These tests notice a change without that data."""

import numpy as np
import pandas as pd
import pytest

from ccstats.plan.backtest.calibration import Calibrator
from ccstats.queueing import performance
from tests.plan.test_backtest import MONDAY, PATIENCE, run

WEEKS, PER_DAY = 11, 4


def drifting_team():
    """Erlang A's service with noise. For two weeks a quarter of the roster is not on the phones."""
    rng, place = np.random.default_rng(0), np.arange(WEEKS * 5 * PER_DAY)
    day, week = place // PER_DAY, place // (5 * PER_DAY)
    calls, agents = rng.integers(80, 120, len(place)), rng.integers(10, 14, len(place))
    service = performance(2 * calls, 180, agents, patience=PATIENCE)
    return pd.DataFrame(
        {
            "start_s": place * 1800.0,
            "day": day,
            "week": MONDAY + pd.to_timedelta(7 * week, "D"),
            "offered": calls,
            "aht_s": 180.0,
            "agents": np.where(week < 2, agents / 0.75, agents),
            "observed_sl1": (service.sl1 + rng.normal(0, 0.05, len(place))).clip(0, 1),
            "observed_sl7": service.sl7,
        }
    )


def factors(history):
    """The factors after the first week, the ninth and the last."""
    fitted, real = [], Calibrator.add_week

    def add_week(calibrator, residuals):
        real(calibrator, residuals)
        fitted.append(list(vars(calibrator.calibration).values()))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Calibrator, "add_week", add_week)
        run(history)
    return np.array(fitted)[[0, 8, -1]]


@pytest.fixture(scope="module")
def fitted():
    return factors(drifting_team())


def test_the_load_factor_finds_the_lost_quarter_in_a_week_and_later_forgets_it(fitted):
    assert fitted[0, 0] == pytest.approx(4 / 3, abs=0.08)
    assert fitted[-1, 0] == pytest.approx(1, abs=0.06)


def test_the_factors_are_those_that_the_published_accuracy_was_measured_with(fitted):
    """Recorded, not derived. After retuning, run the accuracy benchmark and record them again."""
    recorded = [[1.385, 1.023, 0.976, 0.983], [1.068, 1.245, 0.5, 1.25], [0.980, 1.204, 0.886, 1.25]]
    np.testing.assert_allclose(fitted, recorded, atol=0.005)
