"""Duty, backtest and staffing through the warehouse, on synthetic logs."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.known_centres import START, KnownCentre, analyse, half_hour, load, table, true_agents
from ccstats.analysis.context import Context
from ccstats.analysis.ingest import ingest
from ccstats.config import Settings
from ccstats.warehouse import Workspace

WEEKS = 3
LAST_WEEK = START + pd.Timedelta(weeks=WEEKS - 1)
PREDICTIONS = "SELECT interval_start, model, agents, aht_s, COLUMNS('predicted.*') FROM backtest ORDER BY ALL"


@pytest.fixture(scope="module")
def log():
    return KnownCentre(erlangs=5, open_hours=6).log(WEEKS, seed=1)


def analysed(folder, calls, roster=None, **settings):
    context = load(folder, calls, roster, **settings)
    analyse(context)
    return context


@pytest.fixture(scope="module")
def rostered(log, tmp_path_factory):
    return analysed(tmp_path_factory.mktemp("rostered"), log.calls, log.roster, staffing={"shrinkage": 0.25})


def one(context, query):
    return table(context, query).iloc[0]


def test_a_logged_roster_is_used_as_it_is(log, rostered):
    on_duty = table(rostered, "FROM agents_on_duty")
    truth = true_agents(log, WEEKS)[half_hour(on_duty["interval_start"])]
    assert on_duty["agents"].tolist() == pytest.approx(truth, abs=1e-4)
    assert one(rostered, "FROM duty_fit")["source"] == "events"


def test_a_roster_serves_even_if_the_calls_name_no_agents(log, rostered, tmp_path):
    nameless = analysed(tmp_path, log.calls.assign(agent=None), log.roster)
    query = "SELECT sum(agents) AS agents, count(*) AS rows FROM backtest"
    assert one(nameless, query).tolist() == pytest.approx(one(rostered, query).tolist())


def test_with_a_roster_no_prediction_depends_on_its_own_weeks_waits(log, rostered, tmp_path):
    calls = log.calls.copy()
    calls.loc[calls["arrived_at"] >= LAST_WEEK, "wait_s"] *= 0.1
    changed = analysed(tmp_path, calls, log.roster)
    pd.testing.assert_frame_equal(table(rostered, PREDICTIONS), table(changed, PREDICTIONS))
    observed = "SELECT avg(observed_sl1) AS sl1 FROM backtest"
    assert one(changed, observed)["sl1"] > one(rostered, observed)["sl1"] + 0.05


def test_an_inferred_backtest_reads_only_who_answered_when_from_its_own_week(log, tmp_path):
    calls = log.calls.copy()
    late = calls["arrived_at"] >= LAST_WEEK
    # Calls that waited arrive as late as their interval allows, and are answered at the same moments.
    delay_s = np.minimum(calls["wait_s"], 1799 - calls["arrived_s"] % 1800).clip(lower=0) // 1 * late
    calls["arrived_at"] += pd.to_timedelta(delay_s, "s")
    calls["wait_s"] -= delay_s
    calls.loc[late & (calls["outcome"] == "abandoned"), "outcome"] = "diverted"
    real, changed = analysed(tmp_path / "real", log.calls), analysed(tmp_path / "changed", calls)
    pd.testing.assert_frame_equal(table(real, PREDICTIONS), table(changed, PREDICTIONS))
    assert one(changed, "SELECT observed_sl7 FROM backtest ORDER BY interval_start DESC")["observed_sl7"] == 0


def test_the_plan_uses_the_model_that_the_backtest_chose(rostered):
    basis, choice = (
        one(rostered, "FROM staffing_basis"),
        one(rostered, "FROM model_choice ORDER BY week DESC"),
    )
    assert basis["model"] == choice["model"]
    assert choice["week"] == pd.Timestamp("2025-01-27")
    plan = table(rostered, "FROM staffing")
    assert len(plan) == 5 * 12
    assert plan["rostered_fractional"].tolist() == pytest.approx(plan["agents"] / 0.75)
    assert (plan["rostered"] - plan["rostered_fractional"]).abs().max() < 1
    assert 0 <= round(plan["rostered"].sum() - plan["rostered_fractional"].sum(), 6) < 5
    assert plan["aht_s"].mean() == pytest.approx(200, rel=0.05), "with the unlogged wrap-up"


def test_intervals_with_fewer_agents_than_needed_did_miss_the_target(rostered):
    review = table(
        rostered,
        """
        SELECT agents >= needed AS enough, avg(sl1) AS sl1
        FROM staffing_review JOIN kpi_interval USING (interval_start) WHERE queue = '(all)'
        GROUP BY 1 ORDER BY 1
        """,
    )
    assert review["sl1"][0] < 0.7 < 0.8 < review["sl1"][1]


def test_the_whole_centre_sums_its_teams_and_is_null_if_one_has_no_plan(log, tmp_path):
    other = log.calls.assign(queue="other", agent=log.calls["agent"] + "b", caller=None)
    bare = log.calls[::3].assign(queue="bare", agent=None, caller=None, talk_s=np.nan)
    teams = {"A": ["main"], "B": ["other"], "C": ["bare"]}
    context = analysed(tmp_path, pd.concat([log.calls, other, bare]), teams=teams)
    totals = table(
        context, "SELECT team, sum(calls) AS calls, sum(agents) AS agents FROM staffing GROUP BY 1 ORDER BY 1"
    )
    assert totals["calls"][0] == pytest.approx(totals["calls"][1:].sum())
    assert totals["agents"].notna().tolist() == [False, True, True, False]
    assert "handle times" in one(context, "FROM staffing WHERE team = 'C'")["reason"]
    scores = table(context, "FROM backtest_score WHERE model = 'ccstats' ORDER BY team")
    assert scores["calls"][0] == pytest.approx(scores["calls"][1:].sum(), rel=0.01)
    assert "who was on duty" in scores["reason"][3]


@pytest.mark.parametrize(
    ("change", "unscored", "refusal", "note"),
    [
        (lambda calls: calls[calls["arrived_s"] < 86400], "earlier week", "no_forecast", None),
        (lambda calls: calls.assign(agent=None), "who was on duty", None, "no_backtest"),
        (lambda calls: calls[calls["outcome"] == "answered"], None, None, "patience_unknown"),
        (lambda calls: calls.assign(wait_s=np.nan), None, None, "patience_unknown"),
        (lambda calls: calls[::300], "earlier week", None, "patience_unknown"),
    ],
    ids=["one day", "no agents", "no abandonments", "no waits", "a tiny queue"],
)
def test_thin_data_gives_a_stated_fallback_or_a_reason(log, tmp_path, change, unscored, refusal, note):
    context = analysed(tmp_path, change(log.calls))
    reason = one(context, "FROM backtest_score WHERE model = 'ccstats'")["reason"]
    assert unscored in reason if unscored else reason is None
    said = table(context, "FROM result_notes WHERE table_name = 'staffing_basis'").set_index("code")
    assert said.index[said["column_name"] == "reason"].tolist() == ([refusal] if refusal else [])
    assert note in said.index if note else len(said) == 1
    assert table(context, "FROM result_notes WHERE code = 'uncoded'").empty
    assert table(context, "FROM staffing WHERE (agents IS NULL) <> (reason IS NOT NULL)").empty


def counts_workspace(folder, rows, **staffing):
    rows.to_csv(folder / "counts.csv", index=False)
    settings = {"timezone": "Europe/London", "forecast": {"country": "none"}, "staffing": staffing}
    context = Context(Workspace(folder / "workspace"), Settings.model_validate(settings))
    ingest(context, [str(folder / "counts.csv")]).raise_if_failed()
    analyse(context)
    return context


def round_the_clock():
    """Three weeks of hours, before the week in which the clocks go forward."""
    starts = pd.date_range("2025-03-03", periods=21 * 24, freq="h")
    return pd.DataFrame(
        {"interval_start": starts, "calls": np.random.default_rng(0).poisson(200, len(starts))}
    )


def test_counts_without_handle_times_get_no_plan_until_one_is_configured(tmp_path):
    declined = table(counts_workspace(tmp_path, round_the_clock()), "FROM staffing")
    assert declined["agents"].isna().all()
    assert "aht_s under [staffing]" in declined["reason"][0]
    context = counts_workspace(tmp_path, round_the_clock(), aht_s=180)
    plan = table(context, "FROM staffing")
    assert len(plan) == 7 * 24 - 1
    assert plan["agents"].median() == 14, "Erlang C, for 10 erlangs"
    assert "configured as 180 s" in one(context, "FROM staffing_basis")["notes"]


def test_an_interval_file_with_agents_is_backtested_on_abandonment(tmp_path):
    rows = round_the_clock().assign(aht_s=180, agents=10)
    rows["abandoned"] = (rows["calls"] * 0.12).round().astype(int)
    context = counts_workspace(tmp_path, rows, patience="exp:180")
    on_duty = one(context, "FROM agents_on_duty")
    assert (on_duty["agents"], on_duty["source"]) == (10, "counts")
    score = one(context, "FROM backtest_score WHERE model = 'ccstats'")
    assert score["sl7_day_error"] < 0.02
    assert pd.isna(score["sl1_day_error"])


def test_a_what_if_is_labelled_and_stores_nothing(cli, rostered):
    root = rostered.workspace.root
    stored = (root / "warehouse.duckdb").read_bytes()
    shown = cli("plan", "--workspace", root, "--volume", "+20%")
    assert shown.out.startswith("WHAT-IF (volume +20%)")
    assert (root / "warehouse.duckdb").read_bytes() == stored

    planned = table(rostered, "FROM staffing")

    def what_if(*options):
        answer = cli("plan", "--workspace", root, "--json", *options).json()
        return pd.DataFrame(answer["staffing"]), answer["sl1_with_planned_agents"]["(all)"]

    assert (
        what_if("--volume", "1", "--shrinkage", "0.25")[0]["rostered"].tolist()
        == planned["rostered"].tolist()
    )
    busier, sl1 = what_if("--volume", "1.2")
    assert busier["calls"].sum() == pytest.approx(1.2 * planned["calls"].sum())
    assert sl1 < 0.8 <= busier["predicted_sl1"].min()
    assert what_if("--aht", "-20%")[0]["agents"].sum() < planned["agents"].sum()
    assert what_if("--aht", "300")[0]["aht_s"].mean() == pytest.approx(320, abs=5)
    assert what_if("--target", "sl7=0.01")[0]["predicted_sl7"].max() <= 0.01


@pytest.mark.parametrize(
    "option",
    [
        "--volume=110%",
        "--volume=+10",
        "--volume=nan",
        "--volume=1e9",
        "--volume=",
        "--aht=-5",
        "--aht=1.1",
        "--shrinkage=30",
        "--shrinkage=nan",
        "--confidence=0",
        "--target=sl1=80",
    ],
)
def test_a_bad_what_if_gets_one_message(cli, option):
    outcome = cli("plan", option)
    assert outcome.status == 2
    assert option[2:].partition("=")[0] in outcome.err


@pytest.mark.parametrize("command", ["plan", "backtest"])
def test_a_step_before_the_estimates_says_what_to_run(cli, log, tmp_path, command):
    load(tmp_path / "workspace", log.calls[:100])
    outcome = cli(command, "--workspace", tmp_path / "workspace")
    assert outcome.status == 2
    assert "ccstats estimate" in outcome.err


def test_the_bank_backtest_keeps_its_published_accuracy(bank_workspace):
    context = Context(Workspace(bank_workspace), Settings())
    scores = table(context, "FROM backtest_score WHERE team = '(all)'").set_index("model")
    assert scores.loc["ccstats", "days"] > 170
    assert scores.loc["ccstats", "sl1_day_error"] <= 0.024
    assert scores.loc["ccstats", "sl7_day_error"] <= 0.015
    assert scores["sl1_day_error"].idxmin() == scores["sl7_day_error"].idxmin() == "ccstats"
