"""Patience, handle times and redials of a queue or team, each by the method that its data allows."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import pandas as pd

from ccstats.notes import Note

from .agents.handle_time import HandleTimeFit, fit_handle_time, fit_mean_handle_times, handle_time_histogram
from .callers.arrival_redials import fit_arrival_redials
from .callers.count_patience import with_count_patience
from .callers.count_redials import fit_count_redials
from .callers.patience import PatienceEstimate, fit_patience
from .callers.redials import RedialFit, fit_redials
from .callers.waits import kaplan_meier
from .uncertainty import Z_95

MIN_ID_SHARE = 0.1
"""The share of calls with a caller id that an estimate of redials needs."""
MAX_UNTIMED_HANG_UPS = 0.1  # for each one with a wait
FULL_ID_SHARE = 0.98
"""Below this share, enough redials could hide among the calls without an id to matter."""
ARRIVAL_WEEKS = 26
"""The latest weeks whose arrival times are searched for redials."""
# Arrival times overrule ids if they show more redials by this many standard errors: one time in 20 by chance.
_CLEARLY_MORE = 1.645

Fit = TypeVar("Fit", PatienceEstimate, HandleTimeFit, RedialFit)


@dataclass(frozen=True)
class BehaviourFit:
    """The fits of one queue or team, from its own calls alone.

    Attributes:
        patience: The patience laws.
        patience_curve: The Kaplan-Meier curve with a column for each law, if asked for.
        handle: The handle times.
        handle_histogram: Their histogram.
        redials: The redials.
        redial_method: caller_ids, arrival_times or counts.
        id_share: The share of single calls with a caller id; None if there are only counts.
    """

    patience: PatienceEstimate
    patience_curve: pd.DataFrame | None
    handle: HandleTimeFit
    handle_histogram: pd.DataFrame
    redials: RedialFit
    redial_method: str
    id_share: float | None


def fit_behaviour(
    waits: pd.DataFrame,
    handle_times: pd.DataFrame,
    gaps: pd.DataFrame,
    counts: pd.DataFrame,
    totals: Mapping[str, float],
    *,
    interval_s: float,
    tau_s: float = 20,
    longest_handle_s: float | None = None,
    with_curve: bool = True,
    calls: pd.DataFrame | None = None,
    **patience_options: Any,
) -> BehaviourFit:
    """Fit single calls where there are any, and fall back on interval counts.

    Args:
        waits: As for `fit_patience`.
        handle_times: As for `fit_handle_time`.
        gaps: As for `fit_redials`.
        counts: Rows of interval files, as for `fit_count_redials` and `fit_count_patience`, with `handled`.
        totals: The calls `offered`, `identified`, `timed` (with a wait) and `counted` (in interval files),
            and any `untimed_hang_ups`.
        interval_s: The length of an interval of `counts`, in seconds.
        tau_s: The wait in seconds that their service level counts up to.
        longest_handle_s: `longest_s` of `fit_handle_time`.
        with_curve: Whether to make the patience curve, which is slow.
        calls: As for `fit_arrival_redials`, to find the redials that have no caller id.
        **patience_options: The keywords of `fit_patience`.
    """
    patience = fit_patience(waits, **patience_options)
    if not patience.queued and not totals["timed"]:
        patience = replace(patience, reason=Note("no_waits", "the data has no waiting times of single calls"))
    elif totals.get("untimed_hang_ups", 0) > MAX_UNTIMED_HANG_UPS * patience.abandoned:
        # Counting the waits of those who stayed but not of those who left would make callers seem patient.
        reason = Note("untimed_hang_ups", "the data does not say how long the callers who hung up had waited")
        patience = replace(fit_patience(waits.iloc[:0], **patience_options), reason=reason)
    curve = None
    if with_curve and patience.fits:
        curve = kaplan_meier(waits)
        curve = curve.assign(**{name: fit.law.survival(curve["t_s"]) for name, fit in patience.fits.items()})
    patience = with_count_patience(patience, counts, tau_s)

    handle = fit_handle_time(handle_times, longest_s=longest_handle_s)
    if handle.mean_s is None and len(counts):
        handle = fit_mean_handle_times(counts["aht_s"].to_numpy(), counts["handled"].to_numpy())
    histogram = handle_time_histogram(handle_times, handle)

    id_share = share_with_ids(totals)
    redials, method = best_redials(gaps, id_share, calls, counts, interval_s)
    return BehaviourFit(patience, curve, handle, histogram, redials, method, id_share)


def share_with_ids(totals: Mapping[str, float]) -> float | None:
    """The share of single calls that have a caller id, from the `totals` of `fit_behaviour`."""
    single_calls = totals["offered"] - totals["counted"]
    return totals["identified"] / single_calls if single_calls else None


def best_redials(
    gaps: pd.DataFrame,
    id_share: float | None,
    calls: pd.DataFrame | None,
    counts: pd.DataFrame,
    interval_s: float,
) -> tuple[RedialFit, str]:
    """`call_redials`, or those of the interval `counts` if single calls show none; and the method."""
    redials, method = call_redials(gaps, id_share, calls)
    if len(counts) and not id_share and redials.probability is None:
        return _count_redials(counts, interval_s), "counts"
    return redials, method


def call_redials(
    gaps: pd.DataFrame, id_share: float | None, calls: pd.DataFrame | None
) -> tuple[RedialFit, str]:
    """Redials from caller ids, or from the `calls`' arrival times where ids miss them; and the method.

    Ids that are withheld by some callers still show everyone's behaviour, but ids that are lost from some
    calls hide redials. Only arrival times can tell which it is. The delay is then still that of the ids.
    """
    by_ids = _id_redials(gaps, id_share)
    seen = by_ids.probability
    if calls is None or calls.empty or (id_share or 0) >= FULL_ID_SHARE:
        return by_ids, "caller_ids"
    by_times = fit_arrival_redials(calls, by_ids.delays)
    if by_times.probability is None:
        if seen is None and isinstance(by_ids.reason, Note):
            by_ids = replace(
                by_ids, reason=Note(by_ids.reason.code, f"{by_ids.reason}, and {by_times.reason}")
            )
        return by_ids, "caller_ids"
    margin = _CLEARLY_MORE / Z_95 * (by_times.probability - (by_times.lower or 0))
    if seen is not None and by_times.probability - margin <= seen:
        return by_ids, "caller_ids"
    delay_se_s = by_times.mean_delay_se_s or by_ids.mean_delay_se_s
    return replace(by_times, mean_delay_se_s=delay_se_s, curve=by_ids.curve), "arrival_times"


def _id_redials(gaps: pd.DataFrame, id_share: float | None) -> RedialFit:
    if not id_share:
        return RedialFit(0, reason=Note("no_caller_ids", "no call has a caller id"))
    few = f"only {id_share:.0%} of calls have a caller id"
    if id_share < MIN_ID_SHARE:
        return RedialFit(0, reason=Note("few_caller_ids", f"{few}; {MIN_ID_SHARE:.0%} are needed"))
    fit = fit_redials(gaps)
    if fit.probability is None or id_share >= FULL_ID_SHARE:
        return fit
    return replace(fit, reason=Note("some_caller_ids", f"{few}, and a redial without one goes unseen"))


def _count_redials(counts: pd.DataFrame, interval_s: float) -> RedialFit:
    sums = counts.groupby("interval_start")[["calls", "abandoned", "agents"]].sum(min_count=1).reset_index()
    abandoned = int(sums["abandoned"].sum())
    if not abandoned:
        return RedialFit(0, reason=Note("no_hang_ups", "the data has neither caller ids nor abandoned calls"))
    fit = fit_count_redials(sums, interval_s)
    # That fit gives a sentence, and the other reasons are clauses.
    reason = fit.reason and Note(fit.reason.code, fit.reason[0].lower() + fit.reason[1:].removesuffix("."))
    return RedialFit(abandoned, fit.probability, fit.lower, fit.upper, fit.mean_delay_s, reason=reason)


def assumed_behaviour(own: BehaviourFit, team: BehaviourFit, centre: BehaviourFit) -> dict[str, Any]:
    """What plans assume of a queue or team: where its `own` calls are too few, the `team`'s figures.

    A team with only a handful of handle times takes the `centre`'s. Each reason says what was borrowed.

    Returns:
        The columns of the table `caller_behaviour`, with the law itself as `patience`, and the
        `redial_delays`.
    """
    patience, handle, redials = own.patience, own.handle, own.redials
    if patience.chosen is None and team.patience.chosen:
        patience = _borrowed(team.patience, "team", patience.reason)
    if handle.mean_s is None and team.handle.mean_s is not None:
        handle = _borrowed(team.handle, "team", handle.reason)
    if handle.mean_s is None and team.handle.calls and centre.handle.mean_s is not None:
        # A team with a handful of calls would otherwise leave the whole centre without a total.
        handle = _borrowed(centre.handle, "centre", handle.reason)
    # Only the team's arrival times show the redials that a queue's ids miss.
    lacks_ids = team.redial_method == "arrival_times" and redials.reason
    if lacks_ids or (redials.probability is None and team.redials.probability is not None):
        redials = _borrowed(team.redials, "team", redials.reason)
    redial_se = None if redials.upper is None else (redials.upper - (redials.lower or 0)) / (2 * Z_95)
    return {
        "patience_model": patience.chosen,
        "patience": patience.patience,
        "patience_cv": (patience.count_cv or patience.abandoned**-0.5) if patience.chosen else None,
        "patience_reason": None if own.patience.chosen and not patience.count_cv else patience.reason,
        "aht_s": handle.mean_s,
        "aht_se_s": handle.mean_se_s,
        "handle_cv": handle.cv,
        "aht_reason": handle.reason,
        "redial_probability": redials.probability,
        "redial_probability_se": redial_se,
        "redial_delay_s": redials.mean_delay_s,
        "redial_delay_se_s": redials.mean_delay_se_s,
        "redial_delays": redials.delays,
        "redial_reason": redials.reason,
    }


def _borrowed(fit: Fit, lender: str, why: str | None) -> Fit:
    return replace(fit, reason=Note(f"taken_from_{lender}", f"taken from the whole {lender}, since {why}"))
