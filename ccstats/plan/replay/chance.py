"""Corrects a plan's chance of meeting its targets by how often replayed plans met theirs."""

import numpy as np
import pandas as pd
from scipy.special import log_ndtr, ndtri

from ..risk import quoted_chance

MEMORY_WEEKS = 12
_SHIFTS = np.linspace(-2.5, 2.5, 101)
# Either the model is about right, or it is off by something like 25 points. Without the first half,
# a few weeks' luck would spoil the chances of a model that is right.
_PRIOR = sum(np.exp(-((_SHIFTS / sd) ** 2) / 2) / sd for sd in (0.1, 0.7))
# The days of one week share a forecast and so its error, and count for less than independent ones.
# This weight and the prior are judgements, not fitted to any centre.
_DAY_WEIGHT = 0.7


def chance_shift(days: pd.DataFrame, week: pd.Timestamp) -> float:
    """How many standard deviations to add to the model's chances in `week`, from the weeks before it.

    Args:
        days: One team's replayed days, with `week`, `model_chance` and `met`.
        week: The first day of the week that is planned.
    """
    earlier = days[days["week"].between(week - pd.Timedelta(weeks=MEMORY_WEEKS), week, inclusive="left")]
    earlier = earlier.dropna(subset=["model_chance", "met"])
    if earlier.empty:
        return 0.0
    sds = ndtri(earlier["model_chance"].to_numpy(float)) + _SHIFTS[:, None]
    evidence = _DAY_WEIGHT * log_ndtr(np.where(earlier["met"].to_numpy(bool), sds, -sds)).sum(axis=1)
    return float(np.average(_SHIFTS, weights=_PRIOR * np.exp(evidence - evidence.max())))


def with_chances(days: pd.DataFrame) -> pd.DataFrame:
    """One team's replayed `days`, with the `chance` that would have been quoted when each week began."""
    shifts = days["week"].map({week: chance_shift(days, week) for week in days["week"].unique()})
    return days.assign(
        chance=quoted_chance(ndtri(days["model_chance"].to_numpy(float)) + shifts.to_numpy(float))
    )
