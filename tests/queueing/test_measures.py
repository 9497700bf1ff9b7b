from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest

from ccstats.plan.tally import Tally
from ccstats.queueing import Hyperexponential, Targets, performance
from ccstats.queueing.measures import MEASURES, fraction, meets, slack, steady_state_measures, with_slope
from tests.warehouse.logs import build, call, fetch_row


def test_python_and_sql_define_the_measures_alike(tmp_path):
    rng = np.random.default_rng(1)
    outcomes = rng.choice(["answered", "abandoned", "diverted"], 500, p=[0.7, 0.2, 0.1])
    calls = pd.DataFrame({"outcome": outcomes, "wait_s": rng.geometric(1 / 25, 500) - 1.0})
    # SQL can only estimate sl5. The estimate is exact where nobody leaves within tau_s.
    for queue, rows in {"any": calls, "patient": calls.query("outcome == 'answered' or wait_s > 20")}.items():
        log = [call("2026-01-05 09:10", *row) for row in rows.itertuples(index=False)]
        in_sql = fetch_row(build(tmp_path / queue, log), "FROM kpi_daily WHERE queue = '(all)'")
        answered, abandoned = rows.outcome == "answered", rows.outcome == "abandoned"
        in_tau = rows.wait_s <= 20
        by_call = {
            "offered": 1,
            "answered": answered,
            "abandoned": abandoned,
            "answered_in_tau": answered & in_tau,
            "reachable_in_tau": answered & in_tau,
            "abandoned_in_tau": abandoned & in_tau,
            "abandoned_short": abandoned & (rows.wait_s <= 5),
            "left_in_tau": in_tau,
            "answered_wait_s": answered * rows.wait_s,
        }
        counts = pd.DataFrame(by_call).sum()
        for measure in set(MEASURES) - ({"occupancy"} if queue == "patient" else {"occupancy", "sl5"}):
            assert in_sql[measure] == pytest.approx(np.divide(*fraction(measure, counts.get))), measure


def test_a_tally_of_one_steady_state_gives_back_its_measures():
    calls, agents = np.array([50.0, 400, 400]), np.array([4.0, 15, 25])
    service = performance(calls, 180, agents, patience=Hyperexponential(0.2, 8, 400))
    tally = Tally.of(service, calls, agents, np.ones(3))
    for measure in MEASURES:
        assert tally.measure(measure) == pytest.approx(getattr(service, measure)), measure


def test_shares_stay_in_range_and_a_mean_of_nobody_is_nan():
    counts = {"answered": 0.0, "answered_in_tau": 0.0, "answered_wait_s": 0.0, "abandoned": 1 + 1e-15}
    found = steady_state_measures(("sl4", "sl7", "asa_s"), **counts)
    assert (found["sl4"], found["sl7"], np.isnan(found["asa_s"])) == (0, 1, True)


def test_slack_is_that_of_the_tightest_limit():
    values = {"sl1": 0.85, "asa_s": 18.0}
    assert slack({"sl1": 0.8}, values) == pytest.approx(0.25)
    assert slack({"sl1": 0.8, "asa_s": 20}, values) == pytest.approx(0.1)
    assert meets({"sl1": 0.8, "asa_s": 15}, values) is False
    assert meets({"asa_s": 15}, {"asa_s": np.nan}) is False


def test_a_limit_that_is_reached_but_for_rounding_is_met():
    service = performance(340, 180, 20)
    assert Targets(occupancy=0.85).met_by(service) is True
    assert meets({"occupancy": 0.85}, asdict(service) | {"occupancy": 0.850001}) is False


def test_the_slope_multiplies_the_log_odds():
    assert with_slope(np.array([0, 0.5, 0.9, 1, np.nan]), 0.5) == pytest.approx([0, 0.5, 0.75, 1, 0])
