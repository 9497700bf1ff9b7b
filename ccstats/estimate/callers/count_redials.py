"""Redials from interval counts, where no caller ids link a hang-up to the call that follows it.

Calls are first attempts plus a share of earlier hang-ups. A plain regression would find redials where
there are none, because a busy spell raises both calls and hang-ups. So for each probability and delay we
take out the redials that they imply, and test whether the first attempts left over still depend on things
that they should not: on earlier hang-ups, beyond what earlier first attempts explain, and on how many
agents happened to be there. The pairs that pass form the confidence set (Anderson and Rubin 1949). It is
wide when the counts say little, and then there is no estimate.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtri

from ccstats.notes import Note
from ccstats.queueing.checks import checked

from ..uncertainty import Floats
from .redials import expected_redials

_PROBABILITIES = np.linspace(0, 1, 51)
_DELAYS_S = np.geomspace(60, 15_360, 17)
_LAGS = 3
_BURST_SDS = 4
_MIN_DAYS = 20
_MAX_DAYS = 182
_MIN_HANG_UPS = 500
_MAX_INTERVAL_WIDTH = 0.4
_MAX_DELAY_RATIO = 4.1


@dataclass(frozen=True)
class CountRedialFit:
    """Redials as far as interval counts show them.

    Attributes:
        probability: The chance that a caller who hung up rings again.
        lower: The lower end of its 95% interval.
        upper: The upper end.
        mean_delay_s: The mean delay before a redial, in seconds.
        reason: Why a figure is None.
    """

    probability: float | None = None
    lower: float | None = None
    upper: float | None = None
    mean_delay_s: float | None = None
    reason: Note | None = None


def first_attempts(
    counts: pd.DataFrame, interval_s: float, *, probability: float, mean_delay_s: float
) -> pd.Series:
    """Take the expected redials out of interval counts.

    Args:
        counts: One queue's rows of `interval_start`, `calls` and `abandoned`.
        interval_s: The length of an interval, in seconds.
        probability: The chance that a hang-up is followed by a redial.
        mean_delay_s: The mean delay before it, in seconds.

    Returns:
        Each row's calls, less the redials that its own and earlier hang-ups should bring.
    """
    checked("probability", probability, minimum=0, maximum=1)
    checked("mean_delay_s", mean_delay_s, above=0)
    if counts.empty:
        return counts["calls"].astype(float)
    places = _places(counts, interval_s)
    abandoned = np.bincount(places, _numbers(counts["abandoned"]))
    redials = expected_redials(abandoned, interval_s, probability, mean_delay_s)
    return (counts["calls"] - redials[places]).clip(lower=0)


def fit_count_redials(counts: pd.DataFrame, interval_s: float) -> CountRedialFit:
    """Estimate redials from how calls follow hang-ups in interval counts.

    Args:
        counts: One queue's `interval_start` (local time), `calls`, `abandoned` and, if known, `agents`.
        interval_s: The length of an interval, in seconds.

    Returns:
        The probability and delay, or the reason why the counts cannot show them.
    """
    known = counts.dropna(subset=["calls", "abandoned"])
    if known.empty:
        return CountRedialFit(reason=Note("no_hang_ups", "The counts do not say how many callers hung up."))
    rows = known[known["interval_start"] > known["interval_start"].max() - pd.Timedelta(days=_MAX_DAYS)]
    days = rows["interval_start"][rows["calls"] > 0].dt.normalize().nunique()
    if days < _MIN_DAYS or rows["abandoned"].sum() < _MIN_HANG_UPS:
        needed = f"{_MIN_DAYS} or more days of counts with {_MIN_HANG_UPS} or more hang-ups"
        reason = Note("few_counts", f"Without caller ids, redials show only in {needed}.")
        return CountRedialFit(reason=reason)
    rows = rows.sort_values("interval_start")
    ordinary = rows[_Panel.of(rows, interval_s).on_ordinary_day()]
    if ordinary["interval_start"].dt.normalize().nunique() < _MIN_DAYS:
        reason = Note("bursty_counts", "Too many days have bursts of calls to tell redials from them.")
        return CountRedialFit(reason=reason)
    return _from_confidence_set(*_misfit(_Panel.of(ordinary, interval_s)))


def _from_confidence_set(misfit: Floats, limit: float) -> CountRedialFit:
    if misfit.min() > limit:
        text = "No redial probability fits these counts; caller ids would show it."
        return CountRedialFit(reason=Note("redials_do_not_fit", text))
    # A model that only just fits would otherwise have a narrow set, and look precise.
    passes = misfit <= max(limit, misfit.min() + chdtri(2, 0.05))
    probabilities, delays_s = _PROBABILITIES[passes.any(axis=0)], _DELAYS_S[passes.any(axis=1)]
    half_step = _PROBABILITIES[1] / 2
    lower, upper = max(probabilities[0] - half_step, 0.0), min(probabilities[-1] + half_step, 1.0)
    if upper - lower > _MAX_INTERVAL_WIDTH:
        span = f"anything from {lower:.0%} to {upper:.0%} of those who hang up may ring again"
        text = f"The counts cannot tell redials from busy spells: {span}; caller ids would show it."
        return CountRedialFit(reason=Note("redials_unclear", text))
    if lower == 0:
        return CountRedialFit(0.0, 0.0, float(upper))
    delay, probability = np.unravel_index(misfit.argmin(), misfit.shape)
    figures = float(_PROBABILITIES[probability]), float(lower), float(upper)
    if delays_s[-1] / delays_s[0] > _MAX_DELAY_RATIO or passes[[0, -1]].any():
        reason = Note("redial_delay_unclear", "The intervals do not show how soon callers ring again.")
        return CountRedialFit(*figures, reason=reason)
    return CountRedialFit(*figures, float(_DELAYS_S[delay]))


def _places(counts: pd.DataFrame, interval_s: float) -> np.ndarray:
    """Each row's number among consecutive intervals, so that gaps and nights take their time."""
    since_s = (counts["interval_start"] - counts["interval_start"].min()).dt.total_seconds()
    return (since_s / interval_s).round().to_numpy(dtype=int)


