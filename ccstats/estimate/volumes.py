"""A queue's past, as tables of days by intervals of the local clock."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccstats.errors import InputError
from ccstats.queueing.checks import checked

from .uncertainty import Flags, Floats

log = logging.getLogger(__name__)

Days = NDArray[np.datetime64]
Integers = NDArray[np.int64]

MINUTES_PER_DAY = 1440
FIELDS = ("calls", "answered", "abandoned", "handled", "handle_s")
# An interval still has data while the queues that lack it have no more than this share of all calls.
_MAX_MISSING_SHARE = 0.1
_MIN_EVEN_GAPS = 5
_MAX_COUNT_BESIDE_A_ZERO = 10
# Up to this share of coarser rows are taken for days that lack every other row.
_MAX_MISFIT_SHARE = 0.2


def weekdays(days: Days) -> Integers:
    """0 for Monday to 6 for Sunday."""
    return (days.astype("datetime64[D]").astype(np.int64) + 3) % 7


@dataclass(frozen=True)
class Volumes:
    """A queue's past, as tables of consecutive days by intervals of the local clock.

    NaN is an interval without data, which is not one without calls.

    Attributes:
        days: The date of each row.
        calls: Calls offered.
        answered: Calls answered.
        abandoned: Calls whose caller hung up in the queue.
        handled: Calls with a handle time.
        handle_s: The sum of their handle times, in seconds.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import Volumes
        >>> quarter_hours = pd.date_range("2025-01-06 09:00", periods=4, freq="15min")
        >>> counts = pd.DataFrame({"interval_start": quarter_hours, "calls": [5, 7, 9, 11]})
        >>> Volumes.from_counts(counts, interval_minutes=30).calls[0, 17:20].tolist()
        [nan, 12.0, 20.0]
    """

    days: Days
    calls: Floats
    answered: Floats
    abandoned: Floats
    handled: Floats
    handle_s: Floats

    @classmethod
    def from_counts(cls, counts: pd.DataFrame, *, interval_minutes: int) -> "Volumes":
        """Sum rows of counts into intervals. Only the hour that clocks repeat is averaged.

        Args:
            counts: Rows of `interval_start` (local time) and `calls`, and perhaps `queue` and the other
                fields of this class. A row's length is read from the spacing of the rows.
            interval_minutes: The length of an interval: that of a row, or a multiple of it. An interval
                that lacks some of its rows has no data, unless the others are small and its queue's counts
                go down to 1 but never to 0: such counts leave their zeros out.
        """
        if interval_minutes < 1 or MINUTES_PER_DAY % interval_minutes or counts.empty:
            raise InputError(
                "Counts need at least one row, and intervals that divide the day, such as 30 minutes."
            )
        checked("calls", counts["calls"].to_numpy(dtype=float), minimum=0)
        if counts["interval_start"].isna().any():
            raise InputError("Some counts have no interval_start. Drop those rows, or give them their time.")
        rows = _timed_rows(counts)
        first_day, last_day = rows["minute"].agg(["min", "max"]) // MINUTES_PER_DAY
        days = np.arange(first_day, last_day + 1).astype("datetime64[D]")
        rows["cell"] = (rows["minute"] - first_day * MINUTES_PER_DAY) // interval_minutes
        parts, lacking = [], np.zeros(len(days) * MINUTES_PER_DAY // interval_minutes)
        for _, own in rows.groupby("queue"):
            cells, weights = own["cell"].to_numpy(), own["weight"].to_numpy()
            parts.append(cls(days, *_sums(days, interval_minutes, cells, own, weights)))
            lacking[_partial_cells(own, interval_minutes)] += own["calls"].sum()
        is_whole = lacking <= _MAX_MISSING_SHARE * rows["calls"].sum()
        return cls.pooled(parts).only(is_whole.reshape(len(days), -1))

    @classmethod
    def from_cells(cls, days: Days, interval_minutes: int, cells: Integers, rows: pd.DataFrame) -> "Volumes":
        """From one queue's `rows`, each a whole interval of `interval_minutes` on one of the `days`.

        `cells` numbers each row's interval from the first midnight. Rows share a cell only in the hour that
        clocks repeat, and are averaged.
        """
        return cls(days, *_sums(days, interval_minutes, cells, rows, 1 / np.bincount(cells)[cells]))

    @classmethod
    def pooled(cls, parts: Sequence["Volumes"]) -> "Volumes":
        """The sum of `parts` on the same days. It has no data where over a tenth of its volume has none."""
        if len(parts) == 1:
            return parts[0]
        sizes = [np.nansum(part.calls) for part in parts]
        missing = sum(size * part.gaps for size, part in zip(sizes, parts, strict=True))
        tables = []
        for name in FIELDS:
            total = sum(np.nan_to_num(getattr(part, name)) for part in parts)
            known = np.logical_or.reduce([np.isfinite(getattr(part, name)) for part in parts])
            tables.append(np.where(known & (missing <= _MAX_MISSING_SHARE * sum(sizes)), total, np.nan))
        return cls(parts[0].days, *tables)

    @property
    def interval_s(self) -> float:
        """The length of an interval, in seconds."""
        return 60 * MINUTES_PER_DAY / self.calls.shape[1]

    @property
    def weekdays(self) -> Integers:
        """The weekday of each day, from 0 for Monday."""
        return weekdays(self.days)

    @property
    def has_data(self) -> Flags:
        """Whether each day has any data."""
        return np.asarray(np.isfinite(self.calls).any(axis=1))

    @property
    def served(self) -> Floats:
        """The calls answered, or those offered where answers are unknown or were never recorded."""
        is_known = np.isfinite(self.answered) & (np.nansum(self.answered) > 0)
        return np.where(is_known, self.answered, self.calls)

    @property
    def gaps(self) -> Flags:
        """Intervals without data that usually have some, between the queue's first and last day."""
        known = np.isfinite(self.calls)
        started = np.cumsum(self.has_data) > 0
        unfinished = np.cumsum(self.has_data[::-1])[::-1] > 0
        # An export that is a few days late is a gap too.
        in_service = started & (unfinished | self.has_data[-14:].any())
        usual = by_weekday(known, self.weekdays) > by_weekday(self.has_data, self.weekdays)[:, None] / 2
        return np.asarray(~known & usual[self.weekdays] & in_service[:, None])

    def last(self, days: int) -> "Volumes":
        """The latest `days` days."""
        return Volumes(self.days[-days:], *(getattr(self, name)[-days:] for name in FIELDS))

    def while_open(self, is_open: Flags) -> "Volumes":
        """Without the intervals that `is_open` (by weekday) has as closed, or that had not yet opened."""
        keep = is_open[self.weekdays]
        for weekday in range(7):
            rows = self.weekdays == weekday
            calls, known = np.nan_to_num(self.calls[rows]), np.isfinite(self.calls[rows])
            before = np.cumsum(calls, axis=0) == 0
            usual = calls.sum(axis=0) / np.maximum((known & ~before).sum(axis=0), 1)
            # A busy interval that began with a long run of no calls was not yet open then.
            keep[rows] &= ~(before & (usual * (known & before).sum(axis=0) > 15) & (usual >= 3))
        return self.only(keep)

    def only(self, keep: Flags) -> "Volumes":
        """With no data where `keep`, by day and interval, is false."""
        return replace(self, **{name: np.where(keep, getattr(self, name), np.nan) for name in FIELDS})


