"""`ccstats simulate`, its scenario files, and the sample made with it."""

import gzip

import pandas as pd
import pytest

CENTRE = """
[[types]]
name = "sales"
calls_per_hour = 20
aht_s = 180
{type_keys}
[[pools]]
name = "sales"
{pool_keys}
"""


@pytest.fixture
def run(cli, tmp_path):
    def simulate(*options, top="", type_keys="", pool_keys="agents = 3", tables=""):
        text = top + CENTRE.format(type_keys=type_keys, pool_keys=pool_keys) + tables
        (tmp_path / "centre.toml").write_text(text)
        return cli("simulate", "centre.toml", *(options or ("--output", "calls.csv")))

    return simulate


def test_the_plainest_scenario_gives_a_week_in_our_call_layout(run):
    assert run().status == 0
    calls = pd.read_csv("calls.csv")
    assert ",".join(calls) == "call_id,queue,arrived_at,outcome,wait_s,talk_s,wrap_s,agent,caller"
    assert len(calls) == pytest.approx(20 * 168, rel=0.06)
    assert calls.talk_s.mean() == pytest.approx(180, rel=0.06)
    assert calls.arrived_at.str.fullmatch(r"2025-01-\d\dT\d\d:\d\d:\d\d\+00:00").all()


def test_the_seed_decides_the_bytes(run, tmp_path):
    for name, seed in (("a", 1), ("b", 1), ("c", 2)):
        run("--output", f"logs/{name}.csv.gz", "--seed", seed)
    a, b, c = (path.read_bytes() for path in sorted((tmp_path / "logs").iterdir()))
    assert a == b != c


def test_curves_and_overnight_shifts_keep_local_time_across_a_clock_change(run):
    outcome = run(
        *("--output", "calls.csv", "--roster", "roster.csv"),
        top='start = 2025-11-01\ndays = 3\ntimezone = "America/St_Johns"',
        type_keys='curves = ["night"]\ntimeout_s = 600',
        pool_keys='[[pools.shifts]]\nagents = 2\nstart = "22:00"\nend = "06:00"\ndays = ["sat"]\n'
        "breaks_minutes = [30]",
        tables='[[curves]]\nname = "night"\nstart = 22:00:00\nend = 05:00:00\ndays = { sat = 1 }',
    )
    assert outcome.status == 0, outcome.err
    calls, roster = pd.read_csv("calls.csv"), pd.read_csv("roster.csv")
    assert set(calls.arrived_at.str[11:13]) == {"22", "23", "00", "01", "02", "03", "04"}
    assert roster.agent.value_counts().to_dict() == {"agent-01": 2, "agent-02": 2}
    assert (roster.start.min(), roster.end.max()) == (
        "2025-11-01T22:00:00-02:30",
        "2025-11-02T06:00:00-03:30",
    )


def test_policies_can_be_written_in_the_file(run):
    run(type_keys="announcement = { joining = [0] }", pool_keys="agents = 1\nback_office = { job_s = 60 }")
    assert (pd.read_csv("calls.csv").outcome == "abandoned").mean() > 0.99


def test_calls_that_nobody_answers_bring_a_warning(run):
    outcome = run(pool_keys="")
    assert (outcome.status, set(pd.read_csv("calls.csv").outcome)) == (0, {"unknown"})
    assert "never answered" in outcome.err


def test_a_scenario_without_calls_gives_a_header(run, tmp_path):
    assert run(type_keys='curves = ["none"]', tables='[[curves]]\nname = "none"\nshape = [0]').status == 0
    assert (tmp_path / "calls.csv").read_text().count("\n") == 1


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"type_keys": "handle_cv = -1"}, "centre.toml, line 6"),
        ({"type_keys": "handle_cv = nan"}, "centre.toml, line 6"),
        ({"type_keys": 'patience = "long"'}, "exp:MEAN"),
        ({"type_keys": "patiense = 1"}, "Did you mean patience?"),
        ({"type_keys": 'route = ["both"]'}, "centre.toml: Call type 'sales': there is no pool 'both'"),
        ({"type_keys": 'curves = ["day"]'}, "Add it under [[curves]]"),
        ({"type_keys": "announcement = { joining = [2] }"}, "joining must"),
        ({"pool_keys": "agents = 1000000000"}, "agents must"),
        ({"pool_keys": "shifts = [{ breaks_minutes = [900] }]"}, "Shorten them"),
        ({"top": 'timezone = "Mars/Olympus"'}, "timezone"),
        ({"top": 'timezone = "Europe"'}, "timezone"),
        ({"pool_keys": "shifts = [{ start = 8 }]"}, "time of day"),
        ({"top": "days = 1000000"}, "line 1"),
        ({"tables": "[[incidents]]\nday = 2030-01-01"}, "outside the run"),
        ({"tables": "[[incidents]]\nday = 2025-01-07\nvolume = 1e6"}, "Lower the rates"),
    ],
)
def test_a_bad_scenario_gets_one_clear_message_and_no_file(run, tmp_path, parts, message):
    outcome = run(**parts)
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "calls.csv").exists()


@pytest.mark.parametrize("output", [".", "centre.toml", "centre.toml/calls.csv"])
def test_a_bad_output_is_refused(run, tmp_path, output):
    assert run("--output", output).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["centre.toml"]


def test_the_sample_is_what_its_scenario_gives(cli, samples, tmp_path):
    cli("simulate", samples / "scenarios" / "sample-centre.toml", "--output", "calls.csv")
    committed = gzip.decompress((samples / "synthetic-calls.csv.gz").read_bytes())
    is_same = (tmp_path / "calls.csv").read_bytes() == committed
    assert is_same, "Make the sample again with the command in data_samples/README.md."


def test_the_sample_is_small_near_its_target_and_has_one_bad_day(samples):
    assert sum(path.stat().st_size for path in samples.rglob("*") if path.is_file()) < 1_000_000
    calls = pd.read_csv(samples / "synthetic-calls.csv.gz").query("outcome != 'menu'")
    in_time = (calls.outcome == "answered") & (calls.wait_s <= 20)
    by_day = in_time.groupby(calls.arrived_at.str[:10]).mean()
    assert in_time.mean() == pytest.approx(0.8, abs=0.03)
    assert by_day[by_day < 0.6].index.tolist() == ["2025-04-01"]
    assert calls.caller.isna().mean() == pytest.approx(0.12, abs=0.01)
