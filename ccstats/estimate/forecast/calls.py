"""Forecasts calls and handle time by interval: each day's level times its shape."""

from calendar import day_name
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from ccstats.notes import Flag, Note
from ccstats.queueing.checks import checked

from ..arrivals.opening_hours import infer_opening_hours
from ..callers.redials import expected_redials
from ..silences import MAX_SHUTDOWN_DAYS
from ..uncertainty import Estimate, Flags, Floats
from ..volumes import Days, Integers, Volumes, by_weekday, weekdays
from .day_level import DayLevels, fit_day_levels
from .day_shape import DayShapes, fit_day_shapes
from .season import season_factors
from .special_days import Calendar
from .whole_days import WholeDays, is_listed

MIN_DAYS = 5
MIN_CALLS = 10
HANDLE_HISTORY_DAYS = 112
VALIDATION_DAYS = 84
RECENT_CHANGE_DAYS = 28
# Added before taking logs: large volumes then move in proportion, and small ones, with zeros, linearly.
_OFFSET = 10.0
# With this share of redials, and this many calls to an interval, first attempts get a forecast of their own.
_MANY_REDIALS, _MIN_MEAN_CALLS = 0.02, 5


@dataclass(frozen=True)
class Forecast:
    """Tables of the days to come by intervals of the local clock.

    Attributes:
        days: The date of each row.
        is_open: Whether each interval is open.
        calls: The calls expected, with redials; 0 where closed.
        first_attempts: The same without redials.
        day_cv: By day, the relative standard error of the rate that all its intervals share.
        interval_cv: The further relative standard error of each interval's rate, without Poisson noise.
        aht_s: The mean handle time expected, in seconds; NaN if the history has too few.
        aht_cv: By day, its relative standard error.
        four_week_average: The mean calls of the last four like weekdays: the baseline to beat.
        redial_day_cv: The part of `day_cv` that comes from redials, so that first attempts lack it; or None.
        redial_interval_cv: The same for `interval_cv`. Squares add up.
    """

    days: Days
    is_open: Flags
    calls: Floats
    first_attempts: Floats
    day_cv: Floats
    interval_cv: Floats
    aht_s: Floats
    aht_cv: Floats
    four_week_average: Floats
    redial_day_cv: Floats | None = None
    redial_interval_cv: Floats | None = None

    @property
    def rate_cv(self) -> Floats:
        """Both errors of each interval's rate together."""
        return np.sqrt((1 + self.day_cv[:, None] ** 2) * (1 + self.interval_cv**2) - 1)


@dataclass(frozen=True)
class ForecastFit:
    """A forecast, and how well its method did on the history.

    Attributes:
        days: The days of history with data.
        forecast: The forecast; None if there is too little data.
        unusual_days: The days that were given little weight as outliers.
        day_error: A week ahead from a rolling origin, the absolute errors of day totals over their sum.
        four_week_day_error: The same for the mean of the last four like weekdays.
        reason: Why there is no forecast or, beside one, why it is weak.
    """

    days: int
    forecast: Forecast | None = None
    unusual_days: list[date] = field(default_factory=list)
    day_error: float | None = None
    four_week_day_error: float | None = None
    reason: str | None = None


