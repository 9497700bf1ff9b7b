"""The steps and calculators that read a warehouse, on a synthetic centre whose truth is known."""

from dataclasses import replace

import pandas as pd
import pytest

from ccstats.analysis.backtests import announcements
from ccstats.analysis.estimates import behaviour, duty, teams
from ccstats.analysis.plans import suggestions
from ccstats.config import load_settings
from ccstats.queueing import Exponential
from ccstats.queueing.operations import blend
from ccstats.report.sections.suggestion import section
from ccstats.report.week import Week
from ccstats.simulate import CallType, Centre, Pool, simulate_log
from ccstats.warehouse import publish, start_run
from tests.report.centres import MONDAY, calls, load, said
from tests.warehouse.logs import count


def analysed(root, frame, **options):
    context = load(root, frame, **options)
    with context.update() as connection:
        run_id = start_run(connection, "estimate")
        for part in (teams, behaviour, duty, announcements, suggestions):
            publish(connection, run_id, part.tables(connection, context))
    return context


@pytest.fixture(scope="module")
def centre(tmp_path_factory):
    """Open all hours with 12 agents: overloaded from 09:00 to 17:00, and most of all on Tuesdays at 10."""
    hours = pd.date_range(MONDAY, periods=24 * 35, freq="h")
    rates = (
        60 + 95 * ((hours.hour >= 9) & (hours.hour < 17)) + 70 * ((hours.hour == 10) & (hours.weekday == 1))
    )
    types = [
        CallType(
            name=name,
            calls_per_hour=share * rates,
            aht_s=300,
            patience=Exponential(900),
            repeat_probability=0.1,
            repeat_delay_s=40_000,
        )
        for name, share in (("sales", 0.25), ("support", 0.75))
    ]
    pools = [Pool(name="agents", agents=12)]
    log = simulate_log(
        Centre(types=types, pools=pools, interval_s=3600), seed=1, start=hours[0].tz_localize("UTC")
    )
    columns = ["queue", "arrived_at", "outcome", "wait_s", "talk_s", "agent", "caller"]
    return analysed(tmp_path_factory.mktemp("operations") / "workspace", log.calls[columns])


@pytest.fixture
def calc(cli, centre):
    return lambda *words: cli("calc", *words, "--workspace", centre.workspace.database.parent, "--json")


def test_inputs_come_from_the_busiest_hour_unless_given(calc):
    taken = calc("queue-limit").json()["from_log"]
    assert taken["hour"] == "a usual Tuesday at 10:00"
    assert [taken[name] for name in ("calls_per_hour", "aht_s", "agents")] == pytest.approx(
        [235, 300, 12], rel=0.08
    )
    assert float(taken["patience"].removeprefix("exp:")) == pytest.approx(900, rel=0.05)
    quiet = calc("blend", "--when", "Sunday 3", "--agents", 9, "--patience", "none").json()
    taken = quiet["from_log"]
    assert not {"agents", "patience"} & taken.keys()
    assert quiet["sl1"] == pytest.approx(
        blend(taken["calls_per_hour"], taken["aht_s"], 9, quiet["threshold"]).sl1
    )


def test_a_queue_has_its_share_of_the_team_or_is_the_favoured_class(calc):
    own = calc("queue-limit", "--queue", "support").json()
    assert own["from_log"]["agents"] == 9
    assert "share of its team" in " ".join(own["notes"])
    favoured = calc("priority", "--queue", "sales").json()["from_log"]
    assert (favoured["agents"], favoured["priority_share"]) == (12, pytest.approx(0.25, abs=0.01))


def test_repeat_calls_are_measured(calc):
    assert calc("split", "--teams", 2).json()["from_log"]["repeat_probability"] == pytest.approx(
        0.1, abs=0.005
    )


@pytest.mark.parametrize(
    ("command", "taken"),
    [
        ("announce --ahead 3", "starts_per_hour"),
        ("reaction", "patience"),
        ("breaks --break 60 --job 60", "aht_s"),
        ("ratio --ratio 0.8 --queue sales --simulated-calls 100", "agents_by_hour"),
        ("slow-agent", "slow_aht_s"),
        ("first-in-line --backup-agents 2 --after 30", "agents"),
        ("callback --simulated-calls 100", "calls_per_hour_by_hour"),
    ],
)
def test_each_says_what_it_took_from_the_log(calc, command, taken):
    assert taken in calc(*command.split()).json()["from_log"]


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("blend --queue nobody", "Use one of"),
        ("blend --when noon", "weekday and an hour"),
        ("priority", "Give --priority-share: the log cannot tell"),
        ("blend --patience none", "From the log: calls_per_hour"),
    ],
)
def test_errors_name_the_remedy(calc, command, remedy):
    outcome = calc(*command.split())
    assert outcome.status == 2
    assert remedy in outcome.err


def test_no_other_work_is_suggested_at_the_cost_of_a_queues_own_target(centre):
    settings = load_settings({"targets": {"queues": {"sales": {"sl1": 0.95}}}})
    with centre.read() as connection:
        rows = suggestions.tables(connection, replace(centre, settings=settings))["suggestions"]
    assert rows["kind"].tolist() == ["announce"]


def test_the_report_makes_both_suggestions(centre):
    with centre.read() as connection:
        rows = connection.execute("FROM suggestions").df().set_index("kind")
        text = said(section(Week.of(connection)))
    spare = rows.loc["blend"]
    assert not 9 <= spare["hour"] < 17
    assert blend(66, 300, 12, spare["threshold"], patience=Exponential(900)).sl1 >= 0.8
    assert f"On {spare['weekday']}s from {spare['hour']:02.0f}:00" in text
    assert f"held for {rows.loc['announce', 'coverage']:.0%}" in text


@pytest.mark.parametrize(
    ("frame", "table"),
    [
        (calls([0]), "calls"),
        (calls(range(28)).assign(wait_s=None, agent=None), "calls"),
        (
            pd.DataFrame([count(f"2026-03-02 {hour:02d}:00", 40, 60) for hour in range(9, 17)]),
            "interval_counts",
        ),
    ],
    ids=["one day", "no waits", "counts"],
)
def test_thin_data_gives_a_reason_and_no_suggestion(cli, tmp_path, frame, table):
    with analysed(tmp_path / "thin", frame, table=table).read() as connection:
        [(reason,)] = connection.execute("SELECT reason FROM announcement_score").fetchall()
        assert ("are needed" if "wait_s" in frame and frame["wait_s"].any() else "no waiting times") in reason
        assert section(Week.of(connection)) is None
    outcome = cli("calc", "split", "--teams", 2, "--workspace", tmp_path / "thin")
    assert outcome.status == 2
    assert "Traceback" not in outcome.err


def test_the_result_on_the_bank_data(cli, bank_workspace):
    sql = "FROM announcement_score WHERE quantile = 0.8"
    rows = pd.DataFrame(cli("query", sql, "--format", "json", "--workspace", bank_workspace).json())
    scores = rows.set_index(["by_priority", "rule"])
    assert scores.loc[(False, "erlang"), "coverage"] == pytest.approx(0.82, abs=0.01)
    assert scores.loc[(False, "erlang"), "saving_on_average"] == pytest.approx(0.25, abs=0.01)
    assert scores.loc[(True, "erlang"), "cost_s"] > scores.loc[(False, "average"), "cost_s"]
