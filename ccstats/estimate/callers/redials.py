"""Estimates redials from caller ids, and splits demand into first attempts and redials.

After any call, its caller may ring again about something new. After an abandonment a redial competes with
that, so P(no call by t | abandoned) = P(no call by t | answered) · (1 − p·P(delay ≤ t)). The delay is a
mixture of exponential phases, since some ring again at once and others when they next have time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.signal import lfilter
from scipy.special import xlogy

from ccstats.notes import Note
from ccstats.queueing.checks import checked

from ..uncertainty import Z_95, Floats, finite, standard_errors

Delays = tuple[tuple[float, float], ...]
"""The share and mean seconds of each exponential phase of a delay."""

MIN_CALLS = 30
WINDOW_S = 3 * 3600
"""How long a caller is followed after a call."""
TRANSFER_S = 3
"""A caller's next stay that begins this soon after an answered call ends is a transfer."""
SHARED_NUMBER_FACTOR = 20
"""A number that rings daily, and this many times as often as the median caller, is not one person's."""
GAP_EDGES_S = np.append(
    [0, 10, 20, 40], 60 * np.array([1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 150, 180])
).astype(float)
# Twice the gain in log likelihood that chance exceeds about once in a hundred logs without redials.
_MIN_LIKELIHOOD_GAIN = 8.0
_MAX_PHASES = 3
# A slower phase beside others would be mostly extrapolation beyond the window.
_SLOWEST_OF_SEVERAL_S = WINDOW_S / 3


@dataclass(frozen=True)
class RedialFit:
    """How often and how soon callers who hung up ring again.

    Attributes:
        abandoned: The abandoned calls that were followed.
        probability: The chance of a redial; 0 if the data cannot tell it from none.
        lower: The lower end of its 95% interval.
        upper: The upper end.
        mean_delay_s: The mean delay before a redial, in seconds.
        mean_delay_se_s: Its standard error.
        curve: By `delay_s`, the share that rang again `after_abandoned`, `after_answered` and as `fitted`.
        reason: Why there is no estimate or, beside one, why it is a lower bound.
        delays: The share and mean seconds of each exponential phase of the delay, the quickest first.
    """

    abandoned: int
    probability: float | None = None
    lower: float | None = None
    upper: float | None = None
    mean_delay_s: float | None = None
    mean_delay_se_s: float | None = None
    curve: pd.DataFrame | None = None
    reason: str | None = None
    delays: Delays = ()


def fit_redials(gaps: pd.DataFrame) -> RedialFit:
    """Estimate redials by comparing how soon callers ring again after a hang-up and after an answer.

    Args:
        gaps: Rows of `abandoned` (false if answered) and `gap_s`, the seconds from the end of a call, with
            the numbers of callers who `returned` then and who were `censored` because the log ends. With a
            column `hour`, answered calls are weighted to the times of day of the abandoned ones.

    Returns:
        The probability and delay, or the reason why there are none.

    Example:
        >>> import numpy as np, pandas as pd
        >>> from ccstats.estimate import fit_redials
        >>> rng = np.random.default_rng(1)
        >>> hung_up = np.arange(10_000) < 5000
        >>> back = hung_up & (rng.random(10_000) < 0.4)
        >>> gap_s = np.where(back, rng.exponential(300, 10_000), 86_400)
        >>> gaps = pd.DataFrame({"abandoned": hung_up, "gap_s": gap_s, "returned": back, "censored": ~back})
        >>> fit = fit_redials(gaps)
        >>> round(fit.probability, 1), round(fit.mean_delay_s / 60)
        (0.4, 5)
    """
    is_case = gaps["abandoned"].to_numpy(dtype=bool)
    gap_s, returned, censored = (
        checked(name, gaps[name].to_numpy(dtype=float), minimum=0)
        for name in ("gap_s", "returned", "censored")
    )
    calls = returned + censored
    abandoned, answered = int(calls[is_case].sum()), int(calls[~is_case].sum())
    for count, outcome in ((abandoned, "abandoned"), (answered, "answered")):
        if count < MIN_CALLS:
            text = f"{MIN_CALLS} {outcome} calls with a caller id are needed, and the data has {count}"
            return RedialFit(abandoned, reason=Note("few_identified_calls", text))
    hour = gaps["hour"].to_numpy(dtype=int) if "hour" in gaps else np.zeros(len(gaps), dtype=int)
    weights = _control_weights(hour, is_case, calls)
    cases = _LifeTable.of(gap_s, returned * is_case, censored * is_case)
    controls = _LifeTable.of(gap_s, returned * weights, censored * weights)
    return _fit(abandoned, cases, controls)


