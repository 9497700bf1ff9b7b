from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.known_centres import KnownCentre, share_of_good_days
from ccstats.errors import InputError
from ccstats.plan import Calibration, ServiceModel, TeamInputs, expected_service, plan_staffing
from ccstats.queueing import Exponential, NoAbandonment, Targets, performance
from ccstats.simulate import CallType, Centre, Pool, simulate

ERLANG_A = ServiceModel(patience=Exponential(180))
EIGHTY = Targets(sl1=0.8)


def one_day(erlangs, model=ERLANG_A, targets=EIGHTY, **columns):
    """Half-hours with these loads of three-minute calls, known exactly unless `columns` say otherwise."""
    calls = np.asarray(erlangs, float) * 10
    starts = pd.date_range("2025-01-06", periods=len(calls), freq="30min", tz="UTC")
    given = {"calls": calls, "first_attempts": calls, "aht_s": 180.0, "day_cv": 0.0, "interval_cv": 0.0}
    intervals = pd.DataFrame({"interval_start": starts, "day": starts.date, **given, **columns})
    return TeamInputs(intervals=intervals, interval_s=1800, model=model, targets=targets, smooth=False)


@pytest.mark.parametrize(("erlangs", "agents"), [(0, 0), (10, 12), (100, 99), (1000, 928)])
def test_a_steady_known_load_gets_the_textbook_answer(erlangs, agents):
    assert plan_staffing(one_day([erlangs] * 6)).intervals["agents"].iloc[-1] == agents


def test_21_agents_at_30_percent_shrinkage_roster_30():
    row = plan_staffing(one_day([17] * 4, ServiceModel()), shrinkage=0.3).intervals.iloc[-1]
    assert (row["agents"], row["erlang_c_agents"], row["rostered"]) == (21, 21, 30)


@settings(max_examples=20)
@given(
    erlangs=st.lists(st.sampled_from([0, 0.01, 1, 7, 60]), min_size=1, max_size=5),
    targets=st.sampled_from(
        [
            EIGHTY,
            Targets(sl2=0.9, sl7=0.02),
            Targets(asa_s=10, occupancy=0.7),
            Targets(sl3=0.99),
            Targets(sl4=0.5, sl5=0.5, sl6=0.6),
        ]
    ),
    patience=st.sampled_from([NoAbandonment(), Exponential(60)]),
    calibration=st.sampled_from([Calibration(), Calibration(1.1, 0.9, 0.8)]),
)
def test_any_targets_are_met_and_the_differences_from_erlang_c_add_up(
    erlangs, targets, patience, calibration
):
    model = ServiceModel(patience=patience, peakedness=1.3, redial_probability=0.4, calibration=calibration)
    inputs = one_day(erlangs, model, targets, day_cv=0.08, interval_cv=0.1)
    plan = plan_staffing(inputs).intervals
    assert (plan["erlang_c_agents"] + plan.filter(like="_change").sum(axis=1)).equals(plan["agents"])
    assert ((plan["agents"] > 0) == (plan["calls"] > 0)).all()
    assert (plan["confident_agents"] >= plan["agents"]).all()
    service = expected_service(inputs, plan["agents"])[plan["calls"] > 0]
    for name, limit in targets.limits().items():
        kept = (
            service[name] <= limit * 1.02
            if name in ("sl7", "asa_s", "occupancy")
            else service[name] >= limit - 0.005
        )
        assert kept.all()


def test_each_effect_pulls_the_way_it_should():
    model = replace(ERLANG_A, peakedness=2, redial_probability=0.5, calibration=Calibration(load_factor=1.05))
    row = plan_staffing(one_day([100] * 4, model, day_cv=0.1, calls=1200.0)).intervals.iloc[-1]
    assert row["patience_change"] < 0 < row["peakedness_change"]
    assert row["redial_change"] < 0, "good service removes most of the past's 200 redials"
    assert row["calibration_change"] > 0
    assert row["uncertainty_change"] > 0


def test_expected_service_averages_over_the_forecast_error_by_calls():
    load = np.random.default_rng(0).lognormal(-np.log(1.01) / 2, np.sqrt(np.log(1.01)), 4000)
    sl1 = performance(4000 * load, 180, 205, patience=Exponential(180)).sl1
    expected = expected_service(one_day([200] * 4, day_cv=0.1), 205)["sl1"].iloc[-1]
    assert expected == pytest.approx(np.average(sl1, weights=load), abs=0.012)


@pytest.mark.parametrize(
    ("patience", "agents"), [(Exponential(900), [22, 15, 22, 22]), (NoAbandonment(), [24, 15, 23, 26])]
)
def test_a_backlog_spoils_the_next_interval_as_it_does_in_simulation(patience, agents):
    kind = CallType(name="a", calls_per_hour=400, aht_s=180, patience=patience)
    centre = Centre(types=[kind], pools=[Pool(name="p", agents=agents)])
    simulated = simulate(centre, seed=1, replications=300).measure("sl1", by_interval=True).value[2]
    predicted = expected_service(one_day([20] * 4, ServiceModel(patience=patience)), agents)["sl1"][2]
    steady = performance(400, 180, agents[2], patience=patience).sl1
    assert abs(predicted - simulated) < abs(steady - simulated) / 2


def test_a_large_centre_delivers_its_target_in_simulation():
    centre = KnownCentre(erlangs=205, open_hours=8)
    plan = plan_staffing(centre.true_inputs())
    assert 0.79 <= centre.deliver(plan.intervals, replications=8).measure("sl1").value <= 0.83
    assert plan.overshoot is None


def test_a_small_centre_says_why_it_overshoots_and_delivers_the_target_by_the_day():
    centre = KnownCentre(erlangs=6)
    by_interval, by_day = (
        plan_staffing(centre.true_inputs(), target_period=each) for each in ("interval", "day")
    )
    delivered = centre.deliver(by_interval.intervals, replications=60).measure("sl1").value
    assert delivered == pytest.approx(by_interval.days["predicted_sl1"].mean(), abs=0.015)
    assert "agents are whole" in by_interval.overshoot
    assert 0.79 <= centre.deliver(by_day.intervals, replications=60).measure("sl1").value <= 0.83
    assert by_day.overshoot is None


def test_the_chance_of_a_good_day_and_the_confident_agents_hold_in_simulation():
    centre = KnownCentre(erlangs=30, open_hours=6, day_cv=0.1)
    plan = plan_staffing(centre.true_inputs(), confidence=0.9)
    planned = share_of_good_days(centre.deliver(plan.intervals, replications=60), 0.8)
    assert planned == pytest.approx(plan.days["chance"].mean(), abs=0.06)
    confident = plan.intervals.assign(agents=plan.intervals["confident_agents"])
    assert share_of_good_days(centre.deliver(confident, replications=60), 0.8) == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize("doubt", [{"patience_cv": 0.3}, {"model_error": 0.05}])
def test_doubt_about_the_model_costs_confident_agents(doubt):
    inputs = one_day([100] * 12)
    sure, unsure = (
        plan_staffing(each).days["confident_hours"][0] for each in (inputs, replace(inputs, **doubt))
    )
    assert unsure > sure


@pytest.mark.parametrize("options", [{"confidence": 1}, {"shrinkage": 30}, {"target_period": "week"}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        plan_staffing(one_day([5]), **options)
