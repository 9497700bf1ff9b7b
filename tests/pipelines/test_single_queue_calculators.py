import pytest

import ccstats

LOAD = ("--calls-per-hour", 2000, "--aht", 180)


def test_staff_shows_erlang_c_beside_its_answer(cli):
    answer = cli("calc", "staff", *LOAD, "--patience", "exp:180", "--shrinkage", 0.3, "--json").json()
    assert (answer["agents"], answer["rostered"]) == (99, 142)
    assert answer["erlang_c_agents"] + answer["due_to_patience"] == 99


def test_kpis_has_the_documented_keys(cli):
    answer = cli(
        "calc", "kpis", *LOAD, "--agents", 99, "--patience", "exp:180", "--target", "sl1=0.8", "--json"
    ).json()
    assert {f"sl{number}" for number in range(1, 8)} | {"p_wait", "asa_s", "occupancy"} <= answer.keys()
    assert answer["targets_met"] is True


def test_overload_is_called_unstable(cli):
    assert "unstable" in cli("calc", "kpis", *LOAD, "--agents", 90).out
    answer = cli("calc", "kpis", *LOAD, "--agents", 90, "--json").json()
    assert (answer["stable"], answer["asa_s"], answer["sl1"]) == (False, None, 0)


@pytest.mark.parametrize(
    "options",
    [
        ("--shrinkage", 30),
        ("--peakedness", 0),
        ("--patience", "180"),
        ("--aht", "nan"),
        ("--calls-per-hour", 1e30),
    ],
)
def test_bad_input_gets_one_message(cli, options):
    outcome = cli("calc", "staff", *LOAD, *options)
    assert (outcome.status, outcome.out, len(outcome.err.splitlines())) == (2, "", 1)


TEAM = "billing + orders"
FLAGS = {"aht_s": "aht", "patience": "patience", "peakedness": "peakedness", "redial_probability": "redial"}


@pytest.mark.parametrize("command", ["staff", "kpis"])
def test_inputs_from_a_workspace_are_the_teams_model_and_give_the_same_answer_when_typed(
    cli, sample_workspace, command
):
    answer = cli("calc", command, "--workspace", sample_workspace, "--team", TEAM, "--json").json()
    taken, team = answer["from_log"], ccstats.open(sample_workspace).team(TEAM)
    assert taken["aht_s"] == pytest.approx(team.aht_s.value + team.unlogged_wrap_s)
    assert taken["redial_probability"] == team.redial_probability.value
    first_attempts = answer["erlangs"] * 3600 / taken["aht_s"]
    assert 0.9 * taken["calls_per_hour"] < first_attempts < taken["calls_per_hour"]
    typed = [word for name, flag in FLAGS.items() for word in (f"--{flag}", taken[name])]
    typed += [
        "--calls-per-hour",
        first_attempts,
        *(["--agents", taken["agents"]] if command == "kpis" else []),
    ]
    assert cli("calc", command, *typed, "--json").json()["sl1"] == pytest.approx(answer["sl1"], abs=1e-4)


def test_staff_takes_targets_and_shrinkage_from_the_settings_unless_given(cli, tmp_path, sample_workspace):
    options = ("calc", "staff", "--workspace", sample_workspace, "--team", TEAM, "--json")
    usual = cli(*options).json()
    (tmp_path / "ccstats.toml").write_text("[targets]\nsl1 = 0.97\n[staffing]\nshrinkage = 0.5")
    strict = cli(*options).json()
    assert strict["sl1"] >= 0.97 > usual["sl1"]
    assert strict["rostered"] == 2 * strict["agents"]
    assert cli(*options, "--target", "sl1=0.8", "--shrinkage", 0).json()["rostered"] == usual["rostered"]


def test_trunks_are_for_the_whole_centre_with_its_measured_menu(cli, sample_workspace):
    answer = cli("calc", "trunks", "--workspace", sample_workspace, "--json").json()
    planned = ccstats.open(sample_workspace).table("trunk_plan").iloc[0]
    taken = answer["from_log"]
    assert (taken["team"], taken["menu_s"], taken["to_agent"]) == (
        "(all)",
        planned["menu_s"],
        planned["to_agent"],
    )
    assert planned["trunks"] <= answer["trunks"] <= planned["trunks_high"]


def test_without_a_workspace_a_missing_input_is_named(cli):
    outcome = cli("calc", "staff", "--aht", 180)
    assert (outcome.status, "--calls-per-hour, or a --workspace" in outcome.err) == (2, True)