def forecast_calls(
    volumes: Volumes,
    *,
    days_ahead: int = 7,
    is_open: Flags | None = None,
    holidays: Mapping[date, str] | None = None,
    closed_days: Collection[date] = (),
    redials: tuple[float, float] | None = None,
    handle_cv: float = 1.0,
    earlier: Volumes | None = None,
    ignored_days: Collection[date] = (),
) -> ForecastFit:
    """Forecast calls and handle time for each interval: each day's volume times its shape.

    Args:
        volumes: The history. Its last day, which may be unfinished, is the first of the forecast.
        days_ahead: The days to forecast after that one.
        is_open: Flags by weekday, from Monday, and interval; inferred if not given.
        holidays: Their names by date, past and future.
        closed_days: Days on which the centre is closed although their weekday is open.
        redials: The chance of a redial after a hang-up, and its mean delay in seconds.
        handle_cv: The coefficient of variation of single handle times.
        earlier: Any history before `volumes`, such as daily totals. It teaches the season and the trend.
        ignored_days: Past days to learn nothing from, such as those of a campaign.

    Returns:
        The forecast with its errors on past days, or the reason why there is none.

    Example:
        >>> import numpy as np, pandas as pd
        >>> from ccstats.estimate import Volumes, forecast_calls
        >>> hours = pd.date_range("2025-01-06", periods=28 * 24, freq="h")
        >>> calls = np.random.default_rng(1).poisson(np.where(hours.weekday < 5, 50, 25))
        >>> counts = pd.DataFrame({"interval_start": hours, "calls": calls})
        >>> forecast = forecast_calls(Volumes.from_counts(counts, interval_minutes=60)).forecast
        >>> forecast.calls[1:].sum(axis=1).round(-2).tolist()
        [1200.0, 1200.0, 1200.0, 1200.0, 1200.0, 600.0, 600.0]
    """
    checked("days_ahead", days_ahead, minimum=1, maximum=366)
    is_open = infer_opening_hours(volumes, {*(holidays or ()), *closed_days}) if is_open is None else is_open
    ever_seen = by_weekday(np.isfinite(volumes.calls), volumes.weekdays) > 0
    unseen_hours = (is_open & ~ever_seen).sum() * volumes.interval_s / 3600
    is_open = is_open & ever_seen
    history = volumes.while_open(is_open)
    calendar = Calendar.of(volumes, is_open, days_ahead, holidays or {}, closed_days)
    skipped = calendar.is_closed[: len(history.days)] | is_listed(history.days, ignored_days)
    history = history.only(~skipped[:, None])
    days = int(history.has_data.sum())
    if reason := _why_no_forecast(history, skipped):
        return ForecastFit(days, reason=reason)

    ahead = np.arange(len(history.days) - 1, len(calendar.days))
    will_open = is_open[weekdays(calendar.days[ahead])] & ~calendar.is_closed[ahead, None]
    shapes = fit_day_shapes(history.calls, is_open, calendar, ahead)
    totals = _DayTotals.of(history, shapes.weekly_shares, calendar.like)
    figures = totals.figures(history.calls)
    levels = fit_day_levels(
        figures, totals.noise, calendar, totals.seen, ahead, typical_sd=0.08, free_weekdays=True
    )
    day_calls = totals.calls(levels.weights @ figures, ahead, levels.ordinary_variance)
    expected = day_calls[:, None] * shapes.shares * will_open

    aht_s, aht_cv = _handle_times(history, calendar, ahead, handle_cv)
    forecast = Forecast(
        days=calendar.days[ahead],
        is_open=will_open,
        calls=expected,
        first_attempts=expected,
        day_cv=_day_cv(levels),
        interval_cv=_interval_cv(shapes, expected),
        aht_s=aht_s,
        aht_cv=aht_cv,
        four_week_average=_four_week_average(volumes)[weekdays(calendar.days[ahead])],
    )
    if redials is not None and redials[0] > 0:
        again = expected_redials(volumes.abandoned.ravel(), volumes.interval_s, *redials)
        again = np.where(np.isnan(history.calls), np.nan, again.reshape(history.calls.shape))
        calls = history.calls[history.calls > 0]
        if np.nansum(again) >= _MANY_REDIALS * calls.sum() and calls.mean() >= _MIN_MEAN_CALLS:
            forecast = _with_own_first_attempts(forecast, history, again, redials[0], is_open, calendar)
        else:
            first = totals.figures(history.calls - again)
            day_first = totals.calls(levels.weights @ first, ahead, levels.ordinary_variance)
            first_attempts = _first_attempts(expected, day_first / day_calls, history.calls, again)
            forecast = replace(forecast, first_attempts=first_attempts)
    if volumes.days[-1] - (earlier or volumes).days[0] >= np.timedelta64(364, "D"):
        years = WholeDays.of(volumes, earlier, is_open, days_ahead, holidays or {}, closed_days, ignored_days)
        season = season_factors(expected.sum(axis=1), years)[:, None]
        forecast = replace(forecast, calls=expected * season, first_attempts=forecast.first_attempts * season)
    predicted = figures - levels.week_ahead_errors(figures, totals.seen)
    past = totals.calls(predicted, totals.seen, levels.ordinary_variance)
    unusual = history.days[totals.seen[levels.is_unusual]].tolist()
    reason = _what_changed(calendar, len(history.days)) or _why_weak(history, unseen_hours)
    if levels.recent_shift:
        since = history.days[totals.seen[levels.recent_shift]]
        text = f"The volume changed sharply on {since}, and the forecast assumes that the change will last."
        reason = Flag("level_shift", text)
    return ForecastFit(days, forecast, unusual, *totals.errors(history.calls, past), reason)


