"""A reading must pass the physical tests, and a doubt stops the load."""

import io
import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ccstats
from ccstats.analysis.context import Context
from ccstats.analysis.steps import run_step
from ccstats.ingest.proof.questions import Unanswered
from ccstats.ingest.proof.reader import Unproved
from ccstats.pipelines.commands import asking
from tests.ingest.conftest import HEADER

CASES = Path(__file__).parent / "cases"
WORKSPACE = Path("ccstats-workspace")
UTC = ("--timezone", "UTC")

# The length of a call either is its talk, or includes its wait.
DOUBTFUL = """
name = "acd"
[settings.length]
help = "Does Length include the wait?"
choices = ["talk", "whole"]
meanings = { talk = "it is the talk alone", whole = "it includes the wait" }
[fields]
arrived_at = "Start"
outcome = "Result"
agent = "Agent"
wait_s = "Wait"
talk_s = [{ column = "Length", subtract = ["Wait"], when = { "$length" = "whole" } }, "Length"]
"""


def at(seconds, day=2):
    return datetime(2026, 3, day, 9) + timedelta(seconds=seconds)


def lengths(gap_s, wait_s=60, day=2):
    """One agent's calls of 100 s of talk, whose Length includes the wait."""
    rows = [f"{at(n * gap_s, day)},answered,Ann,{wait_s},{wait_s + 100}" for n in range(30)]
    return ["Start,Result,Agent,Wait,Length", *rows]


def calls(count=40, day=2, gap_s=131, talk=100):
    """An unknown layout in which every tenth caller hangs up."""
    rows = [
        f"{at(n * gap_s, day)},Abandoned,,9,0"
        if n % 10 == 9
        else f"{at(n * gap_s, day)},Answered,Ann,9,{talk}"
        for n in range(count)
    ]
    return ["Start Time,Status,Agent,Wait Time,Talk Time", *rows]


def write(name, lines):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join([*lines, ""]))
    return name


def query(cli, sql):
    return [tuple(row.values()) for row in cli("query", sql, "--format", "json").json()]


def codes(site):
    return site.column("SELECT code FROM load_warnings ORDER BY code")


def own(row, count=40):
    return [HEADER, *(f"{n},q,{row(n)}" for n in range(count))]


def intervals(header, row, *last):
    return [f"interval_start,{header}", *(f"{at(n * 1800)},{row}" for n in range(12)), *last]


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (own(lambda n: f"{at(n * 131)},answered,5,100,0,Ann,"), None),
        (own(lambda n: f"{at(n * 131)},answered,5,200,0,Ann,", 4), None),
        (own(lambda n: f"{at(n * 131)},answered,5,200,0,Agent {n},"), None),
        (own(lambda n: f"{at(n * 131)},answered,5,200,0,Ann,"), "agent_overlap"),
        (own(lambda n: f"{at(n * 131)},answered,5,100,0,{'Ann' * (n % 2)},"), "answered_without_agent"),
        (own(lambda n: f"{at(n * 131)},answered,5,2.5,0,Ann,"), "implausible_durations"),
        (["arrived_at,outcome,wait_s", *(f"{at(n * 900)},answered,4" for n in range(30))], "regular_grid"),
        ([f"{HEADER},Direction", f"1,q,{at(0)},answered,5,100,0,Ann,,Inbound"], None),
        ([f"{HEADER},Direction", f"1,q,{at(0)},answered,5,100,0,Ann,,Outbound"], "unused_column"),
        ([f"{HEADER},Media Type", f"1,q,{at(0)},answered,5,100,0,Ann,,chat"], "unused_column"),
        (intervals("calls,answered,abandoned,Abandon %", "50,45,5,10%", "Total,600,540,60,10%"), None),
        (intervals("calls,answered,abandoned", "50,20,5"), "counts_disagree"),
        (intervals("calls,answered,abandoned", "50,45,5", "Total,900,810,90"), "own_totals"),
        (intervals("calls,answered,abandoned,Abandon %", "50,45,5,30%"), "own_percentages"),
        (intervals("calls,answered,SLA 30", "50,45,80%"), "unused_column"),
    ],
)
def test_a_known_format_loads_with_a_warning_for_each_failed_test(site, lines, expected):
    load = site.load(lines)
    assert load.added
    assert codes(site) == ([expected] if expected else [])
    site.undo(load)
    assert codes(site) == []


