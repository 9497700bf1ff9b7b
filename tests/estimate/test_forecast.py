from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from benchmarks import forecast_accuracy as accuracy
from ccstats.estimate import draw_scenarios, expected_redials, forecast_calls
from ccstats.estimate.forecast.calls import count_band
from ccstats.estimate.forecast.horizon import future_intervals
from ccstats.holiday_calendar import holidays_between
from ccstats.warehouse import Workspace
from tests.estimate.synthetic import MONDAY, STEEP_CURVE, WEEK, volumes_of, weekly_rates


def day(number):
    return (MONDAY + number).item()


def next_week(calls, **options):
    """Forecast tables start with the last day of the data."""
    return forecast_calls(volumes_of(calls), **options).forecast.calls[1:]


@pytest.mark.parametrize(
    ("days", "calls_a_day", "tolerance"), [(14, 3000, 0.06), (70, 3000, 0.03), (70, 15, 0.35)]
)
def test_a_steady_week_is_recovered(days, calls_a_day, tolerance):
    rates = weekly_rates(days, calls_a_day)
    forecast = next_week(np.random.default_rng(1).poisson(rates))
    assert np.abs(forecast - rates[:7]).sum() / rates[:7].sum() < tolerance
    assert forecast.sum() == pytest.approx(rates[:7].sum(), rel=tolerance / 3)


@pytest.mark.parametrize("days", [14, 84])
def test_bands_cover_nine_in_ten_and_the_errors_are_split_truly(days):
    rng, inside, interval_cvs = np.random.default_rng(2), [], []
    for _ in range(25):
        level = np.exp(lfilter([0.06], [1, -0.6], rng.standard_normal(days + 7)))[:, None]
        calls = rng.poisson(weekly_rates(days + 7, 5000) * level * rng.gamma(100, 0.01, (days + 7, 48)))
        forecast = forecast_calls(volumes_of(calls[:days])).forecast
        is_open = forecast.is_open[1:]
        lower, upper = count_band(forecast.calls[1:][is_open], forecast.rate_cv[1:][is_open])
        inside.append((lower <= calls[days:][is_open]) & (calls[days:][is_open] <= upper))
        interval_cvs.append(forecast.interval_cv[1, 26])
    assert 0.87 <= np.concatenate(inside).mean() <= 0.94
    assert np.mean(interval_cvs) == pytest.approx(0.1, abs=0.02)


def test_pure_poisson_history_leaves_little_doubt_about_the_rate():
    forecast = forecast_calls(volumes_of(np.random.default_rng(3).poisson(weekly_rates(84, 3000)))).forecast
    assert forecast.day_cv[1:6].max() < 0.02
    assert forecast.interval_cv[1, 26] < 0.025


def test_outliers_outages_gaps_and_an_unfinished_day_do_not_move_the_forecast():
    rates = weekly_rates(67, 3000)
    calls = np.random.default_rng(4).poisson(rates).astype(float)
    calls[64] *= 3
    calls[58, 22:28] = 0
    calls[42:52] = calls[66, 27:] = np.nan
    fit = forecast_calls(volumes_of(calls))
    assert day(64) in fit.unusual_days
    assert fit.forecast.calls[1:] == pytest.approx(rates[4:11], rel=0.05, abs=4)


@pytest.mark.parametrize("days_since", [4, 8, 30])
def test_a_lasting_change_is_followed(days_since):
    rates = weekly_rates(84, 3000)
    rates[-days_since - 1 :] *= 1.4
    forecast = next_week(np.random.default_rng(5).poisson(rates))
    assert forecast.sum() == pytest.approx(1.4 * rates[:7].sum(), rel=0.04)


def test_a_change_only_days_old_is_doubted():
    rates = weekly_rates(84, 3000)
    rates[-5:] *= 1.4
    fit = forecast_calls(volumes_of(np.random.default_rng(5).poisson(rates)))
    assert str(day(79)) in fit.reason
    assert fit.forecast.day_cv[1] > 0.1


def test_the_lull_after_christmas_is_not_carried_into_january():
    rates = weekly_rates(359, 3000)
    rates[351:] *= 0.5
    calls = np.random.default_rng(6).poisson(rates).astype(float)
    calls[1:259] = np.nan
    holidays = holidays_between(day(0), day(380), "Europe/London")
    assert day(358) == date(2024, 12, 31)
    assert next_week(calls, holidays=holidays, days_ahead=14)[7:].sum() == pytest.approx(
        rates[:7].sum(), rel=0.05
    )


