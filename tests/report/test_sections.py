"""The sections that rest on estimates and plans, against the warehouse of a whole job."""

import re
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

from ccstats.report import write_report
from ccstats.report.blocks import Chart, Table, words_of
from ccstats.report.sections import accuracy, agents, callers, data_quality, sections_of, staffing
from ccstats.report.week import Week
from ccstats.warehouse import Workspace
from tests.report.centres import calls, day, load, said, store, text_of

JARGON = re.compile(
    r"\b(sl\d|asa|aht|nan|nat|none\.|null|inf|peakedness|kaplan|hyperexponential|z)\b|\(all\)|<na>", re.I
)


@pytest.fixture(scope="module")
def sample(sample_workspace):
    with Workspace(sample_workspace).read() as connection:
        yield Week.of(connection)


def figure(week, sql):
    return week.connection.execute(sql).fetchone()[0]


def test_the_sample_fills_every_part_in_plain_words(sample, sample_workspace):
    page = text_of(sample_workspace / "reports" / f"{sample.label}.html")
    assert "Worst periods Tue 1 Apr" in page  # the scenario's bad day
    for part in [
        "Patience.",
        "Redials.",
        "Arrivals.",
        "We predicted",
        "From Erlang C to our plan",
        "inferred from",
    ]:
        assert part in page
    assert JARGON.findall(page) == []


def test_the_plan_agrees_with_the_warehouse_and_its_steps_add_up(sample, sample_workspace):
    ours, erlang_c = (
        figure(sample, f"SELECT sum({column}) / 2 FROM staffing WHERE team = '(all)'")
        for column in ("agents", "erlang_c_agents")
    )
    book = openpyxl.load_workbook(sample_workspace / "reports" / f"{sample.label}.xlsx", read_only=True)
    steps = list(book["Erlang C against ours"].values)[1:]
    assert (steps[0][2], steps[-1][2]) == (erlang_c, ours)
    assert erlang_c + sum(change for _, change, _ in steps[1:-1]) == ours
    assert f"asks for {erlang_c:,.1f} hours" in said(staffing.section(sample))


def test_the_error_to_expect_is_the_backtest_score(sample):
    error = figure(
        sample, "SELECT sl1_day_error FROM backtest_score WHERE team = '(all)' AND model = 'ccstats'"
    )
    assert f"off by about {100 * error:.1f} points" in said(accuracy.section(sample))


@pytest.mark.parametrize(
    ("error", "caution"), [(0.02, None), (0.2, "off by 20.0 points"), (None, "could not be checked")]
)
def test_a_plan_whose_model_is_poor_or_unchecked_is_flagged_at_the_top(tmp_path, error, caution):
    context = load(tmp_path, calls([0]))
    score = {"team": "(all)", "model": "ccstats", "days": 5, "intervals": 9, "calls": 99}
    store(
        context,
        "backtest",
        backtest_score=[{**score, "sl1_day_error": error, "reason": None if error else "new"}],
    )
    store(context, "plan", staffing_basis=[{"team": "(all)", "targets": "sl1=0.8", "shrinkage": 0.0}])
    with context.read() as connection:
        section = accuracy.section(Week.of(connection))
    assert caution in section.caution if caution else not section.caution


def test_patience_is_read_off_the_measured_curve(sample):
    survival = figure(sample, "SELECT survival FROM patience_curve WHERE queue = '(all)' AND t_s = 60")
    assert f"{1 - survival:.0%} within 60 s" in said(callers.section(sample))


def test_one_teams_spare_agents_do_not_hide_anothers_shortage(tmp_path):
    context = load(tmp_path, calls(range(7)))
    start = pd.Timestamp(day(0), tz="UTC") + pd.Timedelta(hours=9)
    review = {"team": ["(all)", "a", "b"], "agents": [10.0, 2, 8], "needed": [10, 6, 4], "offered": 9}
    store(context, "backtest", staffing_review={**review, "interval_start": start})
    with context.read() as connection:
        text = said(agents.section(Week.of(connection)))
    assert "2 hours short at some times, with 2 to spare" in text
    assert "shortage for “a” was on Mon 2 Mar 09:00–09:30" in text and "inferred" not in text


