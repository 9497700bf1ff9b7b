"""Mean patience from an interval report: the time that callers waited in all, over those who hung up."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ccstats.notes import Note
from ccstats.queueing import Exponential, performance

from ..uncertainty import Floats, ratio_of_sums
from .patience import MIN_ABANDONED, PatienceEstimate, PatienceFit

MAX_DIVERTED_SHARE = 0.1
"""No report gives the waits of calls that overflowed, and beyond this share they would matter."""
MIN_SERVICE_LEVEL = 0.4
"""Below this share of answers in time, a service level hardly tells long waits from very long ones."""
# The relative error of the waits that Erlang A supplies, judged on simulated centres and the Anonymous Bank.
_MODEL_ERROR = 0.15
_USUAL_AHT_S = 240.0  # for a report without handle times; it only shapes the abandoned calls' waits
_PLAUSIBLE_S = (5, 36_000)
_LOADS, _MAX_ROUNDS = 8, 40
# Agents above the load, in its standard deviations: from hardly a wait to deep overload.
_MARGINS = np.array([4, 3, 2.5, 2, 1.6, 1.3, 1, 0.75, 0.5, 0.25, 0, -0.3, -0.6, -1, -1.5, -2, -3, -5, -9])

_SOURCES = {
    "from_mean_waits": "mean waits",
    "from_speed_of_answer": "speed of answer, with Erlang A for the waits of those who hung up",
    "from_service_level": "service level through Erlang A, which is rough; a speed of answer would be better",
}
ONLY_EXPONENTIAL = Note("no_single_waits", "this law needs the waits of single calls")
_NO_WAITS = Note("no_waits", "the data has no waiting times, speed of answer or service level")
_NO_COUNTS = Note("no_hang_up_counts", "the report does not count abandoned calls")
_NO_HANDLE_TIMES = Note("no_handle_times", "a service level tells nothing of patience without handle times")
_DIVERTED = Note("many_diverted", "over a tenth of the calls went elsewhere, after waits that are not given")
_UNRELATED = Note(
    "hang_ups_unrelated_to_waits", "callers did not clearly hang up more when waits were longer"
)
_IMPLAUSIBLE = Note("implausible_patience", "no believable patience fits the report's hang-ups and waits")


def with_count_patience(of_calls: PatienceEstimate, counts: pd.DataFrame, tau_s: float) -> PatienceEstimate:
    """The estimate from single calls or, where they give none, that of `fit_count_patience`."""
    if of_calls.chosen or counts.empty:
        return of_calls
    of_counts = fit_count_patience(counts, tau_s=tau_s)
    return of_counts if of_counts.chosen or not of_calls.queued else of_calls


def with_reported_waits(waits: pd.DataFrame, counts: pd.DataFrame) -> pd.DataFrame:
    """Add a report's answered calls to the `waits` of single calls, each at its interval's mean wait."""
    rows = counts.dropna(subset=["asa_s", "answered", "abandoned"])
    reported = pd.DataFrame({"wait_s": rows["asa_s"], "abandoned": 0, "censored": rows["answered"]})
    return pd.concat([part for part in (waits, reported) if len(part)]) if len(reported) else waits


def fit_count_patience(counts: pd.DataFrame, *, tau_s: float = 20) -> PatienceEstimate:
    """Estimate an exponential patience, under which the share abandoned is mean wait over mean patience.

    Args:
        counts: One queue in one interval in each row: `day`, `calls`, `answered`, `abandoned`, `asa_s`,
            `abandon_wait_s`, `sl4`, `aht_s`, and the `team_calls_per_hour` of all who share its agents.
            What a report lacks is NaN.
        tau_s: The wait in seconds that `sl4` counts up to.
    """
    rows = counts[counts["calls"] > 0]
    rows = rows.assign(answered=rows["answered"].fillna(rows["calls"] - rows["abandoned"]).clip(lower=0))
    rows = rows.assign(sl4=rows["sl4"].clip(upper=1))
    timed = rows["asa_s"].notna() | ((rows["answered"] == 0) & rows["abandon_wait_s"].notna())
    # The better measure is used unless it covers only a small part of the calls.
    by_speed = rows["calls"][rows["asa_s"].notna()].sum() > rows["calls"][rows["sl4"].notna()].sum() / 4
    if not by_speed and rows["sl4"].isna().all():
        return PatienceEstimate(0, 0, reason=_NO_WAITS)
    if rows["abandoned"].isna().all():
        return PatienceEstimate(0, 0, reason=_NO_COUNTS)
    rows = rows[rows["abandoned"].notna() & (timed if by_speed else rows["sl4"] >= MIN_SERVICE_LEVEL)]
    estimate = PatienceEstimate(int(rows["calls"].sum()), int(rows["abandoned"].sum()))
    if reason := _why_not(rows, by_speed):
        return replace(estimate, reason=reason)

    given_s = np.zeros(len(rows))
    if by_speed:
        given_s = np.nansum(
            rows[["asa_s", "abandon_wait_s"]] * rows[["answered", "abandoned"]].values, axis=1
        )
    modelled = partial(_abandoned_waits_s if by_speed else _waits_from_service_level_s, rows, tau_s)
    mean_s = _consistent_mean_s(lambda law: (given_s + modelled(law)).sum() / estimate.abandoned)
    if mean_s is None:
        return replace(estimate, reason=_IMPLAUSIBLE)

    modelled_s = modelled(Exponential(mean_s))
    modelled_share = modelled_s.sum() / (given_s + modelled_s).sum()
    cv = float(np.hypot(_sampling_cv(rows, given_s + modelled_s), _MODEL_ERROR * modelled_share))
    code = "from_speed_of_answer" if modelled_share > 0.01 else "from_mean_waits"
    code = code if by_speed else "from_service_level"
    return replace(
        estimate,
        fits={"exponential": PatienceFit(Exponential(mean_s), {"mean_s": cv * mean_s}, np.nan, np.nan)},
        chosen="exponential",
        reason=Note(code, f"estimated from each interval's hang-ups and {_SOURCES[code]}"),
        count_cv=cv,
    )


def _why_not(rows: pd.DataFrame, by_speed: bool) -> Note | None:
    calls, answered, abandoned = rows[["calls", "answered", "abandoned"]].sum()
    if abandoned < MIN_ABANDONED:
        where = "a speed of answer" if by_speed else f"a service level of {MIN_SERVICE_LEVEL:.0%} or more"
        text = f"only {abandoned:.0f} callers hung up in intervals with {where}; {MIN_ABANDONED} are needed"
        return Note("few_hang_ups", text)
    if calls - answered - abandoned > MAX_DIVERTED_SHARE * calls:
        return _DIVERTED
    if not by_speed and rows["aht_s"].isna().all():
        return _NO_HANDLE_TIMES
    return None if _rise_with_waits(rows, rows["asa_s"] if by_speed else -rows["sl4"]) else _UNRELATED


def _rise_with_waits(rows: pd.DataFrame, slowness: pd.Series) -> bool:
    """Whether hang-ups lean to the slower intervals, by two standard errors. Wrong numbers would not."""
    ranks = slowness.rank(pct=True).dropna()
    calls, abandoned = rows.loc[ranks.index, ["calls", "abandoned"]].to_numpy(float).T
    centred = ranks.to_numpy() - np.average(ranks, weights=calls)
    variance = abandoned.sum() * np.average(centred**2, weights=calls)
    return bool(abandoned @ centred > 2 * np.sqrt(variance) + 1e-6)


def _consistent_mean_s(implied_s: Callable[[Exponential], float]) -> float | None:
    """The mean patience that gives itself back when Erlang A assumes it; None if no plausible one does."""
    mean_s = 300.0
    for _ in range(_MAX_ROUNDS):
        before_s, mean_s = mean_s, float(implied_s(Exponential(mean_s)))
        if not _PLAUSIBLE_S[0] <= mean_s <= _PLAUSIBLE_S[1]:
            return None
        if abs(mean_s - before_s) < 0.001 * mean_s:
            return mean_s
    return None


def _sampling_cv(rows: pd.DataFrame, waited_s: Floats) -> float:
    """From the spread between days, but no less than chance in the number of hang-ups."""
    day, days = pd.factorize(rows["day"])
    by_chance = float(rows["abandoned"].sum() ** -0.5)
    if len(days) < 2:
        return by_chance
    by_day = (np.bincount(day, values).astype(float) for values in (waited_s, rows["abandoned"]))
    mean_s, se_s = ratio_of_sums(*by_day)
    return max(se_s / mean_s, by_chance)


def _abandoned_waits_s(rows: pd.DataFrame, tau_s: float, patience: Exponential) -> Floats:
    """Each interval's total wait of the abandoned calls whose mean wait the report does not give."""
    untimed = rows["abandoned"].where(rows["abandon_wait_s"].isna(), 0).to_numpy(float)
    if not untimed.any():
        return untimed
    return untimed * np.nan_to_num(_by_erlang_a(rows, tau_s, patience, "asa_s", "mean_wait_abandoned_s"))