def forecast_with_estimates(
    volumes: Volumes,
    redial_probability: Estimate,
    redial_delay_s: Estimate,
    handle_cv: Estimate,
    **options: Any,
) -> ForecastFit:
    """`forecast_calls` with its other `options`, from estimates that may have no value.

    Counts may show that callers redial but not how soon. The delay is then taken as half an interval,
    since redials left among the first attempts would be planned for twice.
    """
    probability, delay_s = redial_probability.or_else(0), redial_delay_s.or_else(volumes.interval_s / 2)
    return forecast_calls(volumes, redials=(probability, delay_s), handle_cv=handle_cv.or_else(1), **options)


@dataclass(frozen=True)
class _DayTotals:
    """Turns the totals of days into figures around 0, and back. A partial day is scaled up to a whole one."""

    seen: Integers
    covered: Floats
    usual: Floats
    """For each day of the calendar, the mean total of the days like it."""

    @classmethod
    def of(cls, history: Volumes, weekly_shares: Floats, like: Integers) -> "_DayTotals":
        covered = (weekly_shares[history.weekdays] * np.isfinite(history.calls)).sum(axis=1)
        seen = np.flatnonzero(covered > 0.25 * covered.max())
        totals = np.bincount(like[seen], np.nansum(history.calls[seen], axis=1), like.max() + 1)
        days = np.bincount(like[seen], covered[seen], like.max() + 1)
        usual = np.where(days > 0, (totals + 0.1) / np.maximum(days, 1e-9), totals.sum() / days.sum())
        return cls(seen, covered[seen], usual[like])

    def _totals(self, calls: Floats) -> Floats:
        return np.maximum(np.nansum(calls[self.seen], axis=1), 0) / self.covered

    @property
    def noise(self) -> Floats:
        """The sampling variance of each day's figure."""
        return 1 / (self.usual[self.seen] * self.covered) + (0.1 * (1 - self.covered)) ** 2

    def figures(self, calls: Floats) -> Floats:
        """The log of each day's total over its weekday's usual one, which the level model forecasts."""
        usual = self.usual[self.seen]
        logs = np.log((self._totals(calls) + _OFFSET) / (usual + _OFFSET))
        return np.asarray(logs * (usual + _OFFSET) / usual)

    def calls(self, figures: Floats, days: Integers, variance: float) -> Floats:
        """Turn `figures` back into mean calls, which lie above the medians that the figures stand for."""
        usual = self.usual[days]
        pace = usual / (usual + _OFFSET)
        logs = pace * np.clip(figures, -20, 20) + pace**2 * (min(variance, 0.25) + 1 / usual) / 2
        return np.maximum((usual + _OFFSET) * np.exp(logs) - _OFFSET, 0.02 * usual)

    def errors(self, calls: Floats, predicted: Floats) -> tuple[float | None, float | None]:
        """Our relative error on recent days, and that of the mean of the four like weekdays before each."""
        totals = self._totals(calls)
        age = self.seen[:, None] - self.seen
        like = (age > 0) & (age <= 28) & (age % 7 == 0)
        scored = (like.sum(axis=1) >= 2) & (self.seen > self.seen[-1] - VALIDATION_DAYS)
        # The error of one or two days says more about their luck than about the forecast.
        if scored.sum() < MIN_DAYS or not totals[scored].sum():
            return None, None
        average = like @ totals / np.maximum(like.sum(axis=1), 1)
        ours, theirs = (np.abs(x - totals)[scored].sum() / totals[scored].sum() for x in (predicted, average))
        return float(ours), float(theirs)


