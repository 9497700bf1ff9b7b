"""Changes of hours and of the working week, holiday weeks and shutdowns, on synthetic counts."""

from datetime import date

import numpy as np
import pytest

from ccstats.estimate import forecast_calls
from ccstats.holiday_calendar import holidays_between
from tests.estimate.synthetic import MONDAY, volumes_of

WEEKDAYS = (1, 1, 1, 1, 1, 0, 0)


def day(number):
    return (MONDAY + number).item()


def week(opens=9, closes=17, days=WEEKDAYS, per_hour=40):
    """Expected calls by weekday and half-hour."""
    hours = np.arange(48) / 2
    return np.outer(days, (hours >= opens) & (hours < closes)) * per_hour / 2


def history(*spans, seed=0, leave_out_zeros=False):
    """From pairs of a week's rates and how many weeks they last."""
    rates = np.vstack([np.tile(rates, (weeks, 1)) for rates, weeks in spans])
    calls = np.random.default_rng(seed).poisson(rates).astype(float)
    if leave_out_zeros:
        calls[:-1][rates[:-1] == 0] = np.nan
    return calls


def next_week(calls, **options):
    return forecast_calls(volumes_of(calls), **options).forecast.calls[1:]


CHANGES = {
    "Friday and Sunday swap": (
        week(days=(1, 1, 1, 1, 0.08, 0.08, 1)),
        week(days=(1, 1, 1, 1, 1, 0.08, 0.08)),
    ),
    "a busy day goes quiet": (week(), week(days=(1, 1, 0.4, 1, 1, 0, 0))),
    "Saturday opens": (week(), week(days=(1, 1, 1, 1, 1, 0.6, 0))),
    "Friday closes": (week(), week(days=(1, 1, 1, 1, 0, 0, 0))),
    "three days close": (week(days=[1] * 7), week(days=(1, 1, 1, 1, 0, 0, 0))),
    "longer hours bring calls": (week(), week(closes=20)),
    "longer hours spread them": (week(), week(8, 20, per_hour=80 / 3)),
    "shorter hours lose calls": (week(), week(closes=15)),
    "shorter hours crowd them": (week(), week(10, 15, per_hour=64)),
    "the day moves": (week(), week(12, 20)),
}


@pytest.mark.parametrize("weeks_since", [2, 5])
@pytest.mark.parametrize("change", CHANGES)
def test_a_lasting_change_of_the_week_is_followed_within_two_weeks(change, weeks_since):
    before, after = CHANGES[change]
    calls = history((before, 14), (after, weeks_since), leave_out_zeros=weeks_since == 2 and len(change) % 2)
    fit = forecast_calls(volumes_of(calls))
    assert (fit.forecast.is_open[1:] == (after > 0)).all()
    assert fit.forecast.calls[1:].sum(axis=1) == pytest.approx(after.sum(axis=1), rel=0.12, abs=10)
    assert np.abs(fit.forecast.calls[1:] - after).sum() < 0.1 * after.sum()
    if weeks_since == 2 and change != "Saturday opens":
        assert fit.reason.code == "working_week_changed"


def test_a_small_centre_that_closes_earlier_is_followed_from_all_its_weekdays():
    calls = history((week(per_hour=3), 10), (week(closes=15, per_hour=3), 2))
    assert not forecast_calls(volumes_of(calls)).forecast.is_open[:, 30:].any()


@pytest.mark.parametrize("per_hour", [2, 10, 300])
def test_a_steady_week_never_changes(per_hour):
    for seed in range(4):
        calls = history((week(per_hour=per_hour), 12), seed=seed)
        fit = forecast_calls(volumes_of(calls))
        assert fit.reason is None
        assert (fit.forecast.is_open[1:] == (week() > 0)).mean() > 0.99


def test_one_odd_week_is_no_change():
    calls = history((week(), 12), (week(closes=13, days=(1, 1, 1, 1, 0, 1, 0)), 1))
    assert (forecast_calls(volumes_of(calls)).forecast.is_open[1:] == (week() > 0)).all()


def test_two_holidays_on_one_weekday_are_no_change():
    calls = history((week(), 10), (week(days=(0, 1, 1, 1, 1, 0, 0)), 2))
    forecast = next_week(calls, holidays={day(70): "Feast", day(77): "Another"})
    assert forecast.sum(axis=1) == pytest.approx(week().sum(axis=1), rel=0.08)