def _waits_from_service_level_s(rows: pd.DataFrame, tau_s: float, patience: Exponential) -> Floats:
    return rows["calls"].to_numpy(float) * _by_erlang_a(rows, tau_s, patience, "sl4", "mean_wait_s")


def _by_erlang_a(rows: pd.DataFrame, tau_s: float, patience: Exponential, given: str, wanted: str) -> Floats:
    """The measure `wanted`, for each interval's load and the agents that would give its measure `given`.

    A report's own agents are not used: they are often missing, and a small error in them is a large one here.
    """
    aht_s = max(float(rows["aht_s"].median()), 1) if rows["aht_s"].notna().any() else _USUAL_AHT_S
    erlangs = np.maximum(rows["team_calls_per_hour"].to_numpy(float) * aht_s / 3600, 0.1)
    loads = np.geomspace(erlangs.min(), erlangs.max() * 1.001, _LOADS)[:, None]
    agents = np.maximum(loads + _MARGINS * np.sqrt(loads), np.maximum(1, loads / 5))
    service = performance(loads * 3600 / aht_s, aht_s, agents, patience=patience, tau_s=tau_s)
    rising = -1 if given == "sl4" else 1
    curves = zip(getattr(service, given), getattr(service, wanted), strict=True)
    at_loads = np.array([np.interp(rising * rows[given].to_numpy(float), rising * x, y) for x, y in curves])
    place = np.interp(np.log(erlangs), np.log(loads[:, 0]), np.arange(_LOADS))
    return (at_loads * np.maximum(1 - np.abs(place - np.arange(_LOADS)[:, None]), 0)).sum(axis=0)
