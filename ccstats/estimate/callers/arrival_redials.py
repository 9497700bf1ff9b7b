"""Redials from arrival times alone: calls come a little faster just after hang-ups.

A busy spell also brings both hang-ups and further calls. So each quarter of a minute's arrivals are
predicted from the usual rate for the time of week, from the day's earlier first attempts, and from the
hang-ups that the earlier queue should have caused. Whether a waiting caller really hangs up is chance, so
what the real hang-ups, spread by the delay's law, add to that prediction is the probability of a redial.
"""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np
import pandas as pd
from scipy.optimize import nnls
from scipy.signal import lfilter

from ccstats.notes import Note

from ..uncertainty import Z_95, Floats
from .redials import Delays, RedialFit

MIN_HANG_UPS = 200
MIN_DAYS = 8
MAX_SE = 0.12
"""A probability that is less sure than this is not used."""

_BIN_S, _SLOT_BINS = 15, 40
_MAX_BINS = 400_000
_DELAYS_S = np.geomspace(15, 3840, 25)
_MEMORIES_S = (60.0, 300.0, 1500.0)
"""The lengths of busy spell that are allowed for, besides a busy day."""
_QUEUE_MEMORIES_S = (30.0, 120.0, 480.0, 1920.0)
"""How long a queue may go on being a sign of a busy spell."""
_HAZARD_STEPS_S = (0, 5, 15, 30, 60, 120, 300, np.inf)
_DAY_PRIORS = (50.0, 1000.0)
"""Days that vary by 14% and by 3%, as the calls that it takes to learn a day's level."""
_MIN_DAYS_OF_A_WEEKDAY = 3
# The squared z-score that a phase must reach: about one in a hundred by chance, given the search for a delay.
_MIN_GAIN = 8.0
_ROUNDS = 6
# The relative error beyond chance, on simulated centres with quick redials. Mostly the fit is too low.
_METHOD_ERROR = 0.06


def fit_arrival_redials(calls: pd.DataFrame, delays: Delays = ()) -> RedialFit:
    """Estimate redials from one team's offered `calls`: day, second_of_day, wait_s and abandoned.

    `day` counts days, and `second_of_day` is on the local clock. If the `delays` are known, as from the
    calls that have an id, only the probability is fitted.
    """
    hung_up = (calls["abandoned"] & (calls["wait_s"] >= 0)).to_numpy(bool)
    if hung_up.sum() < MIN_HANG_UPS or calls["day"].nunique() < MIN_DAYS:
        needed = f"{MIN_DAYS} or more days with {MIN_HANG_UPS} or more timed hang-ups"
        return RedialFit(int(hung_up.sum()), reason=Note("few_arrivals", f"arrival times need {needed}"))
    if np.mean(calls["second_of_day"] % 60 == 0) > 0.5:
        text = "arrival times in whole minutes cannot show them"
        return RedialFit(int(hung_up.sum()), reason=Note("coarse_arrival_times", text))

    bins = _Bins.of(calls, hung_up)
    candidates: list[Delays] = [delays] if delays else [((1.0, float(mean_s)),) for mean_s in _DELAYS_S]
    products = bins.products(candidates)
    total = products.sum(axis=0)
    fits = [_least_squares(total, (each,)) for each in range(len(candidates))]
    best = min(fits, key=lambda fit: fit.loss)
    noise = best.loss / np.sum(bins.weights * bins.usual)
    pairs = [_least_squares(total, pair) for pair in combinations(range(0, len(candidates), 3), 2)]
    if pairs and best.loss - min(fit.loss for fit in pairs) > _MIN_GAIN * noise:
        fits, best = pairs, min(pairs, key=lambda fit: fit.loss)
    probability, se = _averaged(fits, noise, products)
    se = float(np.hypot(se, _METHOD_ERROR * probability))

    lower, upper = max(probability - Z_95 * se, 0.0), min(probability + Z_95 * se, 1.0)
    is_clear = _least_squares(total, ()).loss - best.loss > _MIN_GAIN * noise and lower > 0
    if not is_clear or se > MAX_SE or lower >= 1:
        # Slow redials leave so faint a trace that finding none does not show that there are none.
        seen = "some, but not how many" if is_clear else "no quick ones, and cannot show slow ones"
        return RedialFit(bins.abandoned, reason=Note("redials_unclear", f"arrival times show {seen}"))
    found = tuple(
        (float(share * part / best.probabilities.sum()), mean_s)
        for each, part in zip(best.candidates, best.probabilities, strict=True)
        for share, mean_s in candidates[each]
    )
    mean_s = sum(share * mean_s for share, mean_s in found)
    mean_se_s = None if delays else _delay_se_s(fits, noise)
    return RedialFit(bins.abandoned, min(probability, 1.0), lower, upper, mean_s, mean_se_s, delays=found)