def _by_time_of_day(part: Floats, whole: Floats, prior_weight: float) -> Floats:
    """The ratio of two tables at each time of day, smoothed over an hour and drawn to the overall ratio."""
    known = np.isfinite(part) & np.isfinite(whole)
    parts, wholes = (np.where(known, table, 0).sum(axis=0) for table in (part, whole))
    overall = parts.sum() / max(wholes.sum(), 1e-9)
    per_hour = len(parts) / 24
    parts = gaussian_filter1d(parts, per_hour / 2, mode="wrap") * per_hour
    wholes = gaussian_filter1d(wholes, per_hour / 2, mode="wrap") * per_hour
    return np.asarray((parts + prior_weight * overall) / (wholes + prior_weight))


def _day_cv(levels: DayLevels) -> Floats:
    return np.asarray(np.sqrt(np.expm1(np.minimum(levels.variance, 1))))


def _interval_cv(shapes: DayShapes, calls: Floats, explained: float = 0) -> Floats:
    """`explained` is a part of the burstiness that is not the rate's."""
    variance = shapes.unevenness + (shapes.burstiness - explained) / np.maximum(calls, 1e-9)
    return np.asarray(np.sqrt(np.clip(variance, 0, 4)))


def _with_own_first_attempts(
    forecast: Forecast,
    history: Volumes,
    redials: Floats,
    probability: float,
    is_open: Flags,
    calendar: Calendar,
) -> Forecast:
    """Forecast the first attempts apart. Redials swell each busy spell, so all calls are the less certain."""
    first, ahead = history.calls - redials, np.arange(len(history.days) - 1, len(calendar.days))
    counts = replace(history, calls=np.maximum(first, 0))
    shapes = fit_day_shapes(counts.calls, is_open, calendar, ahead)
    totals = _DayTotals.of(counts, shapes.weekly_shares, calendar.like)
    # Which hang-ups rang again is chance too, and is left in the counts when the mean is taken out.
    unexplained = (1 - probability) * np.nansum(redials) / max(np.nansum(first), 1)
    figures, noise = totals.figures(first), totals.noise * (1 + unexplained)
    levels = fit_day_levels(figures, noise, calendar, totals.seen, ahead, typical_sd=0.08, free_weekdays=True)
    day_first = totals.calls(levels.weights @ figures, ahead, levels.ordinary_variance)
    expected = np.clip(day_first[:, None] * shapes.shares, 0.05 * forecast.calls, forecast.calls)

    def beyond(of_all: Floats, of_first: Floats) -> Floats:
        return np.asarray(np.sqrt(np.maximum(of_all**2 - of_first**2, 0)))

    return replace(
        forecast,
        first_attempts=expected,
        redial_day_cv=beyond(forecast.day_cv, _day_cv(levels)),
        redial_interval_cv=beyond(forecast.interval_cv, _interval_cv(shapes, expected, unexplained)),
    )


def _first_attempts(expected: Floats, day_share: Floats, calls: Floats, redials: Floats) -> Floats:
    """Take each day's redials out at the times of day at which redials have come."""
    timing = expected * _by_time_of_day(redials[-56:], calls[-56:], prior_weight=20)
    timing /= np.maximum(timing.sum(axis=1, keepdims=True), 1e-12)
    day_redials = expected.sum(axis=1) * np.maximum(1 - day_share, 0)
    return np.maximum(expected - day_redials[:, None] * timing, 0.05 * expected)


def _handle_times(
    history: Volumes, calendar: Calendar, ahead: Integers, handle_cv: float
) -> tuple[Floats, Floats]:
    """The mean handle time of each interval ahead, and its relative standard error by day."""
    recent = history.last(HANDLE_HISTORY_DAYS)
    handled = np.where(recent.handle_s > 0, recent.handled, 0)
    if np.nansum(handled) < 20:
        return np.full((len(ahead), handled.shape[1]), np.nan), np.full(len(ahead), np.nan)
    curve = _by_time_of_day(recent.handle_s, handled, prior_weight=200)
    seen = np.flatnonzero(np.nansum(handled, axis=1) > 0)
    figures = np.nansum(recent.handle_s[seen], axis=1) / np.nansum(handled[seen] * curve, axis=1) - 1
    count = np.nansum(handled[seen], axis=1)
    seen += len(history.days) - len(recent.days)
    noise = max(handle_cv, 0.1) ** 2 / count
    levels = fit_day_levels(figures, noise, calendar, seen, ahead, typical_sd=0.03, free_weekdays=False)
    level = np.clip(1 + levels.weights @ figures, 0.25, 4)
    return level[:, None] * curve, np.sqrt(levels.variance)


