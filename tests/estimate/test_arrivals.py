import numpy as np
import pytest

from ccstats.estimate.arrivals.opening_hours import as_stretches, from_stretches, infer_opening_hours
from ccstats.estimate.arrivals.rates import arrival_rates, fit_arrivals, spacing_p_value
from tests.estimate.synthetic import STEEP_CURVE, arrival_times, volumes_of, weekly_rates

OFFICE_HOURS = [[day, 480, 1080] for day in range(1, 7)]


def fitted(calls):
    return fit_arrivals(volumes_of(calls), np.ones(len(calls), dtype=bool))


def test_rates_and_their_intervals_recover_the_curve():
    rng, rates = np.random.default_rng(1), weekly_rates(84, 3000)
    volumes = volumes_of(rng.poisson(rates))
    found = arrival_rates(volumes.while_open(infer_opening_hours(volumes)))
    truth = 2 * rates[found["weekday"] - 1, found["minute"] // 30]
    assert len(found) == 6 * 20
    assert 0.9 <= ((found["lower"] <= truth) & (truth <= found["upper"])).mean() <= 0.99


def test_poisson_counts_pass_the_test():
    fit = fitted(np.random.default_rng(2).poisson(weekly_rates(84, 3000)))
    assert fit.is_poisson
    assert (fit.dispersion, fit.within_day_dispersion) == pytest.approx(
        (1, 1), abs=3 * fit.within_day_dispersion_se
    )
    assert fit.day_cv < 0.012


def test_busy_days_are_told_from_overdispersion_within_the_day():
    rng, rates = np.random.default_rng(3), weekly_rates(168, 3000)
    busy_days = fitted(rng.poisson(rates * rng.gamma(100, 0.01, (168, 1))))
    assert busy_days.day_cv == pytest.approx(0.1, abs=0.015)
    assert busy_days.dispersion > 2
    assert busy_days.is_poisson
    pairs = fitted(2 * rng.poisson(rates))
    assert pairs.within_day_dispersion == pytest.approx(2, abs=3 * pairs.within_day_dispersion_se)
    assert not pairs.is_poisson


def test_spacing_passes_whole_second_poisson_times_and_fails_bursts():
    rng = np.random.default_rng(4)
    time_s = arrival_times(np.outer(np.full(10, 3000), STEEP_CURVE), rng)
    assert spacing_p_value(time_s, rng) > 0.05
    assert spacing_p_value(np.append(time_s, time_s[::8] + 1), rng) < 0.001


def hours(calls, **measures):
    return as_stretches(infer_opening_hours(volumes_of(calls, **measures))).to_numpy().tolist()


def test_opening_hours_follow_answers_not_calls_at_night():
    rng = np.random.default_rng(5)
    answered = rng.poisson(weekly_rates(56, 3000))
    answered[::3, 15] = answered[10, 4] = 1
    answered[6::7] = 0
    assert hours(answered + rng.poisson(2, answered.shape), answered=answered) == OFFICE_HOURS


@pytest.mark.parametrize("days", [14, 56])
def test_stray_answers_do_not_open_a_lone_interval(days):
    rng = np.random.default_rng(5)
    calls = rng.poisson(weekly_rates(days, 3000))
    calls[5::7, 26:] = 0
    calls[np.arange(days) % 7 < 5, 36] = rng.poisson(0.5, days // 7 * 5)  # agents who stay late
    calls[3, 6] = 1
    assert [row[:2] for row in hours(calls)] == [row[:2] for row in OFFICE_HOURS]


def test_a_lunch_break_is_closed():
    calls = np.random.default_rng(6).poisson(weekly_rates(28, 1000))
    calls[:, 25:27] = 0
    assert hours(calls)[:2] == [[1, 480, 750], [1, 810, 1080]]


@pytest.mark.parametrize("night_calls", [0.15, 0.5])
def test_quiet_nights_of_a_centre_that_never_closes_stay_open(night_calls):
    rates = night_calls + np.tile(weekly_rates(1, 200), (56, 1))
    assert infer_opening_hours(volumes_of(np.random.default_rng(7).poisson(rates))).mean() > 0.98


@pytest.mark.parametrize("days", [14, 56])
def test_a_tiny_team_has_no_holes_in_its_day(days):
    rates = 0.6 * (weekly_rates(days, 1) > 0)
    is_open = infer_opening_hours(volumes_of(np.random.default_rng(8).poisson(rates)))
    assert (is_open != (rates[:7] > 0)).sum() <= 3


def test_new_hours_are_adopted_after_two_weeks():
    calls = np.random.default_rng(9).poisson(20 * (weekly_rates(56, 1) > 0))
    calls[-14:] = np.roll(calls[-14:], 4, axis=1)
    assert hours(calls) == [[day, 600, 1200] for day in range(1, 7)]


def test_christmas_and_new_year_do_not_close_their_weekday():
    calls = np.random.default_rng(9).poisson(weekly_rates(364, 3000))
    calls[[352, 359]] = 0  # 25 December and 1 January
    assert hours(calls) == OFFICE_HOURS


def test_stretches_convert_both_ways():
    is_open = np.random.default_rng(10).random((7, 48)) < 0.5
    assert (from_stretches(as_stretches(is_open).to_numpy(), 30) == is_open).all()
