import pytest
from pytest import approx

SMALL_DAY = """
opens = "20:00"
closes = "02:00"
interval_minutes = 60

[[types]]
name = "calls"
calls_per_hour = [40, 90, 120, 80, 50, 20]
aht_s = 240
patience = "hyper:0.2,20,400"

[[shifts]]
name = "three"
hours = 3
start_every_minutes = 60
"""


@pytest.fixture
def scenario(tmp_path):
    def write(text=SMALL_DAY, *, before=""):
        (tmp_path / "day.toml").write_text(before + text)
        return "day.toml"

    return write


@pytest.fixture
def examples(samples):
    return samples / "scenarios"


def test_the_shipped_day_with_200_agents_beats_the_thesis_and_never_quotes_the_fluid_figure_alone(
    cli, examples
):
    plan = cli(
        "calc",
        "shifts",
        examples / "two-peak-day.toml",
        "--evaluator",
        "fluid",
        "--max-agents",
        200,
        "--json",
    ).json()
    assert plan["profit"] == plan["fluid"]["profit"] >= 16_147.5
    assert plan["stochastic"]["profit"] < 0.97 * plan["profit"]
    assert sum(shift["agents"] for shift in plan["shifts"]) == plan["agents"] <= 200
    assert (len(plan["agents_on_duty"]), sum(plan["agents_on_duty"]) / 2) == (26, plan["paid_hours"])


def test_least_cost_overnight_meets_the_target_in_every_interval(cli, scenario):
    plan = cli("calc", "shifts", scenario(), "--target", "sl1=0.9", "--json").json()
    assert plan["feasible"]
    assert min(plan["stochastic"]["sl1_by_interval"]) >= 0.9
    assert plan["simulated"]["sl1"] == approx(plan["stochastic"]["sl1"], abs=0.01)
    assert (plan["shifts"][0]["start"], plan["shifts"][-1]["end"]) == ("20:00", "02:00")
    assert (plan["profit"], plan["fluid"]) == (None, None)


def test_an_infeasible_request_names_the_times_and_the_limit(cli, scenario):
    outcome = cli("calc", "shifts", scenario(), "--max-agents", 11, "--json")
    plan = outcome.json()
    assert (plan["feasible"], plan["agents"]) == (False, 11)
    assert (
        f"{plan['shortfalls'][0]['start']} to {plan['shortfalls'][0]['end']} (max_agents = 11)" in outcome.err
    )


def test_a_lower_risk_plans_for_a_busier_day(cli, scenario):
    file = scenario(before="busyness = { values = [0.9, 1, 1.4], chances = [0.3, 0.6, 0.1] }")
    bold, careful = (cli("calc", "shifts", file, "--risk", risk, "--json").json() for risk in (0.1, 0.05))
    assert (bold["busyness"], careful["busyness"]) == (1, 1.4)
    assert careful["cost"] > 1.2 * bold["cost"]


def test_the_fluid_path_has_bands_and_agrees_with_the_evaluator_in_clear_overload(cli, examples):
    day = cli("calc", "fluid", examples / "two-peak-day.toml", "--json").json()
    peak, exact = day["fluid"]["intervals"][8], day["stochastic"]["intervals"][8]
    assert peak["orbit_lower"] < peak["in_orbit"] < peak["orbit_upper"]
    assert peak["in_orbit"] == approx(exact["in_orbit"], rel=0.01)
    assert day["fluid"]["profit"] == approx(day["stochastic"]["profit"], rel=0.01)


def test_two_types_carry_their_orbits_into_the_next_day(cli, examples):
    def sales(*options):
        day = cli("calc", "fluid", examples / "two-class-day.toml", "--agents", 60, "--json", *options).json()
        assert day["simulated"]["types"]["sales"]["sl7"] < day["simulated"]["types"]["support"]["sl7"]
        return day["fluid"]["types"]["sales"]

    first, second = sales(), sales("--days", 2, "--carry-over", 0.5)
    assert second["intervals"][0]["in_orbit"] == approx(0.5 * first["carried_over"] * 0.7788, rel=0.001)


def test_the_head_count_example_matches_an_independent_enumeration(cli, examples):
    answer = cli("calc", "headcount", examples / "one-shift.toml", "--json").json()
    assert answer["needed"][2]["agents"] == [17, 38, 59, 45, 52, 24]
    assert (answer["agents"], answer["stochastic"]["expected_cost"]) == (46, approx(4805))
    assert (answer["robust"]["agents"], answer["robust"]["worst_cost"]) == (59, approx(5310))
    assert (
        cli("calc", "headcount", examples / "one-shift.toml", "--risk", 0.1, "--json").json()["agents"] == 59
    )


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("aht_s = 240", "aht_s = -1", [], "aht_s"),
        ("aht_s = 240", "aht_s = nan", [], "aht_s"),
        ("[40,", "[4e6,", [], "agents busy"),
        ("[40, ", "[", [], "has 5 numbers. Give one, or 6"),
        ('opens = "20:00"', "opens = 20", [], "line 2"),
        ("hours = 3", "hours = 3\nbreaks = [{ after_hours = 3 }]", [], "must lie inside"),
        ("[[shifts]]", '[[types]]\nname = "b"\naht_s = 60\n[[shifts]]', [], "need a pool each"),
        ("", "", ["--objective", "profit"], "revenue_per_call"),
        ("", "", ["--evaluator", "fluid"], "no service levels"),
        ("", "", ["--risk", "0.1"], "busyness"),
        ("", "", ["--max-agents", "-3"], "max-agents"),
    ],
)
def test_bad_scenarios_and_options_are_explained(cli, scenario, old, new, options, message):
    outcome = cli("calc", "shifts", scenario(SMALL_DAY.replace(old, new)), *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
