import numpy as np
import pandas as pd
import pytest

from ccstats.estimate import Estimate
from ccstats.plan import TeamModel
from ccstats.plan.backtest.scores import score, worth_scoring
from ccstats.plan.backtest.weekly import backtest
from ccstats.queueing import Exponential, performance
from ccstats.queueing.measures import with_slope
from ccstats.simulate import CallType, Centre, Pool, simulate_log

PATIENCE = Exponential(300)
MONDAY = pd.Timestamp("2025-01-06")
PREDICTED = ["predicted_sl1", "predicted_sl7", "predicted_asa_s"]


def simulated_history(erlangs, weeks, per_day=12):
    """Short days laid end to end, each with its own margin of agents, and their true roster."""
    rng = np.random.default_rng(1)
    count = weeks * 5 * per_day
    margin = np.repeat(rng.uniform(-0.3, 1.3, weeks * 5), per_day)
    agents = np.round(erlangs + margin * np.sqrt(erlangs)).astype(int)
    kind = CallType(name="a", calls_per_hour=erlangs * 20, aht_s=180, patience=PATIENCE)
    calls = simulate_log(Centre(types=[kind], pools=[Pool(name="p", agents=agents)]), seed=1).calls
    answered = calls["outcome"] == "answered"
    intervals = calls.assign(
        answered=answered,
        observed_sl1=answered & (calls["wait_s"] <= 20),
        observed_sl7=~answered,
        observed_asa_s=calls["wait_s"].where(answered),
        aht_s=calls["talk_s"],
    ).groupby((calls["arrived_s"] // 1800).astype(int))
    day = np.arange(count) // per_day
    return (
        intervals[["observed_sl1", "observed_sl7", "observed_asa_s", "aht_s"]]
        .mean()
        .assign(
            offered=intervals.size(),
            answered=intervals["answered"].sum(),
            agents=agents,
            start_s=np.arange(count) * 1800.0,
            day=day,
            week=MONDAY + pd.to_timedelta(day // 5 * 7, "D"),
        )
    )


def run(history, patience=PATIENCE):
    team = TeamModel(aht_s=Estimate(180), patience=patience, exponential_patience=patience)
    return backtest(history, dict.fromkeys(history["week"], team))


def of_model(result, model):
    return result.predictions[result.predictions["model"] == model]


@pytest.fixture(scope="module")
def history():
    return simulated_history(erlangs=10, weeks=5)


@pytest.fixture(scope="module")
def result(history):
    return run(history)


def test_ccstats_predicts_a_simulated_centre_and_erlang_c_does_not(result):
    ours, erlang_c = score(of_model(result, "ccstats")), score(of_model(result, "erlang_c"))
    assert ours["sl1_day_error"] < 0.025
    assert abs(ours["sl1_bias"]) < 0.01
    assert ours["sl7_day_error"] < 0.007
    assert erlang_c["sl1_bias"] < -0.1


def test_known_totals_leave_the_uncalibrated_model_unbiased_where_erlang_a_is_not():
    first_week = run(simulated_history(erlangs=6, weeks=1, per_day=600))
    assert first_week.choices["model"][0] == "measured"
    ours, erlang_a = (score(of_model(first_week, model)) for model in ("ccstats", "erlang_a"))
    assert abs(ours["sl1_bias"]) < 0.01
    assert abs(ours["sl7_bias"]) < 0.005 < erlang_a["sl7_bias"]


def test_the_textbook_models_are_the_plain_formulas_on_the_same_roster(history, result):
    arguments = history["offered"] * 2, history["aht_s"], history["agents"]
    assert of_model(result, "erlang_a")["predicted_sl7"].tolist() == pytest.approx(
        performance(*arguments, patience=PATIENCE).sl7
    )
    erlang_c, steady = of_model(result, "erlang_c"), performance(*arguments)
    assert erlang_c["predicted_sl1"].tolist() == pytest.approx(steady.sl1)
    assert erlang_c["predicted_asa_s"].notna().tolist() == steady.stable.tolist()


def test_no_outcome_of_a_week_or_a_later_one_touches_its_predictions(history, result):
    third = history["week"].unique()[2]
    changed = history.copy()
    changed.loc[changed["week"] >= third, ["observed_sl1", "observed_sl7", "observed_asa_s", "answered"]] = 0
    before, after = result.predictions, run(changed).predictions
    pd.testing.assert_frame_equal(
        before.loc[before["week"] <= third, PREDICTED], after.loc[after["week"] <= third, PREDICTED]
    )
    assert not np.allclose(before["predicted_sl1"], after["predicted_sl1"], atol=0.01)


@pytest.mark.parametrize("erlangs", [10, 150])
def test_calibration_finds_that_a_fifth_of_the_roster_is_not_on_the_phones(erlangs):
    history = simulated_history(erlangs, weeks=4, per_day=8)
    result = run(history.assign(agents=history["agents"] * 1.25))
    latest = result.choices.iloc[-1]
    assert latest["model"] == "calibrated"
    assert latest["load_factor"] == pytest.approx(1.25, abs=0.05)
    ours = of_model(result, "ccstats")
    assert score(ours[ours["week"] > MONDAY])["sl1_day_error"] < 0.04


def test_slower_answers_with_the_same_hang_ups_are_put_down_to_the_odds_and_not_the_load(history):
    answered = 1 - history["observed_sl7"]
    slower = run(
        history.assign(observed_sl1=answered * with_slope(history["observed_sl1"] / answered, 1, 0.6))
    )
    # The prior holds it back from the true 0.6 after five short weeks.
    assert 0.6 < slower.choices["odds_factor"].iloc[-1] < 0.85
    assert slower.choices["load_factor"].iloc[-1] == pytest.approx(1, abs=0.02)


def test_a_lone_agents_undercounted_time_calibrates_nothing():
    history = simulated_history(erlangs=1, weeks=3)
    assert set(run(history.assign(agents=history["agents"] * 0.6)).choices["model"]) == {"measured"}


def test_one_outage_hardly_moves_the_calibration(history, result):
    changed = history.copy()
    changed.loc[changed["day"] == 22, ["observed_sl1", "observed_sl7"]] = 0, 1
    assert run(changed).choices["load_factor"].iloc[-1] < 1.03


def test_ccstats_becomes_erlang_a_where_that_scores_best(history, result):
    exact = of_model(result, "erlang_a")
    changed = run(history.assign(observed_sl1=exact["predicted_sl1"], observed_sl7=exact["predicted_sl7"]))
    assert set(changed.choices["model"][2:]) == {"erlang_a"}
    assert of_model(changed, "ccstats")[PREDICTED].tail(60).equals(exact[PREDICTED].tail(60))


def test_without_patience_erlang_a_predicts_nothing(history):
    result = run(history, patience=None)
    assert of_model(result, "erlang_a")[PREDICTED].isna().all(axis=None)
    assert of_model(result, "ccstats")["predicted_sl1"].between(0, 1).all()


def test_scores_weigh_by_calls_and_let_errors_cancel_only_within_a_day():
    rows = pd.DataFrame(
        {"day": [1, 1, 2], "offered": [10, 30, 60], "predicted_sl1": [0.9, 0.4, 0.6], "observed_sl1": 0.5}
    ).assign(
        answered=1, predicted_sl7=0, observed_sl7=np.nan, predicted_asa_s=[1, np.nan, 1], observed_asa_s=3
    )
    scores = score(rows)
    assert scores["sl1_day_error"] == pytest.approx((abs(4 - 3) + 6) / 100)
    assert scores["sl1_interval_error"] == pytest.approx((4 + 3 + 6) / 100)
    assert (scores["asa_bias_s"], scores["unstable_share"]) == pytest.approx((-2, 0.3))
    assert "sl7_bias" not in scores


def test_quiet_intervals_are_left_out_unless_the_whole_team_is_quiet():
    assert worth_scoring(pd.Series([2, 9, 10, 90]), 10).tolist() == [False, False, True, True]
    assert worth_scoring(pd.Series([1, 3, 3, 4]), 10).tolist() == [False, True, True, True]