@pytest.mark.parametrize("minutes", [5, 240, 1440])
def test_any_interval_length_is_forecast(minutes):
    rates = np.outer(1000 * WEEK[np.arange(35) % 7], STEEP_CURVE.reshape(-1, minutes).sum(axis=1))
    forecast = next_week(np.random.default_rng(7).poisson(rates))
    assert forecast.sum(axis=1) == pytest.approx(1000 * WEEK, rel=0.08)


def test_growth_is_carried_six_weeks_ahead_with_widening_doubt():
    rates = weekly_rates(182, 3000) * 1.003 ** np.arange(182)[:, None]
    forecast = forecast_calls(
        volumes_of(np.random.default_rng(6).poisson(rates[:140])), days_ahead=42
    ).forecast
    assert forecast.calls[-7:].sum() == pytest.approx(rates[-7:].sum(), rel=0.06)
    assert forecast.day_cv[36] > 1.5 * forecast.day_cv[1]


@pytest.mark.parametrize("weekly_growth", [0.03, -0.03])
def test_steady_growth_over_eight_weeks_is_not_lagged_by_a_week(weekly_growth):
    rng, rates = np.random.default_rng(6), weekly_rates(63, 3000).sum(axis=1, keepdims=True)
    rates *= (1 + weekly_growth) ** (np.arange(63)[:, None] / 7)
    logs = [rng.poisson(rates[:56] * rng.normal(1, 0.03, (56, 1))) for _ in range(8)]
    weeks = [forecast_calls(volumes_of(calls)).forecast.calls[1:].sum() for calls in logs]
    assert np.mean(weeks) == pytest.approx(rates[56:].sum(), rel=0.015)


def test_a_billing_day_is_learnt():
    rates = weekly_rates(161, 3000)
    rates[[day(number).day == 12 for number in range(161)]] *= 1.3
    forecast = next_week(np.random.default_rng(7).poisson(rates[:154]))
    assert day(156).day == 12
    assert forecast.sum(axis=1) == pytest.approx(rates[154:].sum(axis=1), rel=0.06)


def test_holidays_are_learnt_and_closed_days_get_no_calls():
    rates = weekly_rates(91, 3000)
    rates[[16, 45, 59, 86]] *= 0.4
    holidays = {day(number): "Feast" for number in (16, 45, 59, 86)}
    forecast = next_week(
        np.random.default_rng(8).poisson(rates[:84]), holidays=holidays, closed_days=[day(88)]
    )
    rates[88] = 0
    assert forecast.sum(axis=1) == pytest.approx(rates[84:].sum(axis=1), rel=0.06)


def test_a_holiday_is_closed_only_if_that_same_holiday_was():
    calls = np.random.default_rng(9).poisson(weekly_rates(28, 3000)).astype(float)
    calls[9] = np.eye(48)[20]  # a stray call
    forecast = next_week(calls, holidays={day(9): "Feast", day(29): "Feast", day(31): "Another"})
    assert (forecast.sum(axis=1) > 0).tolist() == [True, False, True, True, True, True, False]


def test_first_attempts_leave_out_redials():
    rng, first = np.random.default_rng(10), weekly_rates(56, 3000)
    abandoned = 0.3 * first * (first > 200)
    calls = rng.poisson(first + expected_redials(abandoned.ravel(), 1800, 0.5, 600).reshape(first.shape))
    forecast = forecast_calls(volumes_of(calls, abandoned=abandoned), redials=(0.5, 600)).forecast
    assert forecast.calls[1:].sum() > 1.08 * first[:7].sum()
    assert forecast.first_attempts[1:].sum() == pytest.approx(first[:7].sum(), rel=0.01)
    assert np.abs(forecast.first_attempts[1:] - first[:7]).sum() / first[:7].sum() < 0.04


def test_handle_time_follows_the_time_of_day_and_a_recent_rise():
    rng = np.random.default_rng(11)
    calls = rng.poisson(weekly_rates(70, 3000))
    aht_s = np.outer(np.where(np.arange(70) < 49, 1, 1.2), np.where(np.arange(48) < 26, 180, 240))
    forecast = forecast_calls(volumes_of(calls, handled=calls, handle_s=rng.gamma(calls, aht_s))).forecast
    assert forecast.aht_s[2, [22, 30]] == pytest.approx([216, 288], rel=0.03)


