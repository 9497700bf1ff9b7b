"""The waits of queued calls, and what they show about patience without a model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccstats.queueing.checks import checked

from ..uncertainty import Floats, weighted_quantile

MIN_AT_RISK = 5
LONGEST_CURVE_S = 3600


@dataclass(frozen=True)
class ObservedWaits:
    """Distinct waits in rising order, with the calls that hung up or left otherwise after each."""

    wait_s: Floats
    abandoned: Floats
    censored: Floats

    @classmethod
    def from_rows(cls, rows: pd.DataFrame) -> "ObservedWaits":
        """Sum the rows by wait. Calls answered at once say nothing of patience, and are left out."""
        wait_s, abandoned, censored = (
            checked(name, rows[name].to_numpy(dtype=float), minimum=0)
            for name in ("wait_s", "abandoned", "censored")
        )
        censored = np.where(wait_s > 0, censored, 0)
        queued = abandoned + censored > 0
        distinct, place = np.unique(wait_s[queued], return_inverse=True)
        return cls(distinct, *(np.bincount(place, n[queued]).astype(float) for n in (abandoned, censored)))

    @property
    def calls(self) -> Floats:
        return self.abandoned + self.censored

    @property
    def at_risk(self) -> Floats:
        return np.cumsum(self.calls[::-1])[::-1]

    def quantile_s(self, share: float) -> float:
        return weighted_quantile(self.wait_s, self.calls, share)

    def waited_beyond_s(self, t_s: float) -> float:
        """The total time spent waiting after the first `t_s` seconds."""
        return float(self.calls @ np.maximum(self.wait_s - t_s, 0))

    def with_longest_censored(self) -> "ObservedWaits":
        """Censor the longest waits, so that a call stuck in the queue for hours cannot pass for patience."""
        at_risk = self.at_risk
        last = max(int(np.sum(at_risk >= max(MIN_AT_RISK, at_risk[0] / 1000))) - 1, 0)
        censored = np.append(self.censored[:last], at_risk[last] - self.abandoned[last])
        return ObservedWaits(self.wait_s[: last + 1], self.abandoned[: last + 1], censored)

    def survival(self, t_s: Floats) -> Floats:
        """The product-limit estimate alone, for fits that are repeated too often to go through lifelines."""
        steps = np.append(1, np.cumprod(1 - self.abandoned / self.at_risk))
        return steps[np.searchsorted(self.wait_s, t_s, side="right")]


def kaplan_meier(waits: pd.DataFrame) -> pd.DataFrame:
    """Estimate the share of callers who would still be waiting at each time, without a model.

    Args:
        waits: Rows of `wait_s`, with the numbers of calls `abandoned` then and `censored` (ended otherwise).
            At a tie the hang-ups come first.

    Returns:
        `t_s`, `survival`, `lower` and `upper` (95%, exponential Greenwood), `at_risk` and
        `hazard_per_hour`, every second to 600 s and then every 10 s.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import kaplan_meier
        >>> waits = pd.DataFrame({"wait_s": [10, 20], "abandoned": [10, 10], "censored": [40, 40]})
        >>> kaplan_meier(waits).set_index("t_s")["survival"][[5, 10, 20]].round(2).tolist()
        [1.0, 0.9, 0.72]
    """
    from lifelines import KaplanMeierFitter

    seen = ObservedWaits.from_rows(waits)
    if not len(seen.wait_s):
        return pd.DataFrame(columns=["t_s", "survival", "lower", "upper", "at_risk", "hazard_per_hour"])
    t_s = np.append(np.arange(600.0), np.arange(600, LONGEST_CURVE_S + 1, 10))
    t_s = t_s[t_s <= np.ceil(seen.wait_s[-1])]
    weights = np.append(seen.abandoned, seen.censored)
    hung_up = np.arange(len(weights)) < len(seen.wait_s)
    used = weights > 0
    durations_s = np.tile(seen.wait_s, 2)
    fitter = KaplanMeierFitter().fit(durations_s[used], hung_up[used], weights=weights[used], timeline=t_s)
    curve = pd.DataFrame({"t_s": t_s, "survival": fitter.survival_function_.to_numpy()[:, 0]})
    curve[["lower", "upper"]] = fitter.confidence_interval_.to_numpy()
    curve["at_risk"] = np.append(seen.at_risk, 0)[np.searchsorted(seen.wait_s, t_s)].astype(int)
    return curve.assign(hazard_per_hour=_smoothed_hazard(seen, t_s) * 3600)


def _smoothed_hazard(seen: ObservedWaits, t_s: Floats) -> Floats:
    """Hang-ups over time at risk, each after three passes of a five-point average, as in Jouini (2014)."""
    edges = np.concatenate([[0], (t_s[1:] + t_s[:-1]) / 2, [t_s[-1] + 0.5]])
    hang_ups = np.histogram(seen.wait_s, edges, weights=seen.abandoned)[0]
    at_risk = np.append(seen.at_risk, 0)[np.searchsorted(seen.wait_s, edges[:-1])]
    exposure_s = at_risk * np.diff(edges)
    for _ in range(3):
        hang_ups, exposure_s = (np.convolve(x, np.ones(5))[2:-2] for x in (hang_ups, exposure_s))
    return hang_ups / np.where(exposure_s > 0, exposure_s, np.nan)
