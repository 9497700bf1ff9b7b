"""One evaluator for staffing and shifts, its agreement with simulation, and the targets of single queues."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.estimate.agents.own_handle_times import Learning
from ccstats.plan import Calibration, TeamModel, expected_service, plan_staffing
from ccstats.plan.shifts import ShiftType
from ccstats.plan.shifts.week import WeekRequest, plan_week
from ccstats.plan.skills.team import PooledTeam
from ccstats.plan.skills.week import staff_pools
from ccstats.plan.team_simulation import on_duty_by_part, simulate_team
from ccstats.plan.team_summary import shrinkage_note
from ccstats.queueing import CallFlow, Exit, Exponential, Hyperexponential, Targets
from ccstats.queueing.targets import QueueTargets

STARTS = pd.date_range("2026-01-05 08:00", periods=16, freq="30min", tz="Europe/Paris")
CALLS = 70 + 50 * np.sin(np.linspace(0, np.pi, 16))
DAY = pd.DataFrame({"interval_start": STARTS, "day": STARTS.date, "calls": CALLS, "first_attempts": CALLS})
DAY = DAY.assign(upper=CALLS, aht_s=240.0, day_cv=0.04, interval_cv=0.03, aht_cv=0.0)
TEAM = TeamModel(
    forecast=DAY,
    aht_s=Estimate(240),
    handle_cv=Estimate(1),
    unlogged_wrap_s=27,
    patience=Hyperexponential(0.2, 40, 420),
    redial_probability=Estimate(0.6),
    redial_delay_s=Estimate(90),
    call_flow=CallFlow(greeting_s=4, ring_quantiles_s=(2, 12), exits=(Exit(120),), rounding_s=0.5),
    queues={
        name: TeamModel(name=name, forecast=DAY.assign(first_attempts=share * CALLS))
        for name, share in (("vip", 0.6), ("care", 0.4))
    },
    priorities={"vip": 1},
    priority_shares=(0.6, 0.4),
)
STRICT_CARE = replace(TEAM, queue_targets={"care": QueueTargets(Targets(sl1=0.88), 30)})
CALIBRATED = replace(TEAM, backtest_choice="calibrated", calibration=Calibration(1.03, 0.85, 0.8))


def whole(service):
    return np.average(service["sl1"], weights=service["offered"])


@pytest.fixture(scope="module")
def agents():
    return plan_staffing(TEAM.inputs).intervals["agents"].to_numpy()


@pytest.mark.parametrize("team", [TEAM, CALIBRATED])
def test_staffing_shifts_and_simulation_give_one_answer(team):
    plan = plan_staffing(team.inputs).intervals
    expected = expected_service(team.inputs, plan["agents"])["sl1"]
    assert plan["predicted_sl1"].to_numpy() == pytest.approx(expected, abs=0.001)
    week = plan_week(WeekRequest(team=team, needed=plan["rostered"].to_numpy(), thorough=False))
    service = expected_service(team.inputs, week.coverage["on_duty"])
    assert week.coverage["predicted_sl1"].to_numpy() == pytest.approx(service["sl1"])
    assert week.summary["predicted_sl1"] == pytest.approx(whole(service))
    simulated = simulate_team(team, week.coverage["on_duty"], seed=1).estimate("sl1")
    assert simulated.value == pytest.approx(whole(service), abs=0.015)


def test_a_roster_gets_the_same_answer_in_any_form(agents):
    stretches = pd.DataFrame(
        {"starts_at": STARTS, "ends_at": STARTS + pd.Timedelta("30min"), "agents": agents}
    )
    by_part = on_duty_by_part(TEAM, stretches)
    assert by_part.tolist() == np.repeat(agents, 6).tolist()
    pd.testing.assert_frame_equal(
        expected_service(TEAM.inputs, by_part), expected_service(TEAM.inputs, agents)
    )
    first, second = (
        simulate_team(TEAM, each, seed=1, replications=3).tally() for each in (agents, stretches)
    )
    assert first.count("answered").tolist() == second.count("answered").tolist()
    with pytest.raises(InputError, match="each of the 16 intervals"):
        expected_service(TEAM.inputs, agents[1:])


def test_breaks_within_an_interval_cost_what_the_simulator_says(agents):
    uneven = np.column_stack([agents - 3, agents + 3]).ravel()
    expected = whole(expected_service(TEAM.inputs, uneven))
    assert expected < whole(expected_service(TEAM.inputs, agents)) - 0.01
    assert simulate_team(TEAM, uneven, seed=1).estimate("sl1").value == pytest.approx(expected, abs=0.02)


def test_given_arrivals_are_the_calls_that_are_simulated():
    times = STARTS[0] + pd.to_timedelta([-60, 10, 20, 1900, 9e4], unit="s")
    arrivals = pd.DataFrame({"arrived_at": times, "queue": "care", "handle_s": [1, 600, np.nan, 1, 1]})
    team = replace(TEAM, patience=None)
    tally = simulate_team(team, 1, seed=1, replications=2, arrivals=arrivals).tally("care")
    assert tally.count("offered")[:3].tolist() == [2, 1, 0]
    assert tally.count("answered")[:3].tolist() == [1, 1, 0]  # the second call times out behind the first


@pytest.mark.parametrize("period", ["interval", "day"])
def test_a_low_priority_queue_meets_its_own_target_when_the_average_would_do(agents, period):
    assert whole(expected_service(STRICT_CARE.inputs, agents, queue="care")) < 0.85
    plan = plan_staffing(STRICT_CARE.inputs, target_period=period)
    care = expected_service(STRICT_CARE.inputs, plan.intervals["agents"], queue="care")
    assert 0.88 <= whole(care) < (0.92 if period == "interval" else 0.89)
    assert period == "day" or care["sl1"].min() >= 0.879
    simulated = simulate_team(replace(STRICT_CARE, tau_s=30), plan.intervals["agents"], seed=1)
    assert simulated.estimate("sl1", "care").value == pytest.approx(whole(care), abs=0.02)
    assert "queues' own targets" in plan.overshoot


def test_the_agents_for_a_queues_own_target_are_put_down_to_it(agents):
    plan = plan_staffing(STRICT_CARE.inputs).intervals
    assert (plan["erlang_c_agents"] + plan.filter(like="_change").sum(axis=1)).equals(plan["agents"])
    assert plan["queue_targets_change"].sum() == pytest.approx((plan["agents"] - agents).sum(), rel=0.25)
    past = 2 * CALLS, np.full(16, 267.0), 1800
    extra = STRICT_CARE.needed_agents(*past) - TEAM.needed_agents(*past)
    assert extra.sum() == pytest.approx((plan["agents"] - agents).sum(), rel=0.3)


def test_a_queue_whose_callers_leave_sooner_loses_what_the_simulator_says(agents):
    care = replace(
        TEAM.queues["care"], forecast=DAY.assign(first_attempts=0.1 * CALLS), patience=Exponential(50)
    )
    vip = replace(TEAM.queues["vip"], forecast=DAY.assign(first_attempts=0.9 * CALLS))
    team = replace(
        TEAM,
        queues={"vip": vip, "care": care},
        priorities={},
        priority_shares=(),
        queue_targets={"care": QueueTargets(Targets(sl7=0.1), 20)},
    )
    service = expected_service(team.inputs, agents, queue="care")
    lost = np.average(service["sl7"], weights=service["offered"])
    assert lost > 2 * expected_service(team.inputs, agents)["sl7"].max()
    assert simulate_team(team, agents, seed=1).estimate("sl7", "care").value == pytest.approx(lost, abs=0.015)


@pytest.mark.parametrize("per", ["interval", "day"])
def test_a_team_whose_queues_all_have_lax_targets_is_planned_for_those(agents, per):
    lax = dict.fromkeys(TEAM.queues, QueueTargets(Targets(sl1=0.7), 60))
    centre, team = replace(TEAM, queue_targets=lax), replace(TEAM, name="back office", queue_targets=lax)
    assert plan_staffing(centre.inputs).intervals["agents"].tolist() == agents.tolist()
    plan = plan_staffing(team.inputs, target_period=per).intervals
    assert plan["queue_targets_change"].max() < 0
    assert 0.7 <= whole(expected_service(team.inputs, plan["agents"], queue="care")) < 0.78
    assert "queue_targets_only" in [note.code for note in team.notes]
    types = (ShiftType(name="short", hours=2),)
    week = plan_week(
        WeekRequest(team=team, needed=plan["agents"].to_numpy(), types=types, per=per, thorough=False)
    )
    assert week.queues["meets_targets"].all() and week.summary["predicted_sl1"] < 0.8


def test_pools_are_staffed_for_own_targets_behind_the_greeting():
    routes = {"vip": ("own", "both"), "care": ("both",)}
    own = {"vip": QueueTargets(Targets(sl1=0.6), 20), "care": QueueTargets(Targets(sl1=0.7), 60)}
    model = replace(TEAM, pools={"own": 0.3, "both": 0.7}, routes=routes, queue_targets=own)
    team = PooledTeam.of(model, pd.Series(0, STARTS), premium=0.1)
    plan = staff_pools(team.types, team.pools, team.targets_by_type, interval_s=1800, seed=1, calls=30_000)
    vip, care = (plan.service[name] for name in ("vip", "care"))
    assert vip["sl1"].value >= 0.6 and 0.7 <= care["sl1"].value < 0.8
    assert vip["asa_s"].value > 11  # the greeting and ringing
    assert care["asa_s"].value > 25  # too slow for 70% within the centre's 20 s


def test_what_is_measured_of_the_agents_reaches_the_plans_notes():
    team = replace(
        TEAM,
        shrinkage=Estimate(0.25, 0.01),
        learning=Learning(Estimate(0.4), 3, 5),
        agent_factors={str(at): Estimate(0.9 + at / 50) for at in range(11)},
    )
    assert "25% of their time, and the plan allows for 10%" in shrinkage_note(team, 0.1)
    assert shrinkage_note(team, 0.24) is None and shrinkage_note(TEAM, 0).code == "no_shrinkage"
    assert "-8% to +8%" in repr(team) and "+40%, halved every 3.0 weeks" in repr(team)


def test_absence_that_the_calibration_holds_is_not_asked_for_again():
    team = replace(CALIBRATED, calibration=Calibration(1.14), shrinkage=Estimate(0.11, 0.01))
    rostered = replace(team, duty_is_roster=True)
    assert shrinkage_note(team, 0).code == "shrinkage_below_measured"
    assert shrinkage_note(rostered, 0) is None
    assert "allows for 12%" in shrinkage_note(replace(rostered, shrinkage=Estimate(0.3, 0.01)), 0)


def test_shifts_by_day_meet_a_queues_own_target():
    needed = plan_staffing(STRICT_CARE.inputs).intervals["rostered"].to_numpy()
    request = WeekRequest(
        team=STRICT_CARE, needed=needed, types=(ShiftType(name="short", hours=2),), thorough=False
    )
    by_interval, by_day = plan_week(request), plan_week(replace(request, per="day"))
    [care] = by_day.queues.to_dict("records")
    assert care["meets_targets"] and 0.88 <= care["predicted_sl1"] < 0.9
    assert by_day.summary["paid_hours"] < by_interval.summary["paid_hours"]


def test_a_past_full_of_quick_redials_leaves_only_the_large_corrections():
    team = replace(CALIBRATED, calibration=Calibration(1.2, 0.85, 1.05, 0.6))
    crisis = replace(team, forecast=DAY.assign(calls=1.3 * CALLS))
    assert [*vars(crisis.service_model.calibration).values()] == pytest.approx([1.2, 1, 1, 0.68], abs=0.01)
    assert team.service_model.calibration == team.calibration
    assert replace(crisis, redial_delay_s=Estimate(3000)).service_model.calibration == team.calibration


def test_a_greeting_longer_than_the_threshold_is_flagged_and_not_chased(agents):
    team = replace(TEAM, call_flow=replace(TEAM.call_flow, greeting_s=25))
    plan = plan_staffing(team.inputs)
    assert plan.intervals["agents"].sum() <= agents.sum()
    assert (plan.days["predicted_sl1"].item(), plan.days["chance"].item()) == (0, 0.01)
    assert plan.days["confident_hours"].isna().all()
    assert "target_out_of_reach" in [note.code for note in team.notes]


@pytest.mark.parametrize(("load_factor", "is_flagged"), [(1.01, False), (1.1, True), (0.88, True)])
def test_a_large_calibration_is_flagged(load_factor, is_flagged):
    team = replace(CALIBRATED, calibration=Calibration(load_factor))
    assert ("large_calibration" in [note.code for note in team.notes]) == is_flagged