@pytest.mark.parametrize("zone", ["Europe/London", "UTC"])
@pytest.mark.parametrize("last_day", [date(2024, 12, 27), date(2024, 12, 31), date(2025, 1, 3)])
def test_the_lull_at_the_years_end_is_no_change_with_or_without_a_holiday_calendar(zone, last_day):
    days = (last_day - day(0)).days + 1
    calls = history((week(days=(1, 1, 1, 1, 1, 0.3, 0.3), per_hour=300), 52))[:days]
    calls[350:360] = np.round(calls[350:360] * 0.45)
    calls[1:260] = np.nan
    holidays = holidays_between(day(0), day(400), zone)
    fit = forecast_calls(volumes_of(calls), holidays=holidays, days_ahead=378 - days)
    assert fit.forecast.calls[-7:].sum() == pytest.approx(5.6 * 2400, rel=0.06)
    assert fit.reason is None


def test_the_week_before_easter_is_no_change():
    calls = history((week(per_hour=300), 11), (week(days=(0.7, 0.7, 0.7, 0.6, 0, 0, 0), per_hour=300), 1))
    holidays = {day(81): "Good Friday", day(84): "Easter Monday"}
    forecast = next_week(calls, holidays=holidays, days_ahead=14)
    assert forecast[7:].sum() == pytest.approx(5 * 2400, rel=0.05)


@pytest.mark.parametrize(("weeks_shut", "weeks_since"), [(1, 0), (2, 0), (3, 0), (2, 1), (5, 1)])
@pytest.mark.parametrize("is_listed", [False, True])
def test_a_shutdown_changes_neither_the_level_nor_the_hours(weeks_shut, weeks_since, is_listed):
    calls = history((week(), 10), (week(per_hour=0.2), weeks_shut), (week(), weeks_since))
    listed = [day(70 + number) for number in range(7 * weeks_shut)] * is_listed
    fit = forecast_calls(volumes_of(calls), closed_days=listed)
    assert fit.forecast.calls[1:].sum(axis=1) == pytest.approx(week().sum(axis=1), rel=0.08)
    assert (getattr(fit.reason, "code", None) == "shutdown") == (not is_listed and not weeks_since)


@pytest.mark.parametrize(
    ("shut", "is_closed"), [((1, 1, 1), True), ((0, 0, 0), False), ((1, 0, 0), False), ((1, 0, 1), False)]
)
def test_a_new_public_holiday_is_closed_if_the_earlier_ones_were(shut, is_closed):
    calls = history((week(), 12))
    calls[[7, 28, 56]] *= 1 - np.array(shut)[:, None]
    holidays = {
        day(7): "Spring",
        day(28): "Summer",
        day(56): "Autumn",
        day(87): "Year end, eve",
        day(88): "Winter",
    }
    assert next_week(calls, holidays=holidays).any(axis=1)[:5].tolist() == [True] * 4 + [not is_closed]


def row(when):
    return (date.fromisoformat(when) - day(0)).days


@pytest.mark.parametrize(
    ("zone", "monday"), [("US/Eastern", "2024-11-25"), ("Europe/Rome", "2024-08-12"), ("GB", "2024-08-26")]
)
def test_the_lull_of_a_holiday_week_ends_with_it(zone, monday):
    calls = history((week(per_hour=300), 52))[: row(monday) + 7]
    calls[-7:] = np.round(0.5 * calls[-7:])
    fit = forecast_calls(volumes_of(calls).last(70), holidays=holidays_between(day(0), day(0), zone))
    assert fit.forecast.calls[1:6].sum(axis=1) == pytest.approx([2400] * 5, rel=0.08)
    assert fit.reason is None


@pytest.mark.parametrize("was_shut", [False, True])
def test_a_first_christmas_follows_a_single_earlier_holiday(was_shut):
    calls = history((week(), 50))
    calls[row("2024-08-26")] *= not was_shut
    holidays = holidays_between(day(0), day(0), "Europe/London")
    forecast = forecast_calls(volumes_of(calls).last(140), holidays=holidays).forecast
    assert forecast.is_open[1:4].any(axis=1).tolist() == [True, True, not was_shut]


def test_a_break_at_the_years_end_takes_in_the_days_that_were_a_weekend_last_time():
    calls = history((week(), 102))
    calls[row("2024-12-25") : row("2025-01-02")] = 0
    holidays = holidays_between(day(0), day(800), "Europe/London")
    forecast = forecast_calls(volumes_of(calls).last(392), holidays=holidays, days_ahead=12).forecast
    open_days = forecast.days[forecast.is_open.any(axis=1)].astype(str).tolist()
    assert open_days == ["2025-12-22", "2025-12-23", "2025-12-24", "2026-01-02"]