def expected_redials(
    abandoned: ArrayLike, interval_s: float, probability: float, mean_delay_s: float
) -> Floats:
    """Spread the redials that hang-ups bring over their own interval and the following ones.

    Args:
        abandoned: The hang-ups in consecutive intervals; NaN counts as none.
        interval_s: The length of an interval, in seconds.
        probability: The chance that a hang-up is followed by a redial.
        mean_delay_s: The mean of its exponential delay, in seconds.

    Returns:
        The redials expected in each interval.
    """
    checked("probability", probability, minimum=0, maximum=1)
    delays = checked("interval_s", interval_s, above=0) / checked("mean_delay_s", mean_delay_s, above=0)
    left_after_interval = np.exp(-delays)
    spills_over = -np.expm1(-delays) / delays
    due = probability * np.nan_to_num(np.asarray(abandoned, dtype=float))
    from_earlier = lfilter([0, spills_over * (1 - left_after_interval)], [1, -left_after_interval], due)
    return np.asarray(due * (1 - spills_over) + from_earlier)


@dataclass(frozen=True)
class _LifeTable:
    """For each bin of the gap, the callers not yet heard from again at its start, and those heard in it."""

    at_risk: Floats
    returned: Floats

    @classmethod
    def of(cls, gap_s: Floats, returned: Floats, censored: Floats) -> "_LifeTable":
        place = np.searchsorted(GAP_EDGES_S, gap_s, side="right") - 1
        back, lost = (np.bincount(place, calls, len(GAP_EDGES_S)) for calls in (returned, censored))
        at_risk = np.cumsum((back + lost)[::-1])[::-1] - lost / 2
        return cls(at_risk[:-1], back[:-1].astype(float))

    @property
    def not_returned_share(self) -> Floats:
        return np.cumprod(1 - self.returned / np.maximum(self.at_risk, 1e-9), dtype=float)

    def log_likelihood(self, stays_silent: Floats) -> float:
        chance = np.clip(stays_silent, 1e-12, 1 - 1e-12)
        return float(np.sum(xlogy(self.at_risk - self.returned, chance) + xlogy(self.returned, 1 - chance)))


def _control_weights(hour: np.ndarray, is_case: np.ndarray, calls: Floats) -> Floats:
    """Weights that give the answered calls the hang-ups' times of day, and sum to their effective number.

    People hang up at busy times, when anyone is likelier to ring.
    """
    cases, controls = np.bincount(hour, calls * is_case), np.bincount(hour, calls * ~is_case)
    weights = ((cases + 0.01) / (controls + 1))[hour] * ~is_case
    return np.asarray(weights * (weights @ calls) / (weights**2 @ calls))


def _not_redialled(point: Floats) -> Floats:
    """By each edge of the bins. `point` has each phase's probability, and then the log of each mean."""
    probabilities, log_means = np.reshape(point, (2, -1))
    return np.maximum(1 + np.expm1(-GAP_EDGES_S[:, None] / np.exp(log_means)) @ probabilities, 1e-9)


def _loss(cases: _LifeTable, controls: _LifeTable, point: Floats) -> float:
    """The negative log likelihood, with each bin's best baseline."""
    silent = cases.at_risk - cases.returned + controls.at_risk - controls.returned
    waiting = _not_redialled(point)
    ratio = waiting[1:] / waiting[:-1]
    first, second = ratio * (silent + cases.returned), silent + controls.returned
    # Written as a sum of squares: the textbook discriminant is all rounding error if few ring anyway.
    root = np.sqrt((first - second) ** 2 + 4 * ratio * cases.returned * controls.returned)
    baseline = 2 * silent / np.maximum(first + second + root, 1e-12)
    return -cases.log_likelihood(baseline * ratio) - controls.log_likelihood(baseline)


