import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ccstats.plan.shrinkage import rostered_by_day


def test_one_agent_all_week_at_30_percent_is_not_doubled_and_the_extra_goes_to_the_busiest_times():
    calls = np.tile(10 - np.abs(np.arange(20) - 10), 5)
    rostered = rostered_by_day(np.ones(100), 0.3, np.repeat(range(5), 20), calls)
    assert rostered.sum() / 2 == pytest.approx(50 / 0.7, abs=1.5)
    assert rostered[:20].tolist() == [1] * 6 + [2] * 9 + [1] * 5


@given(st.lists(st.tuples(st.integers(0, 300), st.integers(0, 2)), min_size=1), st.integers(0, 90))
def test_each_day_is_rounded_up_once_and_each_interval_by_less_than_one(rows, percent):
    agents, day = np.array(rows).T
    rostered = rostered_by_day(agents, percent / 100, day, agents)
    assert (np.abs(rostered * (100 - percent) - agents * 100) < 100 - percent).all()
    for each in set(day):
        assert rostered[day == each].sum() == -(-100 * agents[day == each].sum() // (100 - percent))