def test_data_quality_shows_its_own_weeks_findings_and_the_vendors_column(tmp_path):
    context = load(tmp_path, calls(range(14)).drop(columns="caller"))
    with context.workspace.update() as connection:
        connection.execute(
            """
            INSERT INTO loads
            VALUES (1, 'in/a.csv', 'vendor', now(), 9, 8, 0, 1, 8, 0, 0, '2026-03-09', '2026-03-15');
            INSERT INTO load_lacks VALUES (1, 'in/a.csv', 'vendor', 'callers', 'ANI');
            INSERT INTO rejects (file, line, reason, load_id) VALUES ('in/a.csv', 7, 'no time', 1);
            INSERT INTO data_checks
            VALUES ('volume', 'warning', 'sales', '2026-03-10', '2026-03-10', 1, 'Odd.');
            """
        )
        first, second = (
            data_quality.section(Week.of(connection, label)) for label in ("2026-W10", "2026-W11")
        )
    assert not first.caution and "1 warning" in second.caution
    assert "line 7 of a.csv (no time)" in said(second) and "line 7" not in said(first)
    assert second.blocks[1].rows.to_numpy().tolist() == [
        ["The caller's number", "Repeat calls and redials", "ANI"]
    ]


def test_the_banks_missing_days_are_named_and_its_january_has_no_july_plan(bank_workspace, tmp_path):
    with Workspace(bank_workspace).read() as connection:
        page = text_of(write_report(connection, tmp_path, week="1999-W02").html)
    assert "no data for Mon 11 Jan and Tue 12 Jan" in page
    assert "July" not in page and "No plan from the time of this week" in page
    assert JARGON.findall(page) == []


def test_redials_and_handle_times_are_charted_with_their_fits(sample):
    charts = {block.title: block for block in callers.section(sample).blocks if isinstance(block, Chart)}
    redials, handling = charts["Callers who have rung again"], charts["How long calls take"]
    assert "fitted" in [series.key for series in redials.series]
    assert redials.rows.set_index("minutes")["after_abandoned"][60] == pytest.approx(
        figure(sample, "SELECT abandoned_back_in_hour FROM retrial_fit WHERE queue = '(all)'")
    )
    assert [series.key for series in handling.series] == ["share", "lognormal"]
    assert 0.98 <= handling.rows["share"].sum() <= 1


def test_a_rival_model_without_a_score_does_not_say_that_nothing_was_checked(tmp_path):
    context = load(tmp_path, calls([0]))
    score = {"team": "(all)", "days": 5, "intervals": 9, "calls": 99}
    scores = [
        {**score, "model": "ccstats", "sl1_day_error": 0.02},
        {**score, "model": "erlang_a", "reason": "nobody hung up"},
    ]
    store(context, "backtest", backtest_score=scores)
    with context.read() as connection:
        text = said(accuracy.section(Week.of(connection)))
    assert "off by about 2.0 points" in text and "could not be checked" not in text


def test_interval_counts_are_told_what_bursts_need_and_whom_the_setting_is_for(cli, tmp_path):
    starts = pd.date_range(day(0), periods=7 * 24, freq="h")
    pd.DataFrame({"interval_start": starts, "calls": 20}).to_csv("counts.csv", index=False)
    for step in (["ingest", "counts.csv", "--timezone", "UTC"], ["estimate"], ["report"]):
        assert cli(*step).status == 0
    page = text_of(tmp_path / "ccstats-workspace" / "reports" / "2026-W10.html")
    assert "set aht_s under [staffing]. (Settings are for whoever runs ccstats" in page


def test_a_poor_patience_fit_is_not_told_as_a_finding(cli, tmp_path):
    calls(range(7)).to_csv("calls.csv", index=False)  # everyone who hangs up does so after exactly 30 s
    for step in (["ingest", "calls.csv", "--timezone", "UTC"], ["estimate"], ["report"]):
        assert cli(*step).status == 0
    page = text_of(tmp_path / "ccstats-workspace" / "reports" / "2026-W10.html")
    assert "predicted hang-ups are rough" in page and "Callers behave as" not in page


def test_every_section_names_a_fractional_threshold_as_it_is(sample):
    def thresholds(week):
        blocks = [block for section in sections_of(week) for block in section.blocks]
        labels = [column.label for block in blocks if isinstance(block, Table) for column in block.columns]
        return re.findall(r"ithin ([\d.]+) s", " ".join([*map(words_of, blocks), *labels]))

    named = thresholds(replace(sample, tau_s=17.5))
    assert "18" not in named and named.count("17.5") == thresholds(sample).count("20")
