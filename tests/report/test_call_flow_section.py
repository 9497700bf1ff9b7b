"""From a log with a greeting, ringing, a time-out and no caller ids to the team's model and the report."""

import pytest
from pytest import approx

import ccstats
from benchmarks.acd import acd_log, as_exported
from ccstats.report.blocks import Caveat, Paragraph
from ccstats.report.sections import call_flow, callers
from ccstats.report.week import Week


def estimated(**centre):
    study = ccstats.from_calls(as_exported(acd_log(**centre)), timezone="UTC")
    study.run("estimate")
    return study


def words(study, module):
    with study._context.read() as connection:
        blocks = module.section(Week.of(connection)).blocks
    return " ".join(block.text for block in blocks if isinstance(block, Paragraph | Caveat))


@pytest.fixture(scope="module")
def study():
    return estimated(agents=6, days=28, greeting_s=10, ring_s=4, exits=[(120, 1)], redial=0.6, redial_s=60)


def test_the_teams_model_has_what_the_acd_does(study):
    team = study.team()
    flow, [time_out] = team.call_flow, team.call_flow.exits
    assert (flow.greeting_s, flow.ring_s, team.unlogged_wrap_s) == approx((10, 4, 24), abs=0.7)
    assert (time_out.after_s, time_out.share) == (120, 1)
    assert team.redial_probability.lower < 0.6 < team.redial_probability.upper
    assert team.redial_delays == ((1, approx(60, rel=0.3)),)
    assert team.patience.survival(100) == approx(0.717, abs=0.01)


def test_the_report_gives_the_evidence(study):
    said = words(study, call_flow)
    assert "waits for a greeting of 10 s (± 2 s) and 4 s (± 2 s) of ringing" in said
    assert "holds an agent for 24 s of wrap-up and ringing" in said
    assert "A call still waiting after 120 s is sent elsewhere." in said
    assert "from how calls rise after hang-ups, since no call carries" in words(study, callers)


def test_a_team_that_never_queued_is_told_that_wrap_up_is_missing():
    study = estimated(agents=25)
    assert "Wrap-up that the log omits could not be measured" in words(study, call_flow)
    assert "unlogged_time_unknown" in [note.code for note in study.team().notes]
    assert "never_queued" in study.table("result_notes")["code"].tolist()
