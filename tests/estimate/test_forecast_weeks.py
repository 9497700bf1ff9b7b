"""The forecast of up to a year, on synthetic centres whose season, trend and holidays are known."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from benchmarks import year_ahead
from ccstats.errors import InputError
from ccstats.estimate import forecast_calls, forecast_weeks
from ccstats.holiday_calendar import holidays_between
from tests.estimate.synthetic import MONDAY, STEEP_CURVE, WEEK, volumes_of

YEAR = 364


def rates(days, *, season=0.25, growth=0.0, calls=2000):
    time = np.arange(days)
    return calls * WEEK[time % 7] * np.exp(season * np.sin(2 * np.pi * time / 365.25) + growth * time / 365)


def totals(true, seed=1):
    return volumes_of(np.random.default_rng(seed).poisson(true)[:, None].astype(float))


def by_week(days):
    return days.reshape(-1, 7).sum(axis=1)


def dates(rows):
    return (MONDAY + np.asarray(rows)).tolist()


def codes(forecast):
    return [note.code for note in forecast.notes]


@pytest.mark.parametrize("growth", [0, 0.15, -0.15])
def test_season_and_trend_are_recovered(growth):
    true = rates(4 * YEAR, growth=growth)
    forecast = forecast_weeks(totals(true[:-YEAR]))
    assert forecast.calls == pytest.approx(by_week(true[-YEAR:]), rel=0.03 + abs(growth) / 3)  # damped
    assert forecast.weeks[0] == MONDAY + 3 * YEAR
    assert not forecast.day_calls[:, 6].any()
    assert not forecast.notes


def test_bands_of_weeks_and_of_the_whole_year_cover_nine_in_ten():
    rng, weeks_inside, years_inside = np.random.default_rng(2), [], []
    for seed in range(40):
        spells = lfilter([0.03], [1, -0.8], rng.standard_normal(3 * YEAR))
        walk = np.cumsum(rng.normal(0, 0.006, 3 * YEAR))
        true = rates(3 * YEAR, growth=rng.normal(0, 0.08)) * np.exp(spells + walk)
        forecast, came = forecast_weeks(totals(true[:-YEAR], seed)), by_week(rng.poisson(true[-YEAR:]))
        weeks_inside.append((forecast.lower <= came) & (came <= forecast.upper))
        lower, upper = np.quantile(forecast.draw(rng, 400).sum(axis=1), [0.05, 0.95])
        years_inside.append(lower <= came.sum() <= upper)
    assert 0.85 <= np.mean(weeks_inside) <= 0.96
    assert np.mean(years_inside) >= 0.8


def test_under_a_year_the_season_is_said_to_be_unknown_and_the_band_is_wide():
    true = rates(2 * YEAR, season=0)
    short, long = forecast_weeks(totals(true[: 20 * 7])), forecast_weeks(totals(true))
    assert codes(short) == ["season_unknown"]
    assert short.calls == pytest.approx(by_week(true[:YEAR]), rel=0.03)
    assert short.upper[15] / short.calls[15] > 1.25 > long.upper[15] / long.calls[15]


def test_holidays_move_with_the_calendar_and_closed_days_have_no_calls():
    true = rates(4 * YEAR)
    holidays = holidays_between(*dates([0, 4 * YEAR]), "Europe/Berlin")
    names = np.array([holidays.get(day, "") for day in dates(range(4 * YEAR))])
    true[np.isin(names, ["Good Friday", "Easter Monday"])] *= 0.3
    true[names == "Ascension Day"] = 0
    true[3 * YEAR + 30] = 0
    forecast = forecast_weeks(totals(true[:-YEAR]), holidays=holidays, closed_days=dates([3 * YEAR + 30]))
    assert (names[-YEAR:] == "Easter Monday").any()
    assert forecast.day_calls.ravel() == pytest.approx(true[-YEAR:], rel=0.15)


def test_a_billing_day_swells_its_week_and_keeps_its_peak():
    true = rates(3 * YEAR)
    true[[day.day == 12 for day in dates(range(3 * YEAR))]] *= 2
    past = totals(true[:-YEAR])
    assert forecast_weeks(past).calls == pytest.approx(by_week(true[-YEAR:]), rel=0.05)
    daily = forecast_calls(past.last(392), earlier=past, days_ahead=56).forecast
    assert daily.calls[1:, 0] == pytest.approx(true[-YEAR:][:56], rel=0.08)


@pytest.mark.parametrize("campaign", [slice(-35, None), slice(-350, -290)])
def test_ignored_days_teach_nothing(campaign):
    true = rates(2 * YEAR + 56)
    past, rows = true[:-56].copy(), np.arange(2 * YEAR)[campaign]
    past[rows] *= 1.6
    volumes = totals(past)
    weekly = forecast_weeks(volumes, weeks=8, ignored_days=dates(rows))
    daily = forecast_calls(volumes.last(392), earlier=volumes, days_ahead=56, ignored_days=dates(rows))
    assert weekly.calls == pytest.approx(by_week(true[-56:]), rel=0.04)
    assert by_week(daily.forecast.calls[1:, 0]) == pytest.approx(by_week(true[-56:]), rel=0.06)
    assert not weekly.notes


@pytest.mark.parametrize("step", [0.5, 1.5])
@pytest.mark.parametrize("weeks_ago", [20, 60])
def test_a_step_in_level_is_neither_a_trend_nor_a_season(step, weeks_ago):
    true = rates(4 * YEAR)
    true[-YEAR - 7 * weeks_ago :] *= step
    assert forecast_weeks(totals(true[:-YEAR])).calls == pytest.approx(by_week(true[-YEAR:]), rel=0.06)


def test_a_step_of_three_weeks_ago_may_last_or_pass():
    true = rates(4 * YEAR + 63)
    past, usual = true[:-YEAR].copy(), by_week(true[-YEAR:])
    past[-21:] *= 1.5
    forecast = forecast_weeks(totals(past))
    assert codes(forecast) == ["recent_step"]
    assert forecast.calls[0] == pytest.approx(1.5 * usual[0], rel=0.07)
    assert forecast.lower[30] < usual[30] < 1.5 * usual[30] < forecast.upper[30]


@pytest.mark.parametrize("days_ago", [4, 10, 17, 24])
def test_the_years_before_do_not_undo_a_fresh_step_in_the_daily_forecast(days_ago):
    true = rates(2 * YEAR + 63)
    true[-7 - days_ago :] *= 1.6
    past = totals(true[:-7])
    daily = forecast_calls(past.last(392), earlier=past).forecast
    assert daily.calls[1:].sum() == pytest.approx(true[-7:].sum(), rel=0.05)


def test_intervals_with_an_unfinished_day_join_earlier_totals_and_give_the_daily_forecast_its_season():
    true = rates(2 * YEAR + 91)
    calls = np.random.default_rng(3).poisson(np.outer(true[:-91], STEEP_CURVE.reshape(24, 60).sum(axis=1)))
    calls = calls.astype(float)
    earlier = volumes_of(calls[:-70].sum(axis=1, keepdims=True))
    calls[-2, 12:] = calls[-9, 15:] = np.nan
    recent, weeks = volumes_of(calls).last(70), by_week(true[-91:])
    assert forecast_weeks(recent, weeks=13, earlier=earlier).calls == pytest.approx(weeks, rel=0.03)
    daily = forecast_calls(recent, earlier=earlier, days_ahead=91).forecast
    assert by_week(daily.calls[1:].sum(axis=1)) == pytest.approx(weeks, rel=0.04)


def test_under_a_year_of_earlier_totals_leaves_the_daily_forecast_as_it_is():
    past = totals(rates(350))
    alone, joined = (forecast_calls(past.last(70), earlier=each).forecast for each in (None, past))
    assert (alone.calls == joined.calls).all()


@settings(max_examples=15)
@given(st.integers(0, 9999), st.integers(0, 440), st.sampled_from([0.3, 5, 1e6]), st.sampled_from([0, 0.7]))
def test_any_earlier_totals_give_a_finite_daily_forecast(seed, started, calls, missing):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rates(450, calls=calls) * rng.lognormal(0, seed % 3 / 2, 450)).astype(float)
    counts[1:started] = [0, np.nan][seed % 2]
    counts[1:][rng.random(449) < missing] = np.nan
    past = volumes_of(counts[:, None])
    fit = forecast_calls(past.last(70), earlier=past, days_ahead=30)
    assert fit.reason if fit.forecast is None else fit.forecast.calls.max() <= 10 * np.nanmax(counts)


@pytest.mark.parametrize("rival", [year_ahead.last_year_scaled, year_ahead.mstl])
def test_the_benchmarks_rivals_recover_a_plain_season(rival):
    true = rates(3 * YEAR + 14)
    past = pd.Series(np.random.default_rng(4).poisson(true[:-YEAR]), dtype=float)
    assert rival(past) == pytest.approx(by_week(true[-YEAR:]), rel=0.06)


def test_too_short_a_history_or_too_late_a_start_is_refused():
    with pytest.raises(InputError, match="needs 4 weeks"):
        forecast_weeks(totals(rates(20)))
    with pytest.raises(InputError, match="first_day"):
        forecast_weeks(totals(rates(70)), first_day=dates([200])[0])


@settings(max_examples=30)
@given(st.integers(0, 9999), st.integers(1, 800), st.sampled_from([0.3, 5, 1e6]), st.sampled_from([0, 0.7]))
def test_any_history_gives_an_ordered_band_or_a_clear_error(seed, days, calls, missing):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rates(days, calls=calls) * rng.lognormal(0, seed % 3 / 2, days)).astype(float)
    counts[1:][rng.random(days - 1) < missing] = np.nan
    try:
        forecast = forecast_weeks(volumes_of(counts[:, None]))
    except InputError:
        assert days < 100 or calls < 1
        return
    assert ((forecast.lower <= forecast.calls) & (forecast.calls <= forecast.upper)).all()
    assert forecast.calls.max() <= 70 * np.nanmax(counts)
    assert np.isfinite(forecast.draw(rng, 2)).all()
