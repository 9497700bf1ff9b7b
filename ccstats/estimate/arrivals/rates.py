"""The weekly curve of the arrival rate, and how far arrivals are from a Poisson process on it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccstats.notes import Note

from ..uncertainty import Flags, Floats, finite, ratio_of_sums
from ..volumes import Volumes, by_weekday
from .net_peakedness import Peers

MIN_CALLS = 100
BLOCK_S = 360
MAX_CALLS_TESTED = 20_000
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class ArrivalFit:
    """A dispersion is the variance over the mean of interval counts: 1 for Poisson arrivals."""

    days: int
    dispersion: float | None = None
    within_day_dispersion: float | None = None
    within_day_dispersion_se: float | None = None
    day_cv: float | None = None
    day_autocorrelation: float | None = None
    counts_p_value: float | None = None
    timestamps_p_value: float | None = None
    is_poisson: bool | None = None
    reason: str | None = None


def arrival_rates(volumes: Volumes) -> pd.DataFrame:
    """Mean `calls_per_hour` by `weekday` (1 for Monday) and `minute`, with a quasi-Poisson 95% interval."""
    from statsmodels.stats.rates import confint_poisson

    days = by_weekday(np.isfinite(volumes.calls), volumes.weekdays)
    calls = by_weekday(volumes.calls, volumes.weekdays)
    weekday, slot = np.nonzero(days)
    dispersion = _dispersion(volumes)
    inflation = max(dispersion or 1, 1)
    hours = days[weekday, slot] * volumes.interval_s / 3600
    lower, upper = confint_poisson(calls[weekday, slot] / inflation, hours / inflation, method="score")
    return pd.DataFrame(
        {
            "weekday": weekday + 1,
            "minute": slot * int(volumes.interval_s // 60),
            "calls_per_hour": calls[weekday, slot] / hours,
            "lower": np.maximum(lower, 0) if dispersion else np.nan,
            "upper": upper if dispersion else np.nan,
            "days": days[weekday, slot].astype(int),
        }
    )


def fit_arrivals(
    volumes: Volumes, usable: Flags, time_s: Floats | None = None, *, seed: int = 0
) -> ArrivalFit:
    """Measure overdispersion on the `usable` days, and test the Poisson assumption on counts and on times."""
    from scipy.stats import chi2

    peers = Peers.of(volumes, usable)
    spacing_p = None if time_s is None else spacing_p_value(time_s, np.random.default_rng(seed))
    if len(peers.rows) < 3 or peers.calls.sum() < MIN_CALLS:
        text = f"3 like days and {MIN_CALLS} calls are needed to measure how arrivals vary"
        return ArrivalFit(len(peers.rows), timestamps_p_value=spacing_p, reason=Note("few_calls", text))
    expected = peers.share @ peers.calls
    pearson = (peers.departures(peers.calls) ** 2 / np.maximum(expected, 1e-12)).sum(axis=1)
    freedom = np.maximum((expected > 0).sum(axis=1) - 1, 1e-9) * peers.freedom
    within, within_se = ratio_of_sums(pearson, freedom)
    counts_p = float(chi2.sf(pearson.sum(), freedom.sum()))
    return ArrivalFit(
        len(peers.rows),
        _dispersion(volumes),
        within,
        within_se / float(np.sqrt(peers.freedom.mean())),
        *_day_to_day(peers.calls.sum(axis=1), volumes.weekdays[peers.rows]),
        counts_p,
        spacing_p,
        is_poisson=min(counts_p, 1 if spacing_p is None else spacing_p) >= SIGNIFICANCE,
    )


def spacing_p_value(time_s: Floats, rng: np.random.Generator) -> float | None:
    """A Kolmogorov-Smirnov test on the latest calls: in short blocks, Poisson arrivals are uniform.

    Their transformed gaps are then standard exponential. Whole seconds are jittered first.
    """
    from scipy.stats import kstest

    latest = time_s
    if len(time_s) > MAX_CALLS_TESTED:
        since_s = np.partition(time_s, -MAX_CALLS_TESTED)[-MAX_CALLS_TESTED]
        latest = time_s[time_s >= since_s // BLOCK_S * BLOCK_S]
    if len(latest) < MIN_CALLS:
        return None
    tick_s = next((tick for tick in (60, 1) if not (latest % tick).any()), 0.001)
    block, into = np.divmod(np.sort(latest + tick_s * rng.random(len(latest))), BLOCK_S)
    before = np.where(np.diff(block, prepend=-1) > 0, 0, np.roll(into, 1))
    still_to_come = np.searchsorted(block, block, side="right") - np.arange(len(block))
    gaps = -still_to_come * np.log((BLOCK_S - into) / (BLOCK_S - before))
    return float(kstest(gaps, "expon", method="asymp").pvalue)


def _dispersion(volumes: Volumes) -> float | None:
    """Pearson's statistic per degree of freedom, for a Poisson rate per weekday and interval."""
    days = by_weekday(np.isfinite(volumes.calls), volumes.weekdays)
    calls = by_weekday(volumes.calls, volumes.weekdays)
    expected = (calls / np.maximum(days, 1))[volumes.weekdays]
    freedom = (days - 1)[calls > 0].sum()
    pearson = np.nansum((volumes.calls - expected) ** 2 / np.maximum(expected, 1e-12))
    return float(pearson / freedom) if freedom >= 10 else None


def _day_to_day(totals: Floats, weekday: np.ndarray) -> tuple[float | None, float | None]:
    """The spread of daily rates around a Poisson regression on the weekday, and their lag-1 correlation."""
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    design = (weekday[:, None] == np.unique(weekday)).astype(float)
    freedom = len(totals) - design.shape[1]
    if freedom < 3:
        return None, None
    if len({*zip(weekday, totals, strict=True)}) == design.shape[1]:
        return 0.0, None
    means = GLM(totals, design, family=Poisson()).fit(tol=1e-6).mu
    excess = (np.sum((totals - means) ** 2) * len(totals) / freedom - means.sum()) / np.sum(means**2)
    misses = (totals - means) / np.sqrt(means + max(excess, 0) * means**2)
    correlation = finite(misses[1:] @ misses[:-1] / (misses @ misses)) if freedom >= 10 else None
    return float(np.sqrt(max(excess, 0))), correlation
