"""Forecasts the calls of whole weeks, up to a year ahead."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
from scipy.special import ndtri

from ccstats.errors import InputError
from ccstats.notes import Flag, Note
from ccstats.queueing.checks import checked

from ..arrivals.opening_hours import infer_opening_hours
from ..uncertainty import Flags, Floats
from ..volumes import Days, Volumes, weekdays
from .calls import MIN_CALLS
from .long_range import LongRange, fit_long_range
from .whole_days import WholeDays

MIN_WEEKS = 4


@dataclass(frozen=True)
class WeeklyForecast:
    """The calls of consecutive weeks, with redials as in the past.

    Attributes:
        weeks: The first day of each.
        calls: The median of each week's calls in opening hours.
        lower: The 5% point.
        upper: The 95% point.
        day_calls: `calls` by week and day; 0 on closed days.
        covariance: Between the errors in the logs of the weeks' calls.
        notes: What a reader must know, such as that the season is unknown.
    """

    weeks: Days
    calls: Floats
    lower: Floats
    upper: Floats
    day_calls: Floats
    covariance: Floats
    notes: list[Note]

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Possible futures, as calls by [count, weeks]. Weeks err together: sum these, not the bands.

        Args:
            rng: The source of randomness.
            count: The futures to draw.
        """
        errors = rng.multivariate_normal(np.zeros(len(self.calls)), self.covariance, count, method="eigh")
        return np.asarray(self.calls * np.exp(errors))


def forecast_weeks(
    volumes: Volumes,
    *,
    weeks: int = 52,
    first_day: date | None = None,
    earlier: Volumes | None = None,
    is_open: Flags | None = None,
    holidays: Mapping[date, str] | None = None,
    closed_days: Collection[date] = (),
    ignored_days: Collection[date] = (),
) -> WeeklyForecast:
    """Forecast the calls of each week, with a 90% band, from up to eight years of history.

    Args:
        volumes: The history, by intervals or as daily totals.
        weeks: How many to forecast.
        first_day: The day on which the first begins; by default, the first Monday after the history.
        earlier: Any history before `volumes`, at any interval. Days that both have are taken from `volumes`.
        is_open: Flags by weekday, from Monday, and interval; inferred if not given.
        holidays: Their names by date, past and future.
        closed_days: Days on which the centre is closed although their weekday is open.
        ignored_days: Past days to learn nothing from, such as those of a campaign.

    Returns:
        The forecast, with a note if the history is under a year or its level has just jumped.

    Raises:
        InputError: If fewer than four weeks have data, or `first_day` is not within a month of their end.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import Volumes, forecast_weeks
        >>> counts = pd.DataFrame({"interval_start": pd.date_range("2025-01-06", periods=70), "calls": 1000})
        >>> forecast = forecast_weeks(Volumes.from_counts(counts, interval_minutes=1440))
        >>> float(forecast.calls[-1].round(-2)), forecast.notes[0].code
        (7000.0, 'season_unknown')
    """
    checked("weeks", weeks, minimum=1, maximum=53)
    last = volumes.days[-1]
    start = (
        7 - volumes.weekdays[-1] if first_day is None else (np.datetime64(first_day, "D") - last).astype(int)
    )
    if not 0 <= start <= 31:
        raise InputError(f"first_day must be within 31 days from the history's last day, {last}.")
    if is_open is None:
        is_open = infer_opening_hours(volumes, {*(holidays or ()), *closed_days})
    days_ahead = int(start + 7 * weeks - 1)
    past = WholeDays.of(volumes, earlier, is_open, days_ahead, holidays or {}, closed_days, ignored_days)
    known = np.flatnonzero(np.isfinite(past.totals))
    weeks_seen = len(np.unique((known - known[:1].sum()) // 7))
    if weeks_seen < MIN_WEEKS or np.nansum(past.totals) < MIN_CALLS:
        raise InputError(
            f"A forecast by week needs {MIN_WEEKS} weeks of data and {MIN_CALLS} calls, and the history has "
            f"{weeks_seen} and {np.nansum(past.totals):.0f}. Load older exports: daily totals will do."
        )

    fit, calendar = fit_long_range(past.totals, past.calendar), past.calendar
    ahead = start + np.arange(7 * weeks).reshape(weeks, 7)
    rows = len(past.totals) - 1 + ahead
    will_open = is_open[weekdays(calendar.days[rows])].any(axis=2) & ~calendar.is_closed[rows]
    day_calls = fit.calls[ahead] * will_open
    calls = day_calls.sum(axis=1)
    holiday_sd = (day_calls * fit.holiday_sd[ahead]).sum(axis=1) / np.maximum(calls, 1e-9)
    own = fit.week_variance + holiday_sd**2 + 1 / np.maximum(calls, 1)
    covariance = fit.covariance[np.ix_(ahead[:, 3], ahead[:, 3])] + np.diag(own)
    reach = np.exp(ndtri(0.95) * np.sqrt(np.diag(covariance)))
    lower, upper = np.floor(calls / reach), np.ceil(calls * reach)
    notes = _notes(fit, calendar.days, weeks_seen)
    return WeeklyForecast(calendar.days[rows[:, 0]], calls, lower, upper, day_calls, covariance, notes)


def _notes(fit: LongRange, days: Days, weeks_seen: int) -> list[Note]:
    notes: list[Note] = []
    if not fit.knows_season:
        text = (
            f"The season is unknown, since only {weeks_seen} weeks have data and a whole year is needed; "
            "the bands allow for a moderate one. Load older exports: daily totals will do."
        )
        notes.append(Flag("season_unknown", text))
    if fit.recent_step is not None:
        text = (
            f"The volume changed sharply around {days[fit.recent_step]}. It is too early to tell whether "
            "that will last, so the later weeks allow for both."
        )
        notes.append(Flag("recent_step", text))
    return notes