@dataclass(frozen=True)
class _Bins:
    """Days by quarters of a minute, less what is usual at that time of week."""

    arrivals: Floats
    hang_ups: Floats
    expected_hang_ups: Floats
    usual: Floats
    weights: Floats
    abandoned: int

    @classmethod
    def of(cls, calls: pd.DataFrame, hung_up: np.ndarray) -> "_Bins":
        day, at_s = calls["day"].to_numpy(np.int64), calls["second_of_day"].to_numpy(float)
        slot_s = _BIN_S * _SLOT_BINS
        first_s, last_s = np.quantile(at_s, [0.001, 0.999]) // slot_s * slot_s
        width = int(last_s + slot_s - first_s) // _BIN_S
        days = np.unique(day)[-(_MAX_BINS // width) :]
        row = np.searchsorted(days, day)

        def counted(moments_s: Floats, chosen: np.ndarray) -> np.ndarray:
            column = np.floor((np.nan_to_num(moments_s) - first_s) / _BIN_S).astype(np.int64)
            inside = chosen & (day >= days[0]) & (column >= 0) & (column < width)
            return np.bincount((row * width + column)[inside], minlength=len(days) * width).reshape(-1, width)

        arrivals = counted(at_s, np.ones(len(day), bool))
        hang_ups = counted(at_s + calls["wait_s"].to_numpy(float), hung_up)
        expected = _expected_hang_ups(calls[day >= days[0]], row[day >= days[0]], first_s, arrivals.shape)
        kind = days % 7
        if np.median(np.bincount(kind)[kind]) < _MIN_DAYS_OF_A_WEEKDAY:
            kind = np.zeros_like(kind)
        # A holiday or a cut day has another shape, which would pass for a long spell.
        totals = arrivals.sum(axis=1)
        typical = pd.Series(totals).groupby(kind).transform("median").to_numpy()
        ordinary = totals >= typical / 2
        arrivals, hang_ups, expected, kind = (each[ordinary] for each in (arrivals, hang_ups, expected, kind))

        def usual(counts: Floats) -> Floats:
            slots = pd.DataFrame(counts.reshape(len(counts), -1, _SLOT_BINS).mean(axis=2))
            return np.repeat(slots.groupby(kind).transform("mean").to_numpy(), _SLOT_BINS, axis=1)

        rate = usual(arrivals)
        weights = (rate > 0) / np.maximum(rate, rate.mean() / 5)
        return cls(
            arrivals - rate,
            hang_ups - usual(hang_ups),
            expected - usual(expected),
            rate,
            weights,
            int(hang_ups.sum()),
        )

    def products(self, candidates: list[Delays]) -> Floats:
        """Every weighted sum of products that a fit needs: by day, and twice by series and view of it.

        The series are the arrivals, the redials if everyone rang again with each candidate's delay, and
        each memory of the queue.
        The views are the series itself, and what each length of busy spell would make of its past.
        """
        redials = [
            np.asarray(sum(share * _spread(self.hang_ups, mean_s) for share, mean_s in delays), np.float32)
            for delays in candidates
        ]
        queues = [_spread(self.expected_hang_ups, mean_s).astype(np.float32) for mean_s in _QUEUE_MEMORIES_S]
        every: list[np.ndarray] = [self.arrivals, *redials, *queues]
        sums = []
        for day, (usual, weights) in enumerate(zip(self.usual, self.weights, strict=True)):
            series = np.array([each[day] for each in every])
            so_far, due = np.cumsum(series, axis=1) - series, np.cumsum(usual) - usual
            spells = [_spread(series, memory_s) for memory_s in _MEMORIES_S]
            levels = [usual * so_far / (due + prior) for prior in _DAY_PRIORS]
            views = np.stack([series, *spells, *levels], axis=1) * np.sqrt(weights)
            flat = views.reshape(-1, len(usual))
            sums.append((flat @ flat.T).reshape(2 * views.shape[:2]))
        return np.array(sums)


def _expected_hang_ups(
    calls: pd.DataFrame, row: np.ndarray, first_s: float, shape: tuple[int, ...]
) -> Floats:
    """In each bin, the time that callers spent waiting, times the rate at which such callers hang up."""
    at_s, wait_s = calls["second_of_day"].to_numpy(float) - first_s, calls["wait_s"].to_numpy(float)
    hung_up, (days, width) = calls["abandoned"].to_numpy(bool), shape

    def time_after(moments_s: Floats, rows: np.ndarray) -> Floats:
        column, past = np.divmod(np.clip(moments_s / _BIN_S, 0, width), 1)
        cells = rows * (width + 1) + column.astype(np.int64)
        whole, part = (
            np.bincount(cells, each, days * (width + 1)).reshape(days, -1) for each in (None, past)
        )
        return np.asarray(_BIN_S * (np.cumsum(whole, axis=1) - part)[:, :-1])

    expected = np.zeros(shape)
    for low_s, high_s in pairwise(_HAZARD_STEPS_S):
        still = wait_s > low_s
        until_s = np.minimum(wait_s[still], high_s)
        rate = np.sum(hung_up[still] & (wait_s[still] <= high_s)) / max(np.sum(until_s - low_s), 1)
        began, ended = (time_after(at_s[still] + each_s, row[still]) for each_s in (low_s, until_s))
        expected += rate * (began - ended)
    return expected


def _spread(counts: Floats, mean_s: float) -> Floats:
    """Spread `counts` over the later bins by an exponential delay. What stays in its own bin is left out."""
    steps = _BIN_S / mean_s
    kept = np.exp(-steps)
    return np.asarray(lfilter([0, (1 - kept) ** 2 / steps], [1, -kept], counts, axis=-1))


@dataclass(frozen=True)
class _Fit:
    candidates: tuple[int, ...]
    probabilities: Floats
    queue_weights: Floats
    spell_weights: Floats
    loss: float


def _of_candidates(products: Floats, candidates: tuple[int, ...]) -> Floats:
    series = [0, *(each + 1 for each in candidates), *range(-len(_QUEUE_MEMORIES_S), 0)]
    return products.take(series, axis=-4).take(series, axis=-2)


def _least_squares(products: Floats, candidates: tuple[int, ...]) -> _Fit:
    """First attempts are arrivals less redials, so two sets of weights multiply, and are fitted in turn."""
    sums = _of_candidates(products, candidates)
    mix = np.eye(len(sums))[0]
    for _ in range(_ROUNDS):
        views = _less_the_rest(np.einsum("a,aibj,b->ij", mix, sums, mix))
        of_series = np.einsum("i,aibj,j->ab", views, sums, views)
        mix = _less_the_rest(of_series, of_any_sign=len(_QUEUE_MEMORIES_S))
    probabilities, queue_weights = np.split(-mix[1:], [len(candidates)])
    return _Fit(candidates, probabilities, queue_weights, -views[1:], float(mix @ of_series @ mix))


def _less_the_rest(products: Floats, of_any_sign: int = 0) -> Floats:
    """1 for the first variable, then minus its regression on the rest. Only the last may weigh below 0."""
    root = np.linalg.cholesky(products + 1e-9 * (1 + products.max()) * np.eye(len(products))).T
    count = len(root) - 1
    weights = nnls(np.hstack([root[:, 1:], -root[:, len(root) - of_any_sign :]]), root[:, 0])[0]
    weights[count - of_any_sign : count] -= weights[count:]
    return np.append(1, -weights[:count])


def _chances(fits: list[_Fit], noise: float) -> Floats:
    losses = np.array([fit.loss for fit in fits])
    likelihoods = np.exp((losses.min() - losses) / (2 * noise))
    return np.asarray(likelihoods / likelihoods.sum())


def _averaged(fits: list[_Fit], noise: float, products: Floats) -> tuple[float, float]:
    """The probability and its standard error, over the delays that fit: a longer one implies more redials."""
    chances, values = _chances(fits, noise), np.array([fit.probabilities.sum() for fit in fits])
    mean = float(chances @ values)
    within = sum(
        chance * _variance(fit, products) for chance, fit in zip(chances, fits, strict=True) if chance > 1e-3
    )
    return mean, float(np.sqrt(within + chances @ (values - mean) ** 2))


def _delay_se_s(fits: list[_Fit], noise: float) -> float:
    chances = _chances(fits, noise)
    means_s = np.array(
        [np.average(_DELAYS_S[list(fit.candidates)], weights=fit.probabilities + 1e-9) for fit in fits]
    )
    # The grid's own coarseness is a least error.
    step = np.log(_DELAYS_S[1] / _DELAYS_S[0]) / np.sqrt(12)
    return float(np.sqrt(chances @ ((means_s - chances @ means_s) ** 2 + (step * means_s) ** 2)))


def _variance(fit: _Fit, products: Floats) -> float:
    """The sandwich variance of the probability, with days taken as independent."""
    sums = _of_candidates(products, fit.candidates)
    mix, views = (
        np.concatenate([[1], -fit.probabilities, -fit.queue_weights]),
        np.append(1, -fit.spell_weights),
    )
    slopes = [np.outer(row, views) for row in np.eye(len(mix))[1:]]
    slopes += [np.outer(mix, row) for row in np.eye(len(views))[1:]]
    scores = np.einsum("kai,daibj,bj->dk", slopes, sums, np.outer(mix, views))
    inverse = np.linalg.pinv(np.einsum("kai,aibj,lbj->kl", slopes, sums.sum(axis=0), slopes))
    return float(np.sum((scores @ inverse)[:, : len(fit.candidates)].sum(axis=1) ** 2))
