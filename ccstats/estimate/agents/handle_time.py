"""Fits the distribution of handle times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ccstats.notes import Note
from ccstats.queueing.checks import checked

from ..uncertainty import Estimate, Floats, weighted_quantile

MIN_CALLS = 20
MIN_CALLS_PER_AGENT = 100
ALWAYS_REAL_S = 3600.0
"""No call up to this length is taken to have been left open."""
_UPPER_QUARTILE_SDS = 0.6745
_NO_HANDLE_TIMES = Note("no_handle_times", "the data has no handle times")


@dataclass(frozen=True)
class HandleTimeFit:
    """The distribution of handle times. Calls left open count in no figure.

    Attributes:
        calls: The calls fitted.
        mean_s: Their mean handle time, in seconds.
        mean_se_s: Its standard error.
        median_s: Their median.
        cv: Their standard deviation over their mean.
        log_mean: The mean of log(seconds) over positive times, for the lognormal fit.
        log_sd: Its standard deviation.
        lognormal_distance: That fit's largest gap from the observed distribution, as a share of calls.
        left_open: The calls longer than `longest_s`.
        longest_s: The longest handle time that is believed.
        reason: Why figures are missing.
    """

    calls: int
    mean_s: float | None = None
    mean_se_s: float | None = None
    median_s: float | None = None
    cv: float | None = None
    log_mean: float | None = None
    log_sd: float | None = None
    lognormal_distance: float | None = None
    left_open: int | None = None
    longest_s: float | None = None
    reason: str | None = None


def fit_handle_time(handle_times: pd.DataFrame, *, longest_s: float | None = None) -> HandleTimeFit:
    """Estimate the mean and spread of handle times, without the calls that were left open.

    Args:
        handle_times: Rows of `handle_s` and `calls` (how many took that many seconds).
        longest_s: A longer call was left open. By default that is one over an hour that lies four standard
            deviations above the median on the log scale, or twenty times above the 90th percentile.

    Returns:
        The figures, or the reason why there are none.

    Example:
        >>> import pandas as pd
        >>> from ccstats.estimate import fit_handle_time
        >>> fit = fit_handle_time(pd.DataFrame({"handle_s": [120, 240, 80_000], "calls": [50, 50, 1]}))
        >>> fit.mean_s, fit.left_open
        (180.0, 1)
    """
    handle_s, calls = _distinct(handle_times)
    total = int(calls.sum())
    if not total:
        return HandleTimeFit(0, reason=_NO_HANDLE_TIMES)
    if longest_s is None:
        longest_s = _longest_real_s(handle_s, calls)
    real = handle_s <= longest_s
    handle_s, calls = handle_s[real], calls[real]
    count, positive = int(calls.sum()), handle_s > 0
    if calls[positive].sum() < MIN_CALLS:
        return HandleTimeFit(count, reason=_too_few(calls[positive].sum()))
    mean_s, sd_s = _mean_and_sd(handle_s, calls)
    log_mean, log_sd = _mean_and_sd(np.log(handle_s[positive]), calls[positive])
    observed = np.cumsum(calls[positive]) / calls[positive].sum()
    fitted = _lognormal_share(handle_s[positive] + 0.5, log_mean, log_sd)
    return HandleTimeFit(
        calls=count,
        mean_s=mean_s,
        mean_se_s=sd_s / count**0.5,
        median_s=weighted_quantile(handle_s, calls, 0.5),
        cv=sd_s / mean_s,
        log_mean=log_mean,
        log_sd=log_sd,
        lognormal_distance=float(np.abs(observed - fitted).max()),
        left_open=total - count,
        longest_s=longest_s,
    )


def fit_mean_handle_times(aht_s: Floats, calls: Floats) -> HandleTimeFit:
    """What the mean handle times of intervals can tell: the mean, and nothing of the spread."""
    known = (calls > 0) & (aht_s > 0)
    aht_s, calls = aht_s[known], calls[known]
    count = int(calls.sum())
    if count < MIN_CALLS:
        return HandleTimeFit(count, reason=_too_few(count) if count else _NO_HANDLE_TIMES)
    mean_s, sd_s = _mean_and_sd(aht_s, calls)
    text = "the export gives only each interval's mean, not the spread of single calls"
    return HandleTimeFit(count, mean_s, sd_s / len(calls) ** 0.5, reason=Note("mean_handle_times_only", text))


def agent_handle_quantile(agents: pd.DataFrame, quantile: float) -> Estimate:
    """A `quantile` of the agents' own mean handle times, from rows of `calls` and `aht_s`."""
    aht_s = agents.loc[agents["calls"] >= MIN_CALLS_PER_AGENT, "aht_s"]
    reason = Note("few_agents", f"fewer than two agents have {MIN_CALLS_PER_AGENT} timed calls")
    return Estimate(float(aht_s.quantile(quantile))) if len(aht_s) > 1 else Estimate(None, reason=reason)


def handle_time_histogram(handle_times: pd.DataFrame, fit: HandleTimeFit) -> pd.DataFrame:
    """`from_s`, `to_s`, and the observed `share` and `lognormal` share of about 40 equal bins."""
    if fit.log_mean is None or fit.log_sd is None:
        return pd.DataFrame()
    handle_s, calls = _distinct(handle_times)
    reach_s = weighted_quantile(handle_s, calls, 0.98)
    round_widths_s = (1, 2, 5, 10, 15, 20, 30, 60, 120)
    width_s = next((width for width in round_widths_s if 50 * width >= reach_s), np.ceil(reach_s / 50))
    edges_s = np.arange(0, reach_s + width_s + 1, width_s)
    return pd.DataFrame(
        {
            "from_s": edges_s[:-1],
            "to_s": edges_s[1:],
            "share": np.histogram(handle_s + 0.25, edges_s, weights=calls)[0] / fit.calls,
            "lognormal": np.diff(_lognormal_share(np.maximum(edges_s - 0.5, 1e-9), fit.log_mean, fit.log_sd)),
        }
    )


def _too_few(calls: float) -> Note:
    return Note("few_handle_times", f"only {calls:.0f} calls have a handle time; {MIN_CALLS} are needed")


def _distinct(handle_times: pd.DataFrame) -> tuple[Floats, Floats]:
    handle_s, calls = (
        checked(name, handle_times[name].to_numpy(dtype=float), minimum=0) for name in ("handle_s", "calls")
    )
    distinct, place = np.unique(handle_s, return_inverse=True)
    return distinct, np.bincount(place, calls).astype(float)


def _longest_real_s(handle_s: Floats, calls: Floats) -> float:
    # The upper quartile gives the spread: many very short calls would widen a two-sided one.
    median_s, quartile_s, decile_s = (
        max(weighted_quantile(handle_s, calls, share), 1) for share in (0.5, 0.75, 0.9)
    )
    far_s = median_s * (quartile_s / median_s) ** (4 / _UPPER_QUARTILE_SDS)
    return max(ALWAYS_REAL_S, float(np.round(min(far_s, 20 * decile_s))))


def _mean_and_sd(values: Floats, weights: Floats) -> tuple[float, float]:
    mean = np.average(values, weights=weights)
    return float(mean), float(np.sqrt(weights @ (values - mean) ** 2 / (weights.sum() - 1)))


def _lognormal_share(t_s: Floats, log_mean: float, log_sd: float) -> Floats:
    return np.asarray(ndtr((np.log(t_s) - log_mean) / max(log_sd, 1e-9)))