def _four_week_average(history: Volumes) -> Floats:
    known = np.isfinite(history.calls)
    averages = np.zeros((7, known.shape[1]))
    for weekday in range(7):
        rows = np.flatnonzero(history.has_data & (history.weekdays == weekday))[-4:]
        averages[weekday] = np.nansum(history.calls[rows], axis=0) / np.maximum(known[rows].sum(axis=0), 1)
    return averages


def _why_no_forecast(history: Volumes, skipped: Flags) -> Note | None:
    days, calls = history.has_data.sum(), np.nansum(history.calls)
    if days < MIN_DAYS:
        has = f"has {days}" if days else "is too thin to show when the centre is open"
        return Note("few_days", f"a forecast needs {MIN_DAYS} days of data, and the log {has}")
    if calls < MIN_CALLS:
        return Note("few_calls", f"only {calls:.0f} calls came in opening hours; {MIN_CALLS} are needed")
    if not history.has_data[~skipped][-15:].any():
        return Note("no_recent_data", f"there has been no data since {history.days[history.has_data][-1]}")
    return None


def _what_changed(calendar: Calendar, days_seen: int) -> Flag | None:
    """What the forecast makes of a shutdown that may not be over, or of a recent change to the week."""
    shut = np.flatnonzero(calendar.is_shutdown)
    if len(shut) and shut[-1] >= days_seen - 3:
        since = calendar.days[shut[shut > shut[-1] - MAX_SHUTDOWN_DAYS][0]]
        return Flag(
            "shutdown",
            f"Next to no calls have been answered since {since}; the forecast takes that for a closure that "
            "is over, so list any further days in closed_days under [forecast].",
        )
    recent = [change for change in calendar.changes if change.row >= days_seen - RECENT_CHANGE_DAYS]
    if not recent:
        return None
    days = calendar.days[[change.row for change in recent]]
    names = ", ".join(f"{day_name[weekday]}s" for weekday in np.unique(weekdays(days)))
    what = "opening hours" if any(change.hours for change in recent) else "calls"
    text = (
        f"The {what} on {names} have changed since {days[0]}, and the forecast assumes that this will last."
    )
    return Flag("working_week_changed", text)


def _why_weak(history: Volumes, unseen_hours: float) -> Note | None:
    with_data = history.days[history.has_data]
    span = int((with_data[-1] - with_data[0]).astype(int)) + 1
    if span < 7:
        text = f"the data spans only {span} days, and the other weekdays are taken to be closed"
        return Note("under_a_week", text)
    if unseen_hours:
        text = f"{unseen_hours:g} opening hours a week have no data yet, and so no forecast"
        return Note("hours_without_data", text)
    if span < 21:
        return Note("short_history", f"the data spans only {span} days, so the bands are partly assumed")
    return None


def count_band(calls: Floats, rate_cv: Floats) -> tuple[Floats, Floats]:
    """The 5% and 95% points of a Poisson count whose rate is gamma distributed."""
    from scipy.stats import nbinom

    shape = 1 / np.maximum(rate_cv, 1e-3) ** 2
    lower, upper = nbinom.ppf([[0.05], [0.95]], shape, shape / (shape + np.maximum(calls, 1e-9)))
    return np.minimum(lower, np.floor(calls)), np.maximum(upper, np.ceil(calls))


def draw_scenarios(forecast: pd.DataFrame, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
    """Draw the errors of a forecast, with the days independent of each other.

    Args:
        forecast: A row for each interval, with `day`, `day_cv`, `interval_cv` and `aht_cv`.
        rng: The source of randomness.
        count: The scenarios to draw.

    Returns:
        Factors with mean 1 on each interval's rate and on its handle time, as two tables [count, intervals].
    """
    _, first, day = np.unique(forecast["day"].to_numpy(), return_index=True, return_inverse=True)

    def factors(column: str, rows: np.ndarray) -> Floats:
        shape = 1 / np.maximum(forecast[column].to_numpy(dtype=float, na_value=0)[rows], 1e-6) ** 2
        return rng.gamma(shape, 1 / shape, (count, len(rows)))

    volume = factors("day_cv", first)[:, day] * factors("interval_cv", np.arange(len(forecast)))
    return volume, factors("aht_cv", first)[:, day]
