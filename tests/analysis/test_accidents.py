"""Random accidents leave a report, and a plan that is close to the undisturbed one or flagged.

These few draws share one simulated year. `python -m benchmarks accidents` makes many more.
"""

import pytest

from benchmarks.accidents import Draw, Outcome, undisturbed
from benchmarks.disturbed_years import ACCIDENTS

DRAWS = [Draw(seed) for seed in (4, 7, 10)]


def test_the_undisturbed_year_is_planned_without_a_flag():
    usual = undisturbed(DRAWS[0].end)
    assert usual.flags == []
    assert usual.hours > 120  # the load alone is 3 erlangs for 40 hours


@pytest.mark.parametrize("draw", DRAWS, ids=lambda draw: "+".join(kind.__name__ for kind in draw.accidents))
def test_accidents_leave_the_hours_within_five_percent_or_raise_a_flag(draw):
    assert draw.verdict(draw.outcome()) in ("close", "flagged")


def test_a_plan_that_is_far_off_without_a_flag_would_be_caught():
    draw = Draw(len(ACCIDENTS) - 1)
    hours = undisturbed(draw.end).hours
    outcomes = Outcome(1.04 * hours, []), Outcome(0.9 * hours, ["Mind this."]), Outcome(0.9 * hours, [])
    assert [draw.verdict(outcome) for outcome in outcomes] == ["close", "flagged", "spoilt"]
