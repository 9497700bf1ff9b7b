"""Finds the days that say nothing of a centre's usual week: shutdowns, and the end of the year."""

import numpy as np

from .uncertainty import Flags
from .volumes import Days, Integers, Volumes

# A closed day may still log a few calls: up to this share of the usual ones, or twice that in a long run.
_SILENT_SHARE = 0.05
# With fewer calls than this on a usual day, days without any come by chance.
_MIN_USUAL_CALLS = 10
MAX_SHUTDOWN_DAYS = 28
"""A silence that has lasted longer, and has not ended, is taken for the new state of things."""


def is_year_end(days: Days) -> Flags:
    """Flag 22 December to 2 January, when many centres keep odd hours whatever their holidays are."""
    shifted = days - 2
    return np.asarray(((shifted.astype("datetime64[Y]") + 1) - shifted).astype(int) <= 12)


def days_served(volumes: Volumes, like: Integers | None = None, share: float = _SILENT_SHARE) -> Flags:
    """Flag the days with over a `share` of the answers of `like` days: by default, of the same weekday."""
    like = volumes.weekdays if like is None else like
    totals, usual = _totals_and_usual(volumes, like)
    return volumes.has_data & ((totals > share * usual) | (usual < _MIN_USUAL_CALLS))


def shutdowns(volumes: Volumes, min_days: int, like: Integers | None = None) -> Flags:
    """Flag the runs of `min_days` or more usually busy days that have no data, or next to no answers.

    Days that are usually quiet do not break a run, and count towards its length.
    """
    totals, usual = _totals_and_usual(volumes, volumes.weekdays if like is None else like)
    is_busy = usual >= max(_MIN_USUAL_CALLS, 2 * _SILENT_SHARE * usual.max())
    is_silent = is_busy & (totals <= 2 * _SILENT_SHARE * usual)
    # Several quiet days together can show what none of them can alone.
    is_served = ~is_silent & (is_busy | (totals > np.maximum(usual / 2, 1)))
    found = np.zeros(len(totals), dtype=bool)
    for start, end in runs(~is_served):
        silent = np.flatnonzero(is_silent[start:end]) + start
        has_stopped = end == len(totals) and end - start > MAX_SHUTDOWN_DAYS
        found[start:end] = len(silent) >= 3 and end - start >= min_days and not has_stopped
    return found


def _totals_and_usual(volumes: Volumes, like: Integers) -> tuple[np.ndarray, np.ndarray]:
    totals = np.nansum(volumes.served, axis=1)
    usual, has_data = np.zeros(len(totals)), volumes.has_data
    for label in np.unique(like[has_data]):
        usual[like == label] = np.quantile(totals[has_data & (like == label)], 0.6)
    return totals, usual


def runs(flags: Flags) -> list[tuple[int, int]]:
    """The start and end of each run of true flags."""
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))
