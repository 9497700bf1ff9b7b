"""Whether service differs between two weeks by more than chance."""

import numpy as np
import pandas as pd

_Z_95 = 1.96
_MIN_INTERVALS = 5


def is_beyond_chance(key: str, change: float, weeks: tuple[pd.DataFrame, pd.DataFrame]) -> bool:
    """Whether a `change` in the KPI `key` exceeds its 95% margin, given both weeks of `kpi_interval`."""
    return bool(abs(change) > _Z_95 * np.sqrt(sum(_variance(key, intervals) for intervals in weeks)))


def _variance(key: str, intervals: pd.DataFrame) -> float:
    """Callers who ring at the same time share one queue, so the unit of chance is the hour, not the call."""
    key = "sl1" if key == "sl5" else key  # which single intervals lack
    calls = intervals["offered"].astype(float)
    if key in ("sl4", "asa_s"):
        calls = intervals["answered"].astype(float).fillna(calls)
    calls = calls.where(intervals[key].notna(), 0)
    if (calls > 0).sum() < _MIN_INTERVALS:
        return np.inf
    mean = (intervals[key] * calls).sum() / calls.sum()
    hour = intervals["interval_start"].dt.tz_convert("UTC").dt.floor("h")
    between_hours = (((intervals[key] - mean) * calls).groupby(hour).sum() ** 2).sum() / calls.sum() ** 2
    return float(max(between_hours, 0 if key == "asa_s" else mean * (1 - mean) / calls.sum()))