def _numbers(column: pd.Series) -> Floats:
    return np.nan_to_num(column.to_numpy(dtype=float, na_value=np.nan))


@dataclass(frozen=True)
class _Panel:
    """The rows in time order, each with its day and its time of week."""

    interval_s: float
    places: np.ndarray
    days: np.ndarray
    slots: np.ndarray
    calls: Floats
    abandoned: Floats
    agents: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, interval_s: float) -> "_Panel":
        at = rows["interval_start"].dt
        slots = pd.factorize(at.dayofweek * 1440 + at.hour * 60 + at.minute)[0]
        has_agents = "agents" in rows and rows["agents"].notna().all()
        agents = _numbers(rows["agents"]) if has_agents else np.zeros(len(rows))
        numbers = _numbers(rows["calls"]), _numbers(rows["abandoned"]), agents
        return cls(interval_s, _places(rows, interval_s), pd.factorize(at.normalize())[0], slots, *numbers)

    def usual(self, values: Floats) -> Floats:
        """The mean of `values` at each row's time of week."""
        return (np.bincount(self.slots, values) / np.bincount(self.slots))[self.slots]

    def surprises(self, values: Floats, lags: range) -> list[Floats]:
        """What the time of week and the day's level leave unexplained, in Poisson units, `lags` rows back."""
        expected, unusual = self.usual(self.calls) + 1, values - self.usual(values)
        level = np.bincount(self.days, unusual) / np.bincount(self.days, expected)
        surprise = (unusual - expected * level[self.days]) / np.sqrt(expected)
        in_time = np.bincount(self.places, surprise, self.places[-1] + 1 + _LAGS)
        return [in_time[self.places - lag] for lag in lags]

    def on_ordinary_day(self) -> np.ndarray:
        """Flag the rows of days without a burst, which brings hang-ups and more calls as redials do."""
        (surprise,) = self.surprises(self.calls, range(1))
        spread = max(1.5 * float(np.median(abs(surprise))), 1)
        return ~np.isin(self.days, self.days[abs(surprise) > _BURST_SDS * spread])

    def redials(self, mean_delay_s: float) -> Floats:
        """Each row's redials if everyone who hung up rang again."""
        abandoned = np.bincount(self.places, self.abandoned)
        return expected_redials(abandoned, self.interval_s, 1, mean_delay_s)[self.places]

    def instruments(self) -> list[Floats]:
        """What first attempts should not depend on: earlier hang-ups, and unusual staffing."""
        # An agent more or less changes the hang-ups only at times when callers do hang up.
        strain = self.usual(self.abandoned) / (self.usual(self.calls) + 1)
        staffing = self.surprises(strain * (self.agents - self.usual(self.agents)), range(2))
        hang_ups = self.surprises(self.abandoned, range(1, 3))
        return [*hang_ups, *(column for column in staffing if abs(column).max() > 1e-9)]


def _misfit(panel: _Panel) -> tuple[Floats, float]:
    """The test statistic by delay and probability, and its 95% limit. Days count as independent."""
    terms = _LAGS + 1
    calls, instruments = panel.surprises(panel.calls, range(terms)), panel.instruments()
    day_starts = np.flatnonzero(np.diff(panel.days)) + 1
    # Takes (calls, redials, instruments) to (first attempts, instruments), for each probability.
    blend = np.zeros((len(_PROBABILITIES), terms + len(instruments), 2 * terms + len(instruments)))
    blend[:, :terms, :terms] = np.eye(terms)
    blend[:, :terms, terms : 2 * terms] = -_PROBABILITIES[:, None, None] * np.eye(terms)
    blend[:, terms:, 2 * terms :] = np.eye(len(instruments))
    misfit = []
    for delay_s in _DELAYS_S:
        redials = panel.surprises(panel.redials(delay_s), range(terms))
        columns = np.column_stack([*calls, *redials, *instruments])
        products = np.array([day.T @ day for day in np.split(columns, day_starts)])
        total = blend @ products.sum(axis=0) @ blend.mT
        # Each variable, less its regression on the earlier first attempts.
        earlier = slice(1, terms)
        rest = blend - total[:, :, earlier] @ np.linalg.pinv(total[:, earlier, earlier]) @ blend[:, earlier]
        scores = np.einsum("dij,pj->pdi", products, rest[:, 0], optimize=True) @ rest[:, terms:].mT
        score = scores.sum(axis=1)[:, None]
        misfit.append((score @ np.linalg.pinv(scores.mT @ scores) @ score.mT).ravel())
    return np.array(misfit), float(chdtri(len(instruments), 0.05))
