"""Brings the season and the trend of the years into the forecast of the coming days."""

import numpy as np

from ..uncertainty import Floats
from .long_range import fit_long_range
from .whole_days import WholeDays

# The long-range forecast has this weight at first, and most of the rest within so many days.
# Chosen on Vancouver's 3-1-1 centre up to 2015.
_FIRST_WEIGHT, _HANDOVER_DAYS = 0.7, 14
_WINDOW_DAYS = 8
# If the two forecasts start further apart than this, the days have shown a change that the weeks cannot yet.
_USUAL_GAP = 0.2


def season_factors(day_calls: Floats, past: WholeDays) -> Floats:
    """Factors that draw the `day_calls`, from the history's last day on, towards the long-range forecast.

    Only the level moves, so a billing day keeps its peak. All are 1 where the season is unknown.
    """
    if not np.nansum(past.totals) or not (fit := fit_long_range(past.totals, past.calendar)).knows_season:
        return np.ones(len(day_calls))
    gaps = np.log(np.maximum(fit.calls_if_step_lasts, 1e-9) / np.maximum(day_calls, 1e-9))
    level_gap = np.zeros(len(gaps))
    for day in range(len(gaps)):
        # The window looks back, so that asking for more weeks does not move the first.
        window = slice(max(day + 1 - _WINDOW_DAYS, 0), max(day + 1, _WINDOW_DAYS))
        if day_calls[window].any():
            level_gap[day] = np.quantile(gaps[window], 0.5, weights=day_calls[window], method="inverted_cdf")
    change = level_gap[0] * -np.expm1(-((level_gap[0] / _USUAL_GAP) ** 4))
    weight = 1 - (1 - _FIRST_WEIGHT) * np.exp(-np.arange(len(gaps)) / _HANDOVER_DAYS)
    return np.asarray(np.exp(weight * (level_gap - change)))
