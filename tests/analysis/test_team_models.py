"""What reaches a team's model from the settings and the backtest, and that every plan reads that model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import ccstats
from benchmarks.known_centres import KnownCentre
from ccstats.plan.staffing import plan_team
from ccstats.queueing import Exponential, NoAbandonment, Targets

COLUMNS = ["queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent", "caller"]


@pytest.fixture(scope="module")
def calls():
    return KnownCentre(erlangs=5, open_hours=6).log(3, seed=1).calls[COLUMNS]


def study_of(calls, **settings):
    return ccstats.from_calls(calls, timezone="UTC", settings=settings)


def test_a_configured_patience_reaches_staffing_and_trunks_alike(calls):
    untimed = calls.assign(wait_s=calls["wait_s"].mask(calls["outcome"] == "abandoned", 0))
    plain, impatient = (
        study_of(untimed.assign(agent=None), targets={"sl1": 0.5}, staffing=given)
        for given in ({}, {"patience": "exp:120"})
    )
    assert (plain.team().patience, impatient.team().patience) == (None, Exponential(120))
    assert impatient.team().sources == {"patience": "configured"}
    assert impatient.table("staffing")["agents"].sum() < plain.table("staffing")["agents"].sum()
    assert impatient.table("trunk_plan")["trunks"].item() < plain.table("trunk_plan")["trunks"].item()


def test_a_configured_patience_is_not_used_where_many_waited_and_none_hung_up():
    calls = KnownCentre(erlangs=5, open_hours=6, patience=NoAbandonment()).log(3, seed=1).calls[COLUMNS]
    calls = calls[calls["outcome"] == "answered"]
    plain, configured = study_of(calls), study_of(calls, staffing={"patience": "exp:60"})
    assert configured.team().patience is None
    assert "the configured exp:60 is not used" in configured.team().patience_reason
    assert (
        "add a service-level target" in replace(configured.team(), targets=Targets(sl7=0.05)).no_plan_reason
    )
    for table in ("staffing", "backtest"):
        pd.testing.assert_frame_equal(configured.table(table), plain.table(table))


def test_a_configured_patience_is_used_where_too_few_waited_to_refute_it(calls):
    seldom = calls[calls["outcome"] == "answered"].assign(wait_s=0.0)
    seldom.iloc[::1000, COLUMNS.index("wait_s")] = 5
    assert study_of(seldom, staffing={"patience": "exp:60"}).team().patience == Exponential(60)


@pytest.mark.parametrize(
    ("setting", "named", "steps"),
    [
        ("tau_s = 60", "tau_s", ["backtest"]),
        ("[staffing]\npatience = 'exp:60'", "[staffing] patience", ["backtest"]),
        ("[estimate]\npatience_model = 'exponential'", "[estimate] patience_model", ["estimate", "backtest"]),
        ("[forecast]\nclosed_days = [2025-01-28]", "[forecast] closed_days", ["estimate"]),
        ("[targets]\nsl1 = 0.9\n[staffing]\nshrinkage = 0.3", None, []),
    ],
)
def test_a_plan_after_a_change_of_settings_names_each_step_that_is_out_of_date(
    cli, tmp_path, calls, setting, named, steps
):
    calls.to_csv("calls.csv", index=False)
    study = ccstats.open(timezone="UTC", create=True)
    study.load("calls.csv")
    study.run("estimate", "backtest")
    (tmp_path / "ccstats.toml").write_text(setting)
    warnings = [line for line in cli("plan").err.splitlines() if line.startswith("Warning")]
    assert len(warnings) == len(steps)
    for warning, step in zip(warnings, steps, strict=True):
        assert f"a change of {named}. Run `ccstats {step}`" in warning
    outdated = "FROM result_notes WHERE code LIKE 'outdated%'"
    assert len(study.query(outdated)) == len(steps)
    for step in steps:
        assert cli(step).status == 0
    assert ccstats.open().team().caveats == ()


@pytest.fixture(scope="module")
def erlang_c_team(calls):
    return replace(study_of(calls).team(), backtest_choice="erlang_c")


@pytest.mark.parametrize(
    "targets", [Targets(sl7=0.02), Targets(sl1=0.5, sl7=0.01)], ids=["alone", "stricter"]
)
def test_a_limit_on_abandonment_is_kept_although_the_backtest_chose_erlang_c(erlang_c_team, targets):
    team = replace(erlang_c_team, targets=targets)
    abandoned = plan_team(team).intervals["predicted_sl7"]
    assert (team.no_plan_reason, team.model_name) == (None, "measured")
    assert 0 < abandoned.min() <= abandoned.max() <= targets.sl7
    assert [note.code for note in team.notes] == ["erlang_c_and_abandonment"]


def test_erlang_c_stays_where_its_service_level_is_the_stricter_target(erlang_c_team):
    alone, both = (replace(erlang_c_team, targets=Targets(sl1=0.9, sl7=limit)) for limit in (None, 0.2))
    assert both.model_name == "erlang_c"
    assert np.array_equal(plan_team(both).intervals["agents"], plan_team(alone).intervals["agents"])