def _sums(days: Days, minutes: int, cells: Integers, rows: pd.DataFrame, weights: Floats) -> list[Floats]:
    """For each measure, the rows' weighted sums as days by intervals; NaN where there is no row."""
    size = len(days) * MINUTES_PER_DAY // minutes
    has_row = np.bincount(cells, minlength=size) > 0
    columns = rows.reindex(columns=FIELDS).to_numpy(dtype=float, na_value=np.nan).T
    sums = (np.where(has_row, np.bincount(cells, weights * column, size), np.nan) for column in columns)
    return [table.reshape(len(days), -1) for table in sums]


def _timed_rows(counts: pd.DataFrame) -> pd.DataFrame:
    """The counts with a `queue` number, a local `minute`, and a `weight`: 1/2 in the hour that clocks repeat.

    Without a time zone, that hour is known by coming at night with twice the rows of the day's other times.
    """
    starts = pd.DatetimeIndex(counts["interval_start"])
    rows = counts.filter(FIELDS).reset_index(drop=True).assign(start=starts)
    rows["queue"] = pd.factorize(counts["queue"])[0] if "queue" in counts else 0
    rows["minute"] = starts.tz_localize(None).to_numpy().astype("datetime64[m]").astype(np.int64)
    same_time = rows.groupby(["queue", "minute"])["start"]
    if starts.tz is not None:
        return rows.assign(weight=1 / same_time.transform("nunique"))
    copies = same_time.transform("size")
    usual = copies.groupby([rows["queue"], rows["minute"] // MINUTES_PER_DAY]).transform("median")
    at_night = (starts.hour < 4) | (starts.hour == 23)
    return rows.assign(weight=np.where(at_night & (copies == 2 * usual), 0.5, 1))


def _partial_cells(rows: pd.DataFrame, interval_minutes: int) -> Integers:
    """The intervals in which one queue lacks some of its rows. Rows too long for the interval are refused."""
    times = rows.drop_duplicates("minute").sort_values("minute")
    day = times["minute"] // MINUTES_PER_DAY
    gaps = times["minute"].groupby(day).diff()
    by_day = gaps.groupby(day)
    # A few rows of a sparse day could be evenly spaced by chance.
    is_even = (by_day.transform("count") >= _MIN_EVEN_GAPS) & (by_day.transform("nunique") == 1)
    length = by_day.transform("min").where(is_even)
    misfits = length[interval_minutes % length > 0]
    if len(misfits) > _MAX_MISFIT_SHARE * len(times):
        raise InputError(
            f"Counts that are {misfits.iloc[0]:.0f} minutes apart do not add up to intervals of "
            f"{interval_minutes} minutes. Use a multiple of that, or add the missing rows with 0 calls."
        )
    usual = next(iter(gaps.mode()), interval_minutes)
    length = length.fillna(usual if interval_minutes % usual == 0 else interval_minutes)
    covered = length.groupby(times["cell"]).sum()
    partial = covered.index[covered < interval_minutes].to_numpy(np.int64)
    if rows["calls"].min() == 1:
        partial = partial[rows.groupby("cell")["calls"].max()[partial] > _MAX_COUNT_BESIDE_A_ZERO]
    if not len(partial):
        return partial
    log.warning(
        "%d intervals lack some of their rows, and count as having no data. "
        "If those rows had no calls, add them with 0 calls.",
        len(partial),
    )
    return partial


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
