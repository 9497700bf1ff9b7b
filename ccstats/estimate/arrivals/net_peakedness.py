"""Peakedness net of the daily curve and of each day's volume, which a forecast follows anyway.

A day's load is compared with that of its peers, the same weekday in nearby weeks, at the same time of day
and scaled to its own volume. No curve is assumed, so the steepest one leaves z at 1 for Poisson arrivals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import stdtrit

from ccstats.notes import Note

from ..uncertainty import Z_95, Estimate, Flags, Floats, ratio_of_sums
from ..volumes import MINUTES_PER_DAY, Volumes, weekdays
from .peakedness import poisson_spread_variance, spread_load_squares

MIN_DAYS = 3
MIN_CALLS = 300
PEER_WEEKS = 6
# Loads are read once a minute, mid-way between two whole seconds so that no logged time ties with a reading.
_READING_S = 30.5
# Fewer redials than this share of the calls make no bursts worth taking out.
_MIN_REDIAL_SHARE = 0.01


@dataclass(frozen=True)
class Arrivals:
    """Calls, in seconds from the first midnight of a `Volumes`; every day has 86,400."""

    time_s: Floats
    handle_s: Floats
    """NaN for a call without a credible handle time."""
    hang_ups_s: Floats = field(default_factory=lambda: np.empty(0))
    """When callers hung up in the queue."""

    @classmethod
    def pooled(cls, parts: Sequence["Arrivals"]) -> "Arrivals | None":
        whole = cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
        return whole if len(whole.time_s) else None


@dataclass(frozen=True)
class Redials:
    """The chance that a caller who hung up rings again, and the share and mean seconds of each delay."""

    probability: float
    delays: Sequence[tuple[float, float]]

    def draw(self, hang_ups_s: Floats, rng: np.random.Generator) -> Floats:
        """The times of redials that these hang-ups might have caused."""
        left_s = hang_ups_s[rng.random(len(hang_ups_s)) < self.probability]
        shares, means_s = np.transpose(self.delays)
        return left_s + rng.exponential(rng.choice(means_s, len(left_s), p=shares / shares.sum()))


@dataclass(frozen=True)
class Peers:
    """The days that have peers, and their calls by interval."""

    rows: np.ndarray
    known: Flags
    calls: Floats
    share: Floats
    """[day, peer]: the day's calls over those of its whole group; 0 outside the group."""

    @classmethod
    def of(cls, volumes: Volumes, usable: Flags) -> "Peers":
        """Group the whole days among the `usable` ones by weekday, in blocks of up to `PEER_WEEKS`."""
        rows = np.flatnonzero(usable & ~volumes.gaps.any(axis=1) & (np.nansum(volumes.calls, axis=1) > 0))
        span = rows[-1] - rows[0] + 1 if len(rows) else 1
        block = (rows - rows[:1]) * np.ceil(span / (7 * PEER_WEEKS)) // span
        groups = 7 * block + volumes.weekdays[rows]
        if len(np.unique(groups)) > 0.8 * len(rows):
            # Too short a log to repeat its weekdays: compare working days, and weekend days, with each other.
            groups = volumes.weekdays[rows] // 5
        together = groups[:, None] == groups
        kept = together.sum(axis=1) > 1
        rows, together = rows[kept], together[np.ix_(kept, kept)]
        calls = np.nan_to_num(volumes.calls[rows])
        totals = calls.sum(axis=1)
        share = together * (totals / (together @ totals))[:, None]
        return cls(rows, np.isfinite(volumes.calls[rows]), calls, share)

    def less(self, calls: Floats) -> "Peers":
        """The same days without these `calls`."""
        left, together = self.calls - calls, self.share > 0
        totals = np.maximum(left.sum(axis=1), 1)
        return replace(self, calls=left, share=together * (totals / (together @ totals))[:, None])

    @property
    def freedom(self) -> Floats:
        """The share of each day's variance that is left after it has helped to fit its own curve."""
        return 1 - np.diag(self.share)

    def departures(self, table: Floats) -> Floats:
        """Each day's row of `table`, less its share of its group's."""
        return table - self.share @ table