@pytest.mark.parametrize(
    ("days", "calls_a_day", "reason"), [(3, 3000, "5 days"), (7, 1, "are needed|5 days")]
)
def test_too_little_history_is_declined(days, calls_a_day, reason):
    fit = forecast_calls(volumes_of(np.random.default_rng(12).poisson(weekly_rates(days, calls_a_day))))
    assert fit.forecast is None
    assert any(words in fit.reason for words in reason.split("|"))


@pytest.mark.parametrize(
    ("when", "minutes", "lengths"),
    [("2024-03-31", 30, [1] * 46), ("2024-10-27", 30, [1] * 50), ("2024-10-27", 240, [1.25] + [1] * 5)],
)
def test_intervals_follow_clock_changes(when, minutes, lengths):
    days = np.array([when], dtype="datetime64[D]")
    intervals = future_intervals(days, minutes, "Europe/London", datetime(2024, 1, 1, tzinfo=UTC))
    assert intervals["length"].tolist() == pytest.approx(lengths)


def test_scenarios_share_a_factor_within_a_day_only():
    forecast = pd.DataFrame(
        {"day": [1, 1, 2], "day_cv": 0.1, "interval_cv": 0.1, "aht_cv": [0.05, 0.05, None]}
    )
    volume, handle = draw_scenarios(forecast, np.random.default_rng(13), 40_000)
    assert volume.mean(axis=0) == pytest.approx(1, abs=0.003)
    assert np.cov(volume.T)[0] == pytest.approx([0.0201, 0.01, 0], abs=0.0006)
    assert handle.std(axis=0) == pytest.approx([0.05, 0.05, 0], abs=0.001)


def test_a_day_ahead_on_the_us_bank(real_data):
    counts = pd.read_csv(real_data / "us-bank-5min" / "bank_calls.csv", parse_dates=["interval_start"])
    rows = accuracy.day_ahead(counts, accuracy.US_ZONE)
    assert accuracy.mean_daily_rmse(rows, "four_week_average") == pytest.approx(22.4, abs=0.05)
    assert accuracy.mean_daily_rmse(rows, "calls") <= 18
    assert 0.87 <= accuracy.coverage(rows) <= 0.93


def test_a_week_ahead_on_the_anonymous_bank(bank_workspace):
    rows = accuracy.weeks_ahead(
        accuracy.warehouse_counts(Workspace(bank_workspace)), accuracy.BANK_ZONE, weeks=1
    )
    assert accuracy.mean_daily_rmse(rows, "calls") <= 0.97 * accuracy.mean_daily_rmse(
        rows, "four_week_average"
    )


@given(
    st.integers(0, 10_000),
    st.integers(1, 40),
    st.sampled_from([0.5, 3, 30, 1e6]),
    st.sampled_from([0, 0.3, 0.8]),
)
def test_any_history_gives_finite_figures_or_a_reason(seed, days, calls_a_day, missing):
    rng = np.random.default_rng(seed)
    calls = rng.poisson(weekly_rates(days, calls_a_day) * rng.lognormal(0, seed % 3, (days, 1))).astype(float)
    calls[1:][
        rng.random((days - 1, 48 if seed % 2 else 1)).repeat(1 if seed % 2 else 48, axis=1) < missing
    ] = np.nan
    volumes = volumes_of(calls, abandoned=calls // 2, handled=calls, handle_s=calls * 200)
    fit = forecast_calls(volumes, redials=(0.9, 900), holidays={day(seed % 45): "Feast"})
    assert fit.forecast or fit.reason
    if fit.forecast:
        assert np.isfinite(fit.forecast.rate_cv).all()
        assert (fit.forecast.first_attempts >= 0).all()
        assert (fit.forecast.first_attempts <= fit.forecast.calls).all()
        assert fit.forecast.calls.sum(axis=1).max() <= 5 * np.nansum(calls) + 10


@pytest.mark.parametrize(("days", "is_stated"), [(15, False), (21, True)])
def test_the_error_of_a_single_day_is_not_given_as_the_forecasts(days, is_stated):
    calls = np.random.default_rng(1).poisson(weekly_rates(days, 1000))
    assert (forecast_calls(volumes_of(calls)).day_error is not None) == is_stated
