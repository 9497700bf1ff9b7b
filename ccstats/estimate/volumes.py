"""A queue's past, as tables of days by intervals of the local clock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccstats.errors import InputError
from ccstats.queueing.checks import checked

from .uncertainty import Flags, Floats

Days = NDArray[np.datetime64]
Integers = NDArray[np.int64]

MINUTES_PER_DAY = 1440
MEASURES = ("calls", "answered", "abandoned", "handled", "handle_s")


def weekdays(days: Days) -> Integers:
    """0 for Monday to 6 for Sunday."""
    return (days.astype("datetime64[D]").astype(np.int64) + 3) % 7


@dataclass(frozen=True)
class Volumes:
    """Consecutive days by intervals. NaN is an interval without data, which is not one without calls."""

    days: Days
    calls: Floats
    answered: Floats
    abandoned: Floats
    handled: Floats
    """Calls with a handle time."""
    handle_s: Floats
    """The sum of their handle times."""

    @classmethod
    def from_counts(cls, counts: pd.DataFrame, *, interval_minutes: int) -> "Volumes":
        """From rows of `interval_start` (local time), `calls`, and any other field of this class."""
        if interval_minutes < 1 or MINUTES_PER_DAY % interval_minutes or counts.empty:
            raise InputError(
                "Counts need at least one row, and intervals that divide the day, such as 30 minutes."
            )
        checked("calls", counts["calls"].to_numpy(dtype=float), minimum=0)
        clock = (
            pd.DatetimeIndex(counts["interval_start"]).tz_localize(None).to_numpy().astype("datetime64[m]")
        )
        days = np.arange(clock.min().astype("datetime64[D]"), clock.max().astype("datetime64[D]") + 1)
        cells = (clock - days[0]).astype(np.int64) // interval_minutes
        return cls.from_cells(days, interval_minutes, cells, counts)

    @classmethod
    def from_cells(cls, days: Days, interval_minutes: int, cells: Integers, rows: pd.DataFrame) -> "Volumes":
        """`cells` numbers each row's interval from the first day. The hour that clocks repeat is averaged."""
        size = len(days) * MINUTES_PER_DAY // interval_minutes
        repeats = np.bincount(cells, minlength=size)
        repeats = np.where(repeats > 0, repeats, np.nan)
        tables = [
            np.bincount(cells, rows[name].to_numpy(dtype=float, na_value=np.nan), size) / repeats
            if name in rows
            else np.full(size, np.nan)
            for name in MEASURES
        ]
        return cls(days, *(table.reshape(len(days), -1) for table in tables))

    @classmethod
    def pooled(cls, parts: Sequence["Volumes"]) -> "Volumes":
        """The sum of queues on the same days. It has no data where over a tenth of its volume has none."""
        if len(parts) == 1:
            return parts[0]
        sizes = [np.nansum(part.calls) for part in parts]
        missing = sum(size * part.gaps for size, part in zip(sizes, parts, strict=True))
        tables = []
        for name in MEASURES:
            total = sum(np.nan_to_num(getattr(part, name)) for part in parts)
            known = np.logical_or.reduce([np.isfinite(getattr(part, name)) for part in parts])
            tables.append(np.where(known & (missing <= 0.1 * sum(sizes)), total, np.nan))
        return cls(parts[0].days, *tables)

    @property
    def interval_s(self) -> float:
        return 60 * MINUTES_PER_DAY / self.calls.shape[1]

    @property
    def weekdays(self) -> Integers:
        return weekdays(self.days)

    @property
    def has_data(self) -> Flags:
        """By day."""
        return np.asarray(np.isfinite(self.calls).any(axis=1))

    @property
    def gaps(self) -> Flags:
        """Intervals without data that usually have some, between the queue's first and last day."""
        known = np.isfinite(self.calls)
        started, unfinished = np.cumsum(self.has_data) > 0, np.cumsum(self.has_data[::-1])[::-1] > 0
        # An export that is a few days late is a gap too.
        in_service = started & (unfinished | self.has_data[-14:].any())
        usual = by_weekday(known, self.weekdays) > by_weekday(self.has_data, self.weekdays)[:, None] / 2
        return np.asarray(~known & usual[self.weekdays] & in_service[:, None])

    def last(self, days: int) -> "Volumes":
        return Volumes(self.days[-days:], *(getattr(self, name)[-days:] for name in MEASURES))

    def while_open(self, is_open: Flags) -> "Volumes":
        """Without the intervals that are closed now, or that were not yet open then."""
        keep = is_open[self.weekdays]
        for weekday in range(7):
            rows = self.weekdays == weekday
            calls, known = np.nan_to_num(self.calls[rows]), np.isfinite(self.calls[rows])
            before = np.cumsum(calls, axis=0) == 0
            usual = calls.sum(axis=0) / np.maximum((known & ~before).sum(axis=0), 1)
            keep[rows] &= ~(before & (usual * (known & before).sum(axis=0) > 15) & (usual >= 3))
        return self.only(keep)

    def only(self, keep: Flags) -> "Volumes":
        return replace(self, **{name: np.where(keep, getattr(self, name), np.nan) for name in MEASURES})


def by_weekday(table: np.ndarray, weekday_of_row: Integers) -> Floats:
    """Sums of the rows of each weekday, skipping NaN."""
    return np.asarray((weekday_of_row == np.arange(7)[:, None]) @ np.nan_to_num(table.astype(float)))


def without_cut_intervals(rows: pd.DataFrame, interval_minutes: int) -> pd.DataFrame:
    """Drop each `queue`'s first and last `cell` of a `partial_day`.

    A log that starts or stops within a day does so within an interval, whose count is then too low.
    """
    partial = rows[rows["partial_day"]]
    cell = partial["cell"]
    by_day = cell.groupby([partial["queue"], cell * interval_minutes // MINUTES_PER_DAY])
    return rows.drop(cell.index[(cell == by_day.transform("min")) | (cell == by_day.transform("max"))])
