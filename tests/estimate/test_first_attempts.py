"""A team in crisis: its redials must not pass for bursts, or for demand that is hard to forecast."""

from dataclasses import replace

import numpy as np
import pytest

from ccstats.estimate import Estimate, forecast_calls, planning_peakedness
from ccstats.estimate.arrivals.net_peakedness import Arrivals, Redials, daily_peakedness
from ccstats.estimate.forecast.horizon import by_interval, future_intervals
from ccstats.plan import TeamModel
from ccstats.queueing import Exponential
from ccstats.simulate import CallType, Centre, Pool, simulate_log
from tests.estimate.synthetic import volumes_of_times

DAYS, CALLS_PER_HOUR, DAY_CV = 56, 300, 0.03
REDIALS = Redials(0.7, ((1.0, 60.0),))


def crisis(peakedness=1.0):
    """The counts and single calls of a team with 12 agents for 15 erlangs, open from 08:00 to 16:00."""
    hours = np.arange(DAYS * 48) % 48 / 2
    is_open = (hours >= 8) & (hours < 16)
    kind = CallType(
        name="calls",
        calls_per_hour=CALLS_PER_HOUR * is_open,
        peakedness=peakedness,
        aht_s=180,
        patience=Exponential(90),
        redial_probability=REDIALS.probability,
        redial_delays=REDIALS.delays,
    )
    centre = Centre(types=[kind], pools=[Pool(name="a", agents=12)], interval_s=1800, day_cv=DAY_CV)
    calls = simulate_log(centre, seed=1).calls
    calls = calls[calls["arrived_s"] % 86400 < 16 * 3600]
    time_s, gone = calls["arrived_s"].to_numpy(), (calls["outcome"] == "abandoned").to_numpy()
    volumes = replace(volumes_of_times(time_s, DAYS), abandoned=volumes_of_times(time_s[gone], DAYS).calls)
    return volumes, Arrivals(
        time_s, np.full(len(time_s), np.nan), (time_s + calls["wait_s"].to_numpy())[gone]
    )


def test_only_the_bursts_of_first_attempts_are_left_for_plans():
    def z(peakedness, redials, **options):
        volumes, arrivals = crisis(peakedness)
        days = daily_peakedness(volumes, np.ones(DAYS, bool), 180, arrivals, redials)
        return planning_peakedness(days, **options).value

    assert z(1, REDIALS) > 1.3
    assert z(1, REDIALS, first_attempts=True) == 1
    # Of a peakedness of 2 in bursts of one handle time, a quarter shows in the half-hours' counts.
    assert z(2, REDIALS, first_attempts=True) == pytest.approx(1.75, abs=0.12)


def test_a_plan_allows_for_the_error_of_first_attempts_alone():
    volumes, _ = crisis()
    forecast = forecast_calls(volumes, redials=(0.7, 60)).forecast
    rows = by_interval(forecast, future_intervals(forecast.days, 30, "UTC", f"{forecast.days[1]} 00:00Z"))
    demand = TeamModel(forecast=rows, aht_s=Estimate(180)).demand
    assert demand["first_attempts"].mean() == pytest.approx(CALLS_PER_HOUR / 2, rel=0.02)
    assert rows["day_cv"].mean() > 2 * DAY_CV and rows["interval_cv"].mean() > 0.1
    assert demand["day_cv"].mean() == pytest.approx(DAY_CV, abs=0.012)
    assert demand["interval_cv"].mean() < 0.04
