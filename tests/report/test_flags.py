"""A `Flag` in any published table reaches the opening of its own week's report."""

import pandas as pd

from ccstats.notes import Flag, Note
from ccstats.report.flags import flags
from ccstats.report.opening import opening
from ccstats.report.week import Week
from tests.report.centres import calls, load, store


def basis(**notes):
    return {"team": list(notes), "targets": "sl1=0.8", "shrinkage": 0.0, "notes": list(notes.values())}


def test_flags_reach_the_opening_once_with_their_teams_and_other_notes_do_not(tmp_path):
    context = load(tmp_path, calls(range(7)))
    shared, own = Flag("shared", "Mind this."), Flag("own", "The team “a” is new.")
    store(context, "plan", staffing_basis=basis(a=(Flag("old", "Replaced."),)))
    store(context, "plan", staffing_basis=basis(a=(shared, own, Note("minor", "A detail.")), b=(shared,)))
    store(
        context, "estimate", duty_fit=pd.DataFrame([{"team": "(all)", "reason": Flag("duty", "And this.")}])
    )
    with context.read() as connection:
        said = opening(Week.of(connection), []).points["Take care"]
    assert {flag.code: flag for flag in said} == {
        "duty": "And this.",
        "shared": "For “a” and “b”: Mind this.",
        "own": "The team “a” is new.",
    }


def test_an_old_report_keeps_its_own_flags_and_many_of_a_kind_are_counted(tmp_path):
    context = load(tmp_path, calls(range(7)))
    store(context, "plan", staffing_basis=basis(**{team: (Flag("many", f"“{team}”."),) for team in "abcde"}))
    load(tmp_path, calls(range(7, 14)))
    store(context, "plan", staffing_basis=basis(a=()))
    with context.read() as connection:
        assert flags(Week.of(connection)) == []
        assert flags(Week.of(connection, "2026-W10")) == [
            "“a”.",
            "“b”.",
            "The table result_notes has 3 more like this, coded many.",
        ]
