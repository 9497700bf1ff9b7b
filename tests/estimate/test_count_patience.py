"""Patience from interval reports, against simulated centres whose callers' patience is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import ccstats
from benchmarks.known_centres import START, KnownCentre, true_agents
from ccstats.analysis.context import Context
from ccstats.analysis.steps import run_step
from ccstats.analysis.team_models import team_models
from ccstats.config import Settings
from ccstats.estimate.callers.count_patience import fit_count_patience
from ccstats.queueing import Exponential
from ccstats.warehouse import Workspace
from tests.report.centres import text_of
from tests.warehouse.logs import build, count, fetch, weekdays

WEEKS = 4
CENTRES = [(2, 60, 10), (2, 300, 10), (8, 100, 10), (8, 600, 10), (30, 200, 6), (100, 200, 2)]
LEFT_OUT = {
    "from_mean_waits": {},
    "from_speed_of_answer": {"abandon_wait_s": np.nan},
    "from_service_level": {"abandon_wait_s": np.nan, "asa_s": np.nan},
}


@cache
def report(erlangs, mean_s, open_hours):
    """A simulated centre's calls, summed to half-hours."""
    centre = KnownCentre(
        erlangs=erlangs, patience=Exponential(mean_s), open_hours=open_hours, unlogged_wrap_s=0
    )
    log = centre.log(WEEKS, seed=1)
    calls = log.calls[log.calls["outcome"].isin(["answered", "abandoned"])]
    answered, wait_s = calls["outcome"] == "answered", calls["wait_s"]
    half_hour = (calls["arrived_s"] // 1800).astype(int)
    sums = {"calls": answered | True, "answered": answered, "abandoned": ~answered}
    means = {"asa_s": wait_s.where(answered), "abandon_wait_s": wait_s.where(~answered)}
    means |= {"sl4": (wait_s <= 20).astype(float).where(answered), "aht_s": calls["talk_s"].where(answered)}
    rows = pd.DataFrame(sums).groupby(half_hour).sum().join(pd.DataFrame(means).groupby(half_hour).mean())
    return rows.assign(
        day=rows.index // 48,
        team_calls_per_hour=2 * rows["calls"],
        agents=true_agents(log, WEEKS)[rows.index],
    )


@pytest.mark.parametrize("centre", CENTRES)
@pytest.mark.parametrize("code", LEFT_OUT)
def test_it_recovers_the_patience_within_its_margin(centre, code):
    estimate = fit_count_patience(report(*centre).assign(**LEFT_OUT[code]))
    fit = estimate.fits["exponential"]
    assert estimate.reason.code == code
    assert fit.law.mean_s == pytest.approx(centre[1], rel=0.2 if code == "from_service_level" else 0.06)
    assert abs(fit.law.mean_s - centre[1]) < 2.5 * fit.standard_errors["mean_s"]


def test_with_both_mean_waits_it_is_total_wait_over_hang_ups():
    rows = {"day": [0, 1], "calls": 1000, "answered": [950, 800], "abandoned": [50, 200], "asa_s": [10, 40]}
    counts = pd.DataFrame(rows).assign(abandon_wait_s=[20, 60], sl4=np.nan, aht_s=np.nan)
    assert fit_count_patience(counts).patience.mean_s == pytest.approx((9500 + 1000 + 32_000 + 12_000) / 250)


def test_the_answered_calls_wait_alone_would_be_far_too_low_in_a_small_impatient_centre():
    rows = report(2, 60, 10).dropna(subset="asa_s")
    assert (rows["asa_s"] * rows["calls"]).sum() / rows["abandoned"].sum() < 45


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (lambda rows: rows.assign(asa_s=np.nan, sl4=np.nan), "no_waits"),
        (lambda rows: rows.assign(abandoned=np.nan), "no_hang_up_counts"),
        (lambda rows: rows[rows["abandoned"] == 1][:29], "few_hang_ups"),
        (lambda rows: rows.assign(calls=2 * rows["calls"]), "many_diverted"),
        (lambda rows: rows.assign(asa_s=np.nan, aht_s=np.nan), "no_handle_times"),
        (lambda rows: rows.assign(calls=40, answered=38, abandoned=2), "hang_ups_unrelated_to_waits"),
        (lambda rows: rows.assign(asa_s=0.0), "hang_ups_unrelated_to_waits"),
        (lambda rows: rows.assign(asa_s=1000 * rows["asa_s"]), "implausible_patience"),
    ],
)
def test_it_declines_with_a_reason(change, code):
    estimate = fit_count_patience(change(report(8, 100, 10)))
    assert (estimate.patience, estimate.reason.code) == (None, code)


