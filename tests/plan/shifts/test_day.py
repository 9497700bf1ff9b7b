import numpy as np
import pytest

from ccstats.errors import InputError
from ccstats.plan.shifts import Timeline, Workload, predict_service
from ccstats.plan.shifts.day import Day
from ccstats.queueing import Exponential
from ccstats.queueing.fluid import Demand

TIMELINE = Timeline.of_day(8, 11, 60)
DEMAND = Demand(calls_per_hour=[60, 150, 170], aht_s=200, patience=Exponential(120), redial_probability=0.5)
WORKLOAD = Workload(demands=(DEMAND,), shrinkage=0.1)
ROSTER = np.array([[6, 9, 7]])


def test_a_day_gets_the_service_that_the_shift_search_expects():
    path = Day(WORKLOAD, TIMELINE, ROSTER).stochastic()
    expected = predict_service(WORKLOAD, TIMELINE, ROSTER[0])
    assert path.service.measure("sl1") == pytest.approx(expected.measure("sl1"))


def test_a_repeated_day_starts_with_its_share_of_the_pending_redials():
    first = Day(WORKLOAD, TIMELINE, ROSTER).fluid()
    second = Day(WORKLOAD, TIMELINE, ROSTER, repeats=2, carry_over=0.5).fluid()
    assert first.carried_over > 1
    assert second.in_orbit[0] == pytest.approx(0.5 * first.carried_over)


@pytest.mark.parametrize("options", [{"repeats": 0}, {"carry_over": 1.5}])
def test_impossible_repeats_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Day(WORKLOAD, TIMELINE, ROSTER, **options)
