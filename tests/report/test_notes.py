"""A plan's notes reach the page from `result_notes`, as caveats under the teams that they are about."""

import html
import re
import tarfile

import pandas as pd
import pytest

from ccstats.notes import Note
from ccstats.report import write_report
from ccstats.warehouse import Workspace
from tests.released.format_1.make import HERE
from tests.report.centres import calls, day, load, store

SHARED = Note("shared", "No shrinkage is set.")
TWO_SENTENCES = Note("two_sentences", "Few callers hung up. Erlang C is used instead.")
LAST_SENTENCE = Note("last_sentence", "Erlang C is used instead.")
OWN = Note("own", "Calls come in <b>bursts</b>.")


def caveats(workspace, folder, week=None):
    with workspace.read() as connection:
        page = write_report(connection, folder, week=week).html.read_text("utf-8")
    section = page.split("<h2>Staffing plan</h2>")[1].split("</section>")[0]
    return [html.unescape(text) for text in re.findall(r'<p class="note">([^<]*)</p>', section)]


def plan(context, notes):
    start = pd.Timestamp(day(7), tz="UTC")
    staffing = {"team": [*notes, "(all)"], "interval_start": start, "calls": 5.0, "agents": 2, "rostered": 2}
    basis = {"team": list(notes), "targets": "sl1=0.8", "shrinkage": 0.0, "notes": list(notes.values())}
    store(context, "plan", staffing=staffing, staffing_basis=basis)


def test_each_note_of_the_latest_plan_shows_once_and_whole_under_its_teams(tmp_path):
    context = load(tmp_path, calls(range(7)))
    plan(context, {"a": (Note("old", "This plan was replaced."),)})
    plan(
        context,
        {"a": (TWO_SENTENCES, SHARED), "b": (SHARED, TWO_SENTENCES), "c": (OWN, LAST_SENTENCE, SHARED)},
    )
    assert caveats(context.workspace, tmp_path) == [
        "No shrinkage is set.",
        "Note for “a” and “b”: Few callers hung up. Erlang C is used instead.",
        "Note for “c”: Calls come in <b>bursts</b>. Erlang C is used instead.",
    ]


def test_the_notes_of_many_teams_are_left_to_the_workbook(tmp_path):
    context = load(tmp_path, calls(range(7)))
    plan(context, {team: (Note("own", f"About {team}."),) for team in "abcd"})
    assert caveats(context.workspace, tmp_path) == [
        *(f"Note for “{team}”: About {team}." for team in "abc"),
        "The workbook's sheet “Staffing basis” has every team's notes.",
    ]


@pytest.mark.parametrize(("week", "level"), [("2025-W11", "86%"), ("2025-W13", "85%")])
def test_a_week_of_a_format_1_workspace_keeps_the_notes_of_its_own_plan(tmp_path, week, level):
    with tarfile.open(HERE / "centre.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    [caveat] = caveats(Workspace(tmp_path / "ccstats-workspace"), tmp_path, week)
    assert caveat.startswith(
        f"The service level should reach {level} against a target of 80%, because agents are whole: with one "
        'fewer, an interval would miss it. To meet it by the day instead, set target_period = "day" under '
        "[staffing]. No shrinkage is set, so breaks, training and absence come on top of these agents."
    )