def daily_peakedness(
    volumes: Volumes,
    usable: Flags,
    aht_s: float,
    arrivals: Arrivals | None,
    redials: Redials | None = None,
    *,
    seed: int = 0,
) -> pd.DataFrame:
    """Each `usable` `day`'s `calls` and `load`, and by each method the load's variance beyond Poisson's."""
    peers = Peers.of(volumes, usable)
    length = volumes.interval_s / aht_s
    totals = peers.calls.sum(axis=1)
    expected = peers.share @ peers.calls / length
    load = expected.mean(axis=1) * peers.freedom

    def beyond_poisson(squares: Floats, mean: Floats, poisson: float) -> Floats:
        # Fixing the day's total takes mean²/total out of any load's variance.
        due = poisson * mean - mean**2 / totals[:, None]
        return np.asarray(squares.mean(axis=1) - due.mean(axis=1) * peers.freedom)

    departures = peers.departures(peers.calls)
    spread = spread_load_squares(departures, length)
    days = pd.DataFrame({"day": volumes.days[peers.rows], "calls": totals, "load": load})
    days["counts"] = beyond_poisson(spread, expected, poisson_spread_variance(length))
    # Van den Schrieck's formula 3.16 lets the load jump by a whole interval's calls, then rescales it.
    kept = np.exp(-length)
    batches = lfilter([(1 - kept) / length], [1, -kept], departures)
    rescale = length * (1 + kept) / (2 * (1 - kept))
    days["counts_thesis"] = rescale * beyond_poisson(batches**2, expected, 0.5 / rescale)
    days["timestamps"] = days["replay"] = days["first_attempts"] = np.nan
    if arrivals is not None:
        shape = (len(volumes.days), MINUTES_PER_DAY)
        with_times = np.bincount((arrivals.time_s // 86400).astype(int), minlength=shape[0])
        complete = with_times[peers.rows] >= totals
        timed = ~((peers.share > 0) @ ~complete)
        for method, loads, poisson in (
            ("timestamps", _fluid_load(arrivals.time_s, aht_s, shape), 0.5),
            ("replay", _replayed_load(arrivals, shape, np.random.default_rng(seed)), 1.0),
        ):
            if loads is not None:
                seen = loads[peers.rows]
                excess = beyond_poisson(peers.departures(seen) ** 2, peers.share @ seen, poisson)
                days[method] = np.where(timed, excess, np.nan)
        again = redials.probability * len(arrivals.hang_ups_s) if redials and redials.delays else 0
        if redials and timed.any() and again >= _MIN_REDIAL_SHARE * len(arrivals.time_s):
            ratio = _bursts_of_first_attempts(peers, volumes, aht_s, arrivals, redials, seed)
            days["first_attempts"] = np.where(timed, ratio * load, np.nan)
    return days


def _bursts_of_first_attempts(
    peers: Peers, volumes: Volumes, aht_s: float, arrivals: Arrivals, redials: Redials, seed: int
) -> Floats:
    """Each day's z - 1 within intervals, of the calls that are not redials.

    Quick redials come in bursts that good service would not have, and no log says which calls they all are.
    So redials are drawn from the hang-ups and subtracted. That leaves the first attempts, plus the chance
    difference between the real redials and the drawn ones, whose variance a second draw shows.
    """
    rng, length = np.random.default_rng(seed), volumes.interval_s / aht_s
    shape, had_calls = (len(volumes.days), MINUTES_PER_DAY), np.append(volumes.calls.ravel() > 0, False)

    def drawn() -> tuple[Floats, Floats]:
        time_s = redials.draw(arrivals.hang_ups_s, rng)
        interval = np.minimum(time_s // volumes.interval_s, volumes.calls.size).astype(int)
        time_s, interval = time_s[had_calls[interval]], interval[had_calls[interval]]
        counts = np.bincount(interval, minlength=volumes.calls.size).reshape(volumes.calls.shape)
        return _fluid_load(time_s, aht_s, shape)[peers.rows], counts[peers.rows].astype(float)

    (load, counts), (other_load, other_counts) = drawn(), drawn()
    first = peers.less(counts)

    def within(load: Floats, counts: Floats) -> Floats:
        spread = spread_load_squares(first.departures(counts), length)
        return np.asarray((first.departures(load) ** 2).mean(axis=1) - spread.mean(axis=1))

    seen = _fluid_load(arrivals.time_s, aht_s, shape)[peers.rows]
    variance = within(seen - load, first.calls) - within(other_load - load, other_counts - counts)
    mean = np.maximum(first.calls.sum(axis=1), 1) / first.calls.shape[1] / length * first.freedom
    return np.asarray(variance / np.maximum(mean, 1e-9) - (0.5 - poisson_spread_variance(length)))


def _next_reading(time_s: Floats) -> np.ndarray:
    return np.ceil((time_s - _READING_S) / 60).astype(np.int64)


def _fluid_load(time_s: Floats, aht_s: float, shape: tuple[int, int]) -> Floats:
    reading, size = _next_reading(time_s), shape[0] * shape[1]
    added = np.bincount(reading, np.exp((time_s - 60.0 * reading - _READING_S) / aht_s), size)[:size]
    return np.asarray(lfilter([1], [1, -np.exp(-60 / aht_s)], added)).reshape(shape)


def _replayed_load(arrivals: Arrivals, shape: tuple[int, int], rng: np.random.Generator) -> Floats | None:
    """The calls in progress each minute. One that was never served takes a random other's handle time."""
    handle_s, size = arrivals.handle_s.copy(), shape[0] * shape[1]
    unknown = np.isnan(handle_s)
    if unknown.all():
        return None
    handle_s[unknown] = rng.choice(handle_s[~unknown], unknown.sum())
    started, ended = (
        np.bincount(_next_reading(time_s), minlength=size)[:size]
        for time_s in (arrivals.time_s, arrivals.time_s + handle_s)
    )
    return np.cumsum(started - ended, dtype=float).reshape(shape)


def net_peakedness(days: pd.DataFrame, method: str) -> Estimate:
    """z by one method, from rows of `daily_peakedness`."""
    return _pooled(days, days[method])


def planning_peakedness(days: pd.DataFrame, *, first_attempts: bool = False) -> Estimate:
    """Estimate the peakedness that is left once each interval's count is known.

    Interval counts already carry the rest, in a backtest as facts and in a plan as the forecast's error.

    Args:
        days: Rows of the table `peakedness_days`: `day`, `calls`, `load`, and the load's variance beyond
            Poisson's by `timestamps` and by `counts`.
        first_attempts: Whether to leave out the bursts that redials made, as a plan must: it adds its own.

    Returns:
        z, which is 1 unless it is clearly more.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import planning_peakedness
        >>> days = pd.DataFrame({"day": pd.date_range("2025-01-06", periods=14), "calls": 900, "load": 10})
        >>> planning_peakedness(days.assign(timestamps=7.0, counts=2.0)).value
        1.5
    """
    if len(days) and days["timestamps"].isna().all():
        reason = Note("no_arrival_times", "interval counts cannot show bursts within an interval")
        return Estimate(None, reason=reason)
    within = days["timestamps"] - days["counts"]
    if first_attempts and "first_attempts" in days:
        within = days["first_attempts"].fillna(within)
    return at_least_poisson(_pooled(days, within))


def at_least_poisson(z: Estimate) -> Estimate:
    """`z`, or 1 if its 95% interval does not lie above 1."""
    if z.lower is None or z.lower > 1:
        return z
    return Estimate(1.0, z.se, Note("near_poisson", f"the measured {z.value:.2f} is not clearly above 1"))


def _pooled(days: pd.DataFrame, excess: pd.Series) -> Estimate:
    """1 + the days' summed `excess` variance over their summed load, with its standard error."""
    known = excess.notna().to_numpy()
    calls, load = (days[name].to_numpy(dtype=float)[known] for name in ("calls", "load"))
    if len(load) < MIN_DAYS:
        reason = Note("few_days", f"{MIN_DAYS} like days are needed to tell bursts from the daily curve")
        return Estimate(None, reason=reason)
    if calls.sum() < MIN_CALLS:
        reason = Note("few_calls", f"only {calls.sum():.0f} calls came; {MIN_CALLS} are needed")
        return Estimate(None, reason=reason)
    beyond = excess.to_numpy(dtype=float)[known]
    # One outage or storm of calls says nothing about ordinary days.
    each = beyond / load
    lower, middle, upper = np.quantile(each, [0.25, 0.5, 0.75])
    ordinary = each <= middle + 6 * (upper - lower) + 1
    ratio, se = ratio_of_sums(beyond[ordinary], load[ordinary])
    # Peers share their fitted curve, so r of them hold the information of r - 1.
    weeks = len(load) / len(np.unique(weekdays(days["day"].to_numpy()[known])))
    peers = len(load) if weeks < 1.25 else np.clip(weeks, 2, PEER_WEEKS)
    freedom = (peers - 1) / peers
    # Widened by Student's t, so that 1.96 of these errors still make a 95% interval from few days.
    widening = stdtrit(max(len(load) * freedom - 1, 1), 0.975) / Z_95
    return Estimate(1 + ratio, float(se * widening / np.sqrt(freedom)))
