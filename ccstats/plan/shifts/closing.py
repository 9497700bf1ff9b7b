"""Finds the shifts that go on after closing time."""

import numpy as np
import pandas as pd

from ccstats.notes import Flag, Note

_SHARE_TO_FLAG = 0.02  # of the paid hours


def past_closing(shifts: pd.DataFrame, open_starts: pd.Series, interval_s: float) -> Note | None:
    """A note if any of the `shifts` ends after the open intervals that start at `open_starts` do."""
    if shifts.empty:
        return None
    opens = pd.DatetimeIndex(open_starts).sort_values()
    closes = opens[np.maximum(opens.searchsorted(shifts["ends_at"]) - 1, 0)] + pd.Timedelta(
        seconds=interval_s
    )
    late_hours = ((shifts["ends_at"] - closes.array).dt.total_seconds() / 3600).clip(lower=0)
    if not late_hours.any():
        return None
    hours, people = (late_hours * shifts["agents"]).sum(), shifts.loc[late_hours > 0, "agents"].sum()
    kind = Flag if hours > _SHARE_TO_FLAG * shifts["paid_hours"].sum() else Note
    return kind(
        "past_closing",
        f"{people:,} {'shift runs' if people == 1 else 'shifts run'} past closing time, by {hours:,.1f} "
        "hours in all: shorter shift types under [shifts] would fit.",
    )