def test_rejects_of_one_outcome_stop_a_built_in_format_but_not_the_users_own(site):
    lines = own(lambda n: f"{at(n * 131)},{'answered' if n % 20 else 'gone'},5,100,0,Ann,", 100)
    with pytest.raises(Unproved, match=r"(?s)5 of 100 calls.*What became of these calls\?.*gone"):
        site.load(lines)
    assert site.calls() == []
    assert site.load(lines, mapping='extends = "calls"').added == 95
    assert codes(site) == ["rejected_outcome"]


@pytest.mark.parametrize("default", ["", 'default = "talk"\n'])
def test_the_data_decides_a_setting_even_against_its_default(site, default, caplog):
    site.load(lengths(gap_s=111), mapping=DOUBTFUL.replace("[fields]", f"{default}[fields]"))
    assert set(site.calls("talk_s")) == {(100,)}
    assert 'The data shows that length = "whole"' in caplog.text


def test_a_setting_that_changes_no_figure_is_not_asked_for(site):
    assert site.load(lengths(gap_s=311, wait_s=0), mapping=DOUBTFUL).added == 30


def test_a_question_has_rows_totals_and_the_line_to_write(site):
    with pytest.raises(Unanswered) as stop:
        site.load(lengths(gap_s=311), mapping=DOUBTFUL)
    for part in (
        "include the wait?",
        "09:05:11",
        "[ingest.formats.acd]",
        'length = "whole"',
        "160.0 s",
        "100.0 s",
    ):
        assert part in str(stop.value)
    assert site.rows("FROM loads") == []


def test_a_later_file_decides_for_an_earlier_one_and_for_the_next_run(cli):
    write("acd.toml", [DOUBTFUL])
    write("in/2.csv", lengths(gap_s=311))
    write("in/3.csv", lengths(gap_s=111, day=3))
    assert cli("ingest", "in", "--format", "acd.toml", *UTC).status == 0
    write("in/4.csv", lengths(gap_s=311, day=4))
    assert cli("ingest", "in", "--format", "acd.toml").out.count("Load ") == 1
    assert query(cli, "SELECT talk_s, count(*) FROM calls GROUP BY 1") == [(100, 90)]
    write("ccstats.toml", ["[ingest.formats.acd]", 'length = "talk"'])
    assert cli("ingest", "in", "--format", "acd.toml").status == 0
    assert query(cli, "SELECT talk_s, count(*) FROM calls GROUP BY 1") == [(160, 90)]


def test_a_terminal_is_offered_the_choice_which_is_kept(cli, monkeypatch):
    write("acd.toml", [DOUBTFUL])
    for day in (2, 3):
        write(f"in/{day}.csv", lengths(gap_s=311, day=day))
    outcome = cli("ingest", "in", "--format", "acd.toml", *UTC)
    assert (outcome.status, outcome.err.count("include the wait?"), WORKSPACE.exists()) == (2, 1, False)
    monkeypatch.setattr(asking, "is_interactive", lambda: True)
    monkeypatch.setattr(sys, "stdin", io.StringIO("7\n2\n"))
    assert cli("ingest", "in", "--format", "acd.toml", *UTC).status == 0
    assert query(cli, "SELECT talk_s, count(*) FROM calls GROUP BY 1") == [(100, 60)]
    assert json.loads((WORKSPACE / "readings.json").read_text())["answers"] == {"acd": {"length": "whole"}}
    assert "forgotten" not in cli("undo").err
    assert "its answers are forgotten: length" in cli("undo").err
    monkeypatch.setattr(asking, "is_interactive", lambda: False)
    assert "include the wait?" in cli("ingest", "in", "--format", "acd.toml", *UTC).err


