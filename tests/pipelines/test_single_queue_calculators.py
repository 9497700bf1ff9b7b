import pytest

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