def test_it_reaches_the_plan_and_each_backtest_week_from_earlier_weeks_only(tmp_path):
    # In the last week the callers are six times as patient.
    early, late = report(8, 100, 10), report(8, 600, 10)
    rows = pd.concat([early[early["day"] < 21], late[late["day"] >= 21]])
    rows = rows.assign(
        queue="sales",
        interval_start=START + pd.to_timedelta(30 * rows.index, unit="min"),
        interval_minutes=30,
        answered_in_tau=(rows["sl4"] * rows["answered"]).round().fillna(0),
    ).drop(columns=["day", "team_calls_per_hour", "sl4", "abandon_wait_s"])
    workspace = build(tmp_path, counts=rows.to_dict("records"))
    context = Context(workspace, Settings.model_validate({"forecast": {"country": "none"}}))
    run_step("estimate", context)
    run_step("backtest", context, only=["service"])

    [(mean_s, se_s, distance)] = fetch(
        workspace, "SELECT mean_s, mean_1_se_s, distance FROM patience_fit WHERE chosen AND queue = '(all)'"
    )
    assert 120 < mean_s < 250 and distance is None
    weekly = fetch(workspace, "SELECT mean_patience_s FROM model_choice ORDER BY week LIMIT 3")
    assert [week_s for (week_s,) in weekly] == pytest.approx([100] * 3, rel=0.1)
    errors = "sl1_day_error, sl7_day_error, asa_day_error_s"
    assert None not in fetch(workspace, f"SELECT {errors} FROM backtest_score WHERE model = 'erlang_a'")[0]
    with workspace.read() as connection:
        [team] = team_models(connection, context).values()
    assert team.service_model.patience.share_never_leaving == 0
    assert (team.patience.mean_s, team.patience_cv) == pytest.approx((mean_s, se_s / mean_s))
    assert any("speed of answer" in note for note in team.notes)
    page = text_of(ccstats.open(tmp_path).report().html)
    assert f"Callers hold on for about {mean_s:.0f} s on average" in page
    assert "Average wait to answer" in page and "Answered within 20 s" in page


def test_a_reports_waits_refute_a_configured_patience_and_its_other_threshold_is_named(tmp_path):
    starts = [f"{day} {hour}:00" for day in weekdays(2) for hour in range(10, 16)]
    workspace = build(
        tmp_path, counts=[count(at, 50, 60, answered=50, abandoned=0, asa_s=30) for at in starts]
    )
    with workspace.update() as connection:
        connection.execute("UPDATE interval_counts SET answered_within = MAP {30: 25}")
    settings = Settings.model_validate({"staffing": {"patience": "exp:120", "aht_s": 200}})
    run_step("estimate", Context(workspace, settings))
    with workspace.read() as connection:
        [team] = team_models(connection, Context(workspace, settings)).values()
    assert team.patience is None and "about 750 would have hung up" in team.patience_reason
    assert "answered within 30 s, not 20 s" in text_of(ccstats.open(tmp_path).report().html)


def test_the_banks_half_hours_agree_with_its_single_calls(real_data, tmp_path, cli):
    cli(
        "ingest",
        str(real_data / "anonymous-bank"),
        "--timezone",
        "Asia/Jerusalem",
        "--workspace",
        str(tmp_path),
    )
    with Workspace(tmp_path).read() as connection:
        rows = connection.execute("""
            SELECT
                day, count(*) AS calls, 2 * calls AS team_calls_per_hour, count(answer_s) AS answered,
                calls - answered AS abandoned, avg(answer_s) AS asa_s, avg((answer_s <= 20)::INT) AS sl4,
                avg(wait_s) FILTER (answer_s IS NULL) AS abandon_wait_s, avg(talk_s + 0 * answer_s) AS aht_s
            FROM (SELECT *, if(outcome = 'answered', wait_s, NULL) AS answer_s FROM dated_calls)
            WHERE outcome IN ('answered', 'abandoned') GROUP BY day, interval_start
        """).df()
    means_s = [fit_count_patience(rows.assign(**blank)).patience.mean_s for blank in LEFT_OUT.values()]
    assert means_s == pytest.approx([376, 398, 425], abs=1)