def test_a_folder_is_drafted_once_and_a_file_without_calls_holds_nothing_back(cli):
    write("in/a-prices.csv", ["Item,Price", "Tea,2", "Cake,3"])
    write("in/calls-2.csv", calls())
    write("in/calls-3.csv", calls(day=3))
    write("ccstats-workspace/ccstats.txt", [])
    theirs = Path(write("ccstats-workspace/mappings/my-calls.toml", ["mine"]))
    outcome = cli("ingest", "in", *UTC)
    assert (outcome.status, outcome.out.count("40 offered, 36 answered, 4 abandoned")) == (2, 1)
    assert "a-prices.csv" in outcome.err.partition("Error:")[2]
    assert theirs.read_text() == "mine\n"
    outcome = cli("ingest", write("later.csv", calls(day=4)))
    assert (outcome.status, "drafted" in outcome.out) == (0, False)
    assert query(cli, "SELECT format, sum(added) FROM loads GROUP BY 1") == [("my-calls-2", 120)]

    kept = WORKSPACE / "mappings/my-calls-2.toml"
    kept.write_text(kept.read_text().replace("talk_s =", "hold_s ="))
    assert cli("ingest", "later.csv").status == 0
    assert query(cli, "SELECT count(hold_s) FROM calls WHERE outcome = 'answered'") == [(36,)]


def test_a_small_first_file_does_not_fix_the_reading_of_the_rest(cli):
    write("in/2.csv", [f"{calls()[0]},Direction", *(f"{row}," for row in calls(3)[1:])])
    rows = [f"{row},{'Inbound' if n < 30 else 'Outbound'}" for n, row in enumerate(calls(day=3)[1:])]
    write("in/3.csv", [f"{calls()[0]},Direction", *rows])
    assert cli("ingest", "in", *UTC).status == 0
    assert query(
        cli, "SELECT count(*), count_if(outcome = 'abandoned') FROM calls WHERE day(arrived_at) = 3"
    ) == [(30, 3)]


def test_a_column_that_is_added_to_the_export_later_is_used(cli):
    write("in/2.csv", calls())
    write("in/3.csv", [f"{calls()[0]},Wrap Time", *(f"{row},20" for row in calls(day=3)[1:])])
    assert cli("ingest", "in", *UTC).status == 0
    assert query(cli, "SELECT aht_s FROM kpi_daily WHERE queue = '(all)' ORDER BY day") == [(100,), (120,)]


def test_a_draft_that_fails_a_test_stores_nothing_and_inspect_says_why(cli):
    write("calls.csv", calls(talk=400))
    outcome = cli("ingest", "calls.csv", *UTC)
    assert (outcome.status, WORKSPACE.exists()) == (2, False)
    assert "two calls at once" in outcome.err
    assert "two calls at once" in cli("inspect", "calls.csv").out


def test_durations_in_minutes_are_found_from_the_agents_calls(cli):
    header, *rows = calls(80, talk=1.5)
    write("calls.csv", [header, *(row.replace(",9,", ",0.25,") for row in rows)])
    assert cli("ingest", "calls.csv", *UTC).status == 0
    assert query(cli, "SELECT DISTINCT wait_s, talk_s FROM calls WHERE outcome = 'answered'") == [(15, 90)]


def test_a_frame_of_unknown_layout_is_drafted(caplog):
    study = ccstats.from_calls(pd.read_csv(io.StringIO("\n".join(calls()))), timezone="UTC")
    assert study.query("SELECT count(*) AS calls FROM calls")["calls"][0] == 40
    assert "36 answered" in caplog.text


def test_a_workbooks_summary_is_not_drafted_beside_its_calls_and_a_sheet_can_be_inspected(cli):
    book = openpyxl.Workbook()
    summary = ["Interval Start,Calls Offered,Calls Answered", f"{at(0)},28,26", f"{at(3600)},12,10"]
    for sheet, lines in ((book.active, summary), (book.create_sheet("Detail"), calls())):
        for line in lines:
            sheet.append(line.split(","))
    book.save("book.xlsx")
    assert cli("inspect", "book.xlsx/Detail").out.count("File:") == 1
    assert cli("inspect", "book.xlsx/Absent").status == 2
    assert cli("ingest", "book.xlsx", *UTC).status == 0
    assert query(cli, "SELECT file, added FROM loads") == [("book.xlsx/Detail", 40)]


