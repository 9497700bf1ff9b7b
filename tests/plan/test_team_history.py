"""What the backtest may know of a team before a week."""

import numpy as np
import pandas as pd
import pytest

from ccstats.estimate import Estimate, fit_patience
from ccstats.plan import TeamModel
from ccstats.plan.backtest.team import TeamHistory
from ccstats.plan.configured import Configured

FIRST, SECOND = pd.Timestamp("2026-03-02"), pd.Timestamp("2026-03-09")


@pytest.mark.parametrize(("untimed", "has_patience"), [(0, True), (300, False)])
def test_patience_is_not_fitted_if_many_hang_ups_have_no_wait(untimed, has_patience, monkeypatch):
    monkeypatch.setattr(
        "ccstats.plan.backtest.team.planning_peakedness", lambda days, **_options: Estimate(1.0)
    )
    waits = pd.DataFrame({"week": FIRST, "wait_s": np.arange(1.0, 101), "abandoned": 2, "censored": 10})
    calls = 1200 + untimed
    interval = {"week": FIRST, "offered": calls, "aht_s": 200.0, "observed_sl7": (200 + untimed) / calls}
    history = TeamHistory(
        team=TeamModel(interval_s=1800),
        intervals=pd.DataFrame([interval]),
        interval_s=1800,
        waits=waits,
        counts=pd.DataFrame(columns=["week", "asa_s", "answered", "abandoned"]),
        peakedness_days=pd.DataFrame(columns=["day"]),
        first_week=SECOND,
        no_duty_reason=None,
        fit_patience=fit_patience,
        configured=Configured(),
    )
    assert (history.model_before(SECOND).patience is not None) == has_patience
