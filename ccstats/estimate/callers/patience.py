"""Fits patience laws to censored waits (Jouini 2014)."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy.optimize import least_squares, minimize
from scipy.special import expit, logit

from ccstats.notes import Note
from ccstats.queueing import Balking, Exponential, Hyperexponential, Patience, StepHazard
from ccstats.queueing.checks import check_choice

from ..uncertainty import Floats, finite, standard_errors
from .waits import ObservedWaits

MODELS = ("exponential", "balking", "hyperexponential")
MIN_ABANDONED = 30
MIN_FOR_TWO_PHASES = 100
MIN_PER_STEP = 25
# Close together where hazards move: in the first seconds, and around announcements at a minute or two.
STEP_BREAKS_S = np.array([2, 5, 10, 20, 30, 45, 55, 65, 90, 115, 130, 180, 300, 600]) + 0.5
_BOUNDS = np.array([(-9, 9), (np.log(0.2), np.log(1e5)), (np.log(0.2), np.log(1e5))])

Method = Literal["likelihood", "least_squares"]


@dataclass(frozen=True)
class PatienceFit:
    """One fitted patience law.

    Attributes:
        law: The law.
        standard_errors: Of its parameters, by their field names.
        distance: Its largest gap from the Kaplan-Meier curve, as a share of callers; NaN without a curve.
        bic: The Bayesian information criterion; lower is better.
    """

    law: Patience
    standard_errors: dict[str, float | None]
    distance: float
    bic: float


@dataclass(frozen=True)
class PatienceEstimate:
    """Every patience law that could be fitted, and the one chosen.

    Attributes:
        queued: Callers who had to wait.
        abandoned: Those who hung up.
        fits: The fits by model name; empty if there were too few hang-ups.
        chosen: The name of the model to use.
        distance_to_s: The wait, in seconds, up to which each fit's distance is measured.
        steps: `from_s`, `hazard_per_hour` and `hazard_se_per_hour` of the step hazard.
        reason: Why there are no fits, why one is missing, or how an interval report gave one.
        count_cv: The relative standard error of a fit to an interval report; None for single calls.
    """

    queued: int
    abandoned: int
    fits: dict[str, PatienceFit] = field(default_factory=dict)
    chosen: str | None = None
    distance_to_s: float | None = None
    steps: pd.DataFrame | None = None
    reason: str | None = None
    count_cv: float | None = None

    @property
    def patience(self) -> Patience | None:
        """The chosen law, if there is one."""
        return self.fits[self.chosen].law if self.chosen else None

    @property
    def step_hazard(self) -> Patience | None:
        """The law with a constant hazard on each stretch of waiting, if single calls were fitted."""
        return self.fits["step_hazard"].law if "step_hazard" in self.fits else None


def fit_patience(
    waits: pd.DataFrame, *, model: str = "auto", method: Method = "likelihood", balk_s: float = 2
) -> PatienceEstimate:
    """Fit the patience laws to waits, most of which end before patience does, and choose one.

    Args:
        waits: Rows of `wait_s`, with the numbers of calls `abandoned` then and `censored` (ended otherwise).
        model: exponential, balking, hyperexponential or step_hazard; or auto, for the one of the first
            three with the lowest BIC. A model that cannot be fitted is replaced as by auto.
        method: How the hyperexponential is fitted: likelihood, or least_squares to the Kaplan-Meier curve.
        balk_s: A hang-up within this many seconds counts as balking.

    Returns:
        The fits and the choice, or the reason why there are none.

    Example:
        >>> import numpy as np, pandas as pd
        >>> from ccstats.estimate import fit_patience
        >>> patience_s, offer_s = np.random.default_rng(1).exponential([200, 60], (20_000, 2)).T
        >>> hung_up, wait_s = patience_s < offer_s, np.minimum(patience_s, offer_s).round()
        >>> fit = fit_patience(pd.DataFrame({"wait_s": wait_s, "abandoned": hung_up, "censored": ~hung_up}))
        >>> fit.chosen, round(fit.patience.mean_s, -1)
        ('exponential', 200.0)
    """
    check_choice("The patience model", model, ("auto", *MODELS, "step_hazard"))
    check_choice("The patience method", method, get_args(Method))
    seen = ObservedWaits.from_rows(waits)
    queued, abandoned = int(seen.calls.sum()), int(seen.abandoned.sum())
    if abandoned < MIN_ABANDONED:
        hung_up = f"only {abandoned} of the {queued:,}" if abandoned else f"none of the {queued:,}"
        reason = Note("few_hang_ups", f"{hung_up} callers who waited hung up; {MIN_ABANDONED} are needed")
        no_waits = Note("nobody_waited", "no caller had to wait")
        return PatienceEstimate(queued, abandoned, reason=reason if queued else no_waits)
    seen = seen.with_longest_censored()
    if seen.abandoned[seen.wait_s > _balking_edge_s(balk_s)].sum() < 5:
        text = "nearly every hang-up is logged as immediate, so the waits say nothing about patience"
        return PatienceEstimate(queued, abandoned, reason=Note("immediate_hang_ups", text))

    bins = _Bins.of(seen, balk_s)
    steps = _steps(seen)
    laws = {"exponential": _exponential(seen), "balking": balking(seen, balk_s)}
    missing = None
    if abandoned >= MIN_FOR_TWO_PHASES:
        laws["hyperexponential"] = _hyperexponential(seen, bins, method)
    else:
        text = f"only {abandoned} callers hung up; two phases need {MIN_FOR_TWO_PHASES}"
        missing = Note("few_hang_ups_for_two_phases", text)
    laws["step_hazard"] = StepHazard(tuple(steps["from_s"][1:]), tuple(steps["hazard_per_hour"])), {}

    t_s = np.arange(np.floor(balk_s), np.clip(seen.quantile_s(0.95), balk_s, 3600) + 1)
    observed = seen.survival(t_s)
    fits = {
        name: PatienceFit(
            law,
            errors,
            distance=float(np.abs(law.survival(t_s) - observed).max()),
            bic=2 * bins.negative_log_likelihood(law) + (len(errors) or len(steps)) * np.log(abandoned),
        )
        for name, (law, errors) in laws.items()
    }
    chosen = model if model in fits else _best(fits, t_s)
    return PatienceEstimate(queued, abandoned, fits, chosen, float(t_s[-1]), steps, missing)


def _best(fits: dict[str, PatienceFit], t_s: Floats) -> str:
    """The lowest BIC, unless that law is the exponential to within a second.

    A log that cuts waits down to whole seconds has a few too many early hang-ups, which pass for balking.
    """
    best = min((name for name in MODELS if name in fits), key=lambda name: fits[name].bic)
    plain, survival = fits["exponential"].law, fits[best].law.survival(t_s)
    gap = np.abs(survival - plain.survival(t_s)).max()
    return best if gap > 1 - plain.survival(np.ones(1))[0] else "exponential"


Fitted = tuple[Patience, dict[str, float | None]]


@dataclass(frozen=True)
class _Bins:
    """Waits in bins. A logged wait of k seconds is known only to lie within half a second of k."""

    edges_s: Floats
    abandoned: Floats
    censored: Floats
    censored_at_s: Floats

    @classmethod
    def of(cls, seen: ObservedWaits, balk_s: float) -> "_Bins":
        # One first bin holds all the balkers, so that the laws' likelihoods can be compared.
        first_s = np.floor(balk_s) + 1
        seconds = np.unique(np.round(np.geomspace(first_s, seen.wait_s[-1] + first_s + 2, 120)))
        edges_s = np.append(0, seconds - 0.5)
        abandoned, censored, waited_s = (
            np.histogram(seen.wait_s, edges_s, weights=weights)[0]
            for weights in (seen.abandoned, seen.censored, seen.censored * seen.wait_s)
        )
        return cls(edges_s, abandoned, censored, waited_s / np.maximum(censored, 1e-9))

    def negative_log_likelihood(self, law: Patience) -> float:
        left = -np.diff(np.append(1, law.survival(self.edges_s[1:])))
        stayed = law.survival(self.censored_at_s)
        return -float(self.abandoned @ np.log(left + 1e-300) + self.censored @ np.log(stayed + 1e-300))

    def two_phase_loss(self, point: Floats) -> tuple[float, Floats]:
        """The negative log likelihood and its gradient at (logit share, log mean 1, log mean 2)."""
        share = expit(point[0])
        ratios = np.append(self.edges_s, self.censored_at_s) / np.exp(point[1:, None])
        first, second = np.exp(-ratios) * [[share], [1 - share]]
        rows = np.array(
            [first + second, first * (1 - share) - second * share, first * ratios[0], second * ratios[1]]
        )
        edges = len(self.edges_s)
        chances = np.hstack([rows[:, : edges - 1] - rows[:, 1:edges], rows[:, edges:]])
        chance = np.maximum(chances[0], 1e-200)
        calls = np.append(self.abandoned, self.censored)
        return -float(calls @ np.log(chance)), -chances[1:] @ (calls / chance)


def _exponential(seen: ObservedWaits) -> Fitted:
    abandoned = seen.abandoned.sum()
    mean_s = float(seen.waited_beyond_s(0) / abandoned)
    return Exponential(mean_s), {"mean_s": mean_s / abandoned**0.5}


def _balking_edge_s(balk_s: float) -> float:
    return float(np.floor(balk_s) + 0.5) if balk_s >= 1 else balk_s


def balking(seen: ObservedWaits, balk_s: float) -> Fitted:
    """Fit the balking law. Its share is net of those whose ordinary patience ran out within `balk_s`."""
    edge_s = _balking_edge_s(balk_s)
    early = seen.abandoned[seen.wait_s <= edge_s].sum()
    late, queued = seen.abandoned.sum() - early, seen.calls.sum()
    mean_s = float(seen.waited_beyond_s(edge_s) / late)
    share = float(1 - (1 - early / queued) * np.exp(min(edge_s / mean_s, 50)))
    if share <= 0:
        share, mean_s = 0.0, float(seen.waited_beyond_s(0) / (early + late))
    share_se = np.sqrt(max(early, 1) * (1 - early / queued)) / queued
    return Balking(share, mean_s), {"share": float(share_se), "mean_s": mean_s / late**0.5}


def _hyperexponential(seen: ObservedWaits, bins: _Bins, method: Method) -> Fitted:
    abandoned = seen.abandoned.sum()
    mean_s = seen.waited_beyond_s(0) / abandoned

    def loss(point: Floats) -> tuple[float, Floats]:
        value, gradient = bins.two_phase_loss(point)
        return value / abandoned, gradient / abandoned

    starts = [(0.05, 4, 1.2 * mean_s), (0.3, mean_s / 6, 2 * mean_s)]
    tries = [
        minimize(loss, _point(*start), jac=True, method="L-BFGS-B", bounds=_BOUNDS, options={"ftol": 1e-11})
        for start in starts
    ]
    best = min(tries, key=lambda result: result.fun).x
    if method == "least_squares":
        t_s = np.arange(np.clip(seen.quantile_s(0.99), 10, 3600) + 1)
        observed = seen.survival(t_s)
        best = least_squares(lambda at: _law(at).survival(t_s + 0.5) - observed, best, bounds=_BOUNDS.T).x
    if best[1] > best[2]:
        best = np.array([-best[0], best[2], best[1]])
    law = _law(best)
    slopes = [law.share_1 * (1 - law.share_1), law.mean_1_s, law.mean_2_s]
    errors = standard_errors(lambda point: bins.two_phase_loss(point)[0], best) * slopes
    return law, dict(zip(("share_1", "mean_1_s", "mean_2_s"), map(finite, errors), strict=True))


def _point(share: float, mean_1_s: float, mean_2_s: float) -> Floats:
    """The hyperexponential's parameters on the scales on which they are optimised."""
    return np.clip([logit(share), np.log(mean_1_s), np.log(mean_2_s)], *_BOUNDS.T)


def _law(point: Floats) -> Hyperexponential:
    return Hyperexponential(float(expit(point[0])), float(np.exp(point[1])), float(np.exp(point[2])))


def _steps(seen: ObservedWaits) -> pd.DataFrame:
    """The step hazard. A break is kept only if enough hang-ups lie on both sides of it."""
    starts_s, counted = [0.0], [0.0]
    total = seen.abandoned.sum()
    for break_s in STEP_BREAKS_S:
        before = seen.abandoned[seen.wait_s < break_s].sum()
        if min(before - counted[-1], total - before) >= MIN_PER_STEP and seen.wait_s[-1] > break_s:
            starts_s.append(float(break_s))
            counted.append(before)
    hang_ups = np.diff([*counted, total])
    beyond_s = [*map(seen.waited_beyond_s, starts_s), 0]
    hours = np.array([start - end for start, end in pairwise(beyond_s)]) / 3600
    return pd.DataFrame(
        {"from_s": starts_s, "hazard_per_hour": hang_ups / hours, "hazard_se_per_hour": hang_ups**0.5 / hours}
    )