def test_a_listed_mapping_of_a_file_without_a_header_is_detected(cli):
    fields = 'fields = { arrived_at = "a", outcome = "b", agent = "c", wait_s = "d", talk_s = "e" }'
    write("bare.toml", ['file.header = ["a", "b", "c", "d", "e"]', fields])
    write("ccstats.toml", ["[ingest]", 'mappings = ["bare.toml"]'])
    assert cli("ingest", write("2.csv", calls()[1:]), write("3.csv", calls(day=3)), *UTC).status == 0
    assert query(cli, "SELECT format, added FROM loads ORDER BY 1") == [("bare", 40), ("my-export", 40)]


def test_abandoned_calls_count_without_waits_and_warnings_open_the_report(cli):
    header, *rows = (CASES / "no-wait-for-abandoned.csv").read_text().splitlines()
    write("calls.csv", [f"{header},Channel", *(f"{row},chat" for row in rows)])
    outcome = cli("run", "calls.csv", "--format", CASES / "no-wait-for-abandoned.toml", "--no-prefect", *UTC)
    assert outcome.status == 0, outcome.err
    kpis = "SELECT offered, answered, abandoned, sl1, mean_wait_s FROM kpi_weekly WHERE queue = '(all)'"
    assert query(cli, kpis) == [(100, 95, 5, 0.95, None)]
    assert query(cli, "SELECT DISTINCT mean_s, code FROM patience_fit, result_notes WHERE text = reason") == [
        (None, "untimed_hang_ups")
    ]
    assert "The column Channel is not used" in Path(outcome.out.strip()).read_text()


def test_real_logs_pass_the_tests(site, real_data):
    for pattern in ("anonymous-bank/*03*", "pbxware*/*", "avaya-ech/chr0003", "psap*/*45*", "amazon*/*"):
        site.clear("UTC")
        site.load(next(real_data.glob(pattern)))
        assert site.rows("SELECT file, text FROM load_warnings WHERE code <> 'caution'") == []


def test_vanad_loads_unaided_with_its_measured_figures(cli, real_data):
    assert cli("ingest", real_data / "vanad", "--timezone", "Europe/Amsterdam").status == 0
    figures = """SELECT sum(answered), sum(offered - answered), round(sum(answered_in_tau) / sum(offered), 4),
        round(sum(asa_s * answered) / sum(answered), 2), round(sum(aht_s * answered) / sum(answered), 2)
        FROM kpi_weekly WHERE queue = '(all)'"""
    assert query(cli, figures) == [(736_969, 54_495, 0.5487, 55.51, 255.68)]
    assert len(list((WORKSPACE / "mappings").iterdir())) == 1
    # Loading takes long, so the calendar is checked here too. Its many rarely used queues make no team and
    # no day incomplete; on these two days, the fourth largest queue had no calls.
    run_step("estimate", Context.from_options(WORKSPACE, {}), only=["teams"])
    assert query(cli, "SELECT DISTINCT team FROM teams") == [("(all)",)]
    incomplete = "FROM calendar WHERE queue = '(all)' AND NOT complete AND status <> 'closed' ORDER BY day"
    assert query(cli, f"SELECT strftime(day, '%m-%d') {incomplete}") == [("05-05",), ("05-30",)]


def test_a_later_files_outbound_queue_is_asked_about(cli):
    header, *rows = calls()
    cli("ingest", write("a.csv", [f"{header},Queue", *(f"{row},Sales" for row in rows)]), *UTC)
    later = [f"{row},{'Sales' if n % 4 else 'Outbound Sales'}" for n, row in enumerate(calls(day=3)[1:])]
    assert cli("ingest", write("b.csv", [f"{header},Queue", *later])).status == 2
    assert query(cli, "SELECT count(*) FROM calls") == [(40,)]


def test_no_file_of_several_unnamed_queues_passes_for_the_centre(cli):
    for name, size in {"cards": 50, "loans": 5, "shares": 9}.items():
        write(f"in/{name}.csv", intervals("calls", size))
    write("in/other.csv", calls(day=3))
    assert cli("ingest", "in", *UTC).status == 2
    assert query(cli, "SELECT format FROM loads") == [("my-other",)]
    write("ccstats.toml", ["[ingest]", 'queue_from = "file"'])
    cli("ingest", "in")
    assert query(cli, "SELECT sum(calls), count(DISTINCT queue) FROM interval_counts") == [(12 * 64, 3)]
