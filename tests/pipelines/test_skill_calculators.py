import pytest

TRUNKS = ("calc", "trunks", "--calls-per-hour", 500, "--aht", 180, "--menu", 100, "--to-agent", 0.5)
OVERFLOW = ("calc", "overflow", "--calls-per-hour", 2801.4, "--aht", 180, "--agents", 125)
QUICK = ("--calls", 20_000, "--trials", 3)


@pytest.fixture
def scenario(samples, tmp_path):
    """An example file, with some text replaced."""

    def write(name="multiskill", old="", new=""):
        text = (samples / "scenarios" / f"{name}.toml").read_text()
        assert old in text
        path = tmp_path / "centre.toml"
        path.write_text(text.replace(old, new, 1))
        return path

    return write


def test_the_formulas_and_the_simulator_agree_on_the_example(cli, scenario):
    simulated = cli(
        "calc", "multiskill", scenario(), "--method", "simulation", "--calls", 400_000, "--json"
    ).json()
    for method in ("auto", "mao", "2008"):
        approximate = cli("calc", "multiskill", scenario(), "--method", method, "--json").json()
        for name, true in simulated["types"].items():
            found = approximate["types"][name]
            assert (found["p_wait"], found["sl1"]) == pytest.approx((true["p_wait"], true["sl1"]), abs=0.03)
            assert found["mean_wait_s"] == pytest.approx(true["mean_wait_s"], rel=0.25)


def test_a_type_without_a_queue_is_lost_in_the_geometric_series(cli, scenario):
    path = scenario(old="aht_s = 180", new="aht_s = 180\nqueue_limit = 0")
    series = cli("calc", "multiskill", path, "--method", "gsm", "--json").json()["types"]
    simulated = cli("calc", "multiskill", path, "--calls", 200_000, "--json").json()
    assert simulated["method"] == "simulation"
    for name, measure in (("sales", "p_blocked"), ("support", "p_wait")):
        assert series[name][measure] == pytest.approx(simulated["types"][name][measure], abs=0.02)


@pytest.mark.parametrize("method", ["kpt", "loss", "correlated-loss", "gsm"])
def test_each_method_prints_a_table(cli, scenario, method):
    outcome = cli("calc", "multiskill", scenario(), "--method", method)
    assert outcome.status == 0
    assert "support  " in outcome.out and "An approximation" in outcome.out


@pytest.mark.parametrize(
    ("old", "new", "method", "message"),
    [
        ("calls_per_hour = 120", "calls_per_hour = 210", "mao", "too few agents for sales"),
        ("calls_per_hour = 160", "calls_per_hour = 300", "simulation", "support"),
        ("aht_s = 180", 'aht_s = 180\npatience = "exp:60"', "mao", "cannot model patience of sales"),
        ('"both"]', '"bath"]', "mao", "bath"),
        ("agents = 6", "agents = -6", "mao", "line"),
        ("calls_per_hour = 120", "calls_per_hour = nan", "mao", "line 4"),
        ("calls_per_hour = 120", "calls_per_hour = 1e300", "loss", "at most"),
    ],
)
def test_a_faulty_file_gets_one_message_that_names_it(cli, scenario, old, new, method, message):
    outcome = cli("calc", "multiskill", scenario(old=old, new=new), "--method", method)
    assert outcome.status == 2
    assert "centre.toml" in outcome.err and message in outcome.err


def test_skill_mix_keeps_each_types_own_targets_and_compares_with_today(cli, scenario):
    answer = cli("calc", "skill-mix", scenario("skill-mix"), *QUICK, "--json").json()
    best = answer["recommended"]
    assert best["cost"] <= min(answer[design]["cost"] for design in ("dedicated", "flexible", "current"))
    assert best["types"]["sales"]["sl1"] > 0.8 and best["types"]["repairs"]["sl1"] > 0.7
    assert all(service["sl7"] < 0.05 for service in best["types"].values())
    assert answer["training"]


def test_skill_mix_for_a_loss_limit_shows_the_approximation_too(cli, scenario):
    answer = cli("calc", "skill-mix", scenario(), "--max-loss", 0.05, *QUICK, "--json").json()
    assert (answer["approximate"]["cost"], answer["dedicated"]["cost"]) == (20.2, 23)
    assert cli("calc", "skill-mix", scenario(), "--max-loss", 5).status == 2


def test_pooling_compares_three_designs(cli, scenario):
    path = scenario("pooling")
    path.write_text(path.read_text().replace("408", "40"))
    outcome = cli("calc", "pooling", path, *QUICK)
    assert outcome.out.startswith("Single pooling costs") and "Bahasa English" in outcome.out
    assert "at least three" in cli("calc", "pooling", scenario()).err


def test_overflow_gives_the_42_agents_of_the_thesis(cli):
    answer = cli(*OVERFLOW, "--target", "p_wait=0.05", "--json").json()
    assert (answer["vendor_agents"], round(answer["calls_per_hour"])) == (42, 400)
    assert answer["agents_by_method"]["erlang_c"] < 29


def test_overflow_of_a_measured_stream_has_no_exact_answer(cli):
    answer = cli(
        "calc", "overflow", "--calls-per-hour", 400, "--aht", 180, "--peakedness", 4.6, "--json"
    ).json()
    assert (answer["share"], list(answer["agents_by_method"])) == (1, ["hayward", "erlang_c"])


def test_trunks_finds_the_cheapest_pair_and_evaluates_a_given_one(cli):
    answer = cli(*TRUNKS, "--blocking", 0.01, "--target", "sl1=0.8", "--compare", "--json").json()
    assert (answer["agents"], answer["trunks"], len(answer["simpler_methods"])) == (16, 39, 4)
    assert cli(*TRUNKS, "--agents", 15, "--trunks", 60, "--json").json()["sl1"] == pytest.approx(
        0.697258, abs=1e-6
    )


@pytest.mark.parametrize(
    "arguments",
    [
        (*TRUNKS, "--agents", 15),
        (*TRUNKS, "--blocking", 0),
        (*TRUNKS, "--target", "sl7=0.05"),
        (*TRUNKS, "--menu", "nan"),
        (*TRUNKS, "--calls-per-hour", 1e12),
        (*OVERFLOW, "--target", "sl7=0.1"),
        (*OVERFLOW, "--target", "p_wait=2"),
        (*OVERFLOW, "--vendor-agents", -1),
        (*OVERFLOW, "--aht", "inf"),
    ],
)
def test_impossible_options_are_refused(cli, arguments):
    outcome = cli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