def _best_phases(loss: Callable[[Floats], float], net: Floats, abandoned: int) -> Floats:
    """One phase, and more while each clearly adds to the likelihood. `net` is the excess of returns."""

    def improved(starts: list[Floats], slowest_s: float) -> Floats:
        phases = len(starts[0]) // 2
        bounds = [(0, 0.995)] * phases + [(np.log(3), np.log(slowest_s))] * phases
        at_most_all = {"type": "ineq", "fun": lambda point: 0.995 - point[:phases].sum()}
        options = {"method": "SLSQP", "bounds": bounds, "constraints": at_most_all, "tol": 1e-10}
        return minimize(lambda point: loss(point) / abandoned, min(starts, key=loss), **options).x

    starts = [[np.clip(net[place], 0.01, 0.95), np.log(GAP_EDGES_S[place + 1] / 3)] for place in (6, 11, -2)]
    best = improved(list(np.array(starts)), WINDOW_S)
    for _ in range(_MAX_PHASES - 1):
        probabilities, log_means = best.reshape(2, -1)
        log_means = np.minimum(log_means, np.log(_SLOWEST_OF_SEVERAL_S))
        further = [
            np.concatenate([(1 - share) * probabilities, [share * probabilities.sum()], log_means, [new]])
            for share in (0.05, 0.3)
            for new in np.log([10, 60, 400, 2500])
        ]
        richer = improved(further, _SLOWEST_OF_SEVERAL_S)
        if 2 * (loss(best) - loss(richer)) <= _MIN_LIKELIHOOD_GAIN:
            break
        best = richer
    return best


def _errors(loss: Callable[[Floats], float], best: Floats) -> Floats:
    """The standard errors of the probability and the log of the mean delay, with the mixture's shape held."""
    probabilities, log_means = best.reshape(2, -1)
    shares = probabilities / probabilities.sum() if probabilities.sum() else np.ones(len(probabilities))
    return standard_errors(
        lambda at: loss(np.append(at[0] * shares, log_means + at[1])), np.array([probabilities.sum(), 0])
    )


def _fit(abandoned: int, cases: _LifeTable, controls: _LifeTable) -> RedialFit:
    loss = partial(_loss, cases, controls)
    net = 1 - cases.not_returned_share / np.maximum(controls.not_returned_share, 1e-9)
    best = _best_phases(loss, net, abandoned)
    probabilities, means_s = best[: len(best) // 2], np.exp(best[len(best) // 2 :])
    probability = float(probabilities.sum())
    probability_se, log_delay_se = _errors(loss, best)
    if not np.isfinite(probability_se):
        probability_se = np.sqrt((1 - cases.not_returned_share[-1] + 2 / abandoned) / abandoned)
    upper = min(probability + Z_95 * float(probability_se), 1.0)
    is_clear = 2 * (loss(np.zeros(2)) - loss(best)) > _MIN_LIKELIHOOD_GAIN
    curve = pd.DataFrame(
        {
            "delay_s": GAP_EDGES_S[1:],
            "after_abandoned": 1 - cases.not_returned_share,
            "after_answered": 1 - controls.not_returned_share,
            "fitted": 1 - controls.not_returned_share * _not_redialled(best * is_clear)[1:],
        }
    )
    if not is_clear:
        return RedialFit(abandoned, 0.0, 0.0, upper, curve=curve)
    lower = max(probability - Z_95 * float(probability_se), 0.0)
    delay_s = float(probabilities @ means_s / probability)
    delays = tuple((float(probabilities[n] / probability), float(means_s[n])) for n in np.argsort(means_s))
    slow = f"callers were still ringing back after {WINDOW_S // 3600} hours, when we stop following them"
    reason = Note("slow_redials", slow) if delay_s > 0.99 * WINDOW_S else None
    delay_se_s = finite(log_delay_se * delay_s)
    return RedialFit(abandoned, probability, lower, upper, delay_s, delay_se_s, curve, reason, delays)
