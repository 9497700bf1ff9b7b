"""Scores announcement rules on a call log.

The wait to predict is the one that a caller would have had by staying. Those who left hide theirs, and they
are the ones with long waits. So each answered call stands for 1/P(staying that long) callers, by
Kaplan-Meier. That has no bias in any order of service, if patience does not depend on the queue met.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ccstats.notes import Note
from ccstats.queueing.checks import checked
from ccstats.queueing.operations.announcements import MAX_CLASSES, announcement_rules

from ..uncertainty import Flags, Floats

MIN_CALLS = 100
"""Of those that waited and were answered."""
WINDOW_S = 900.0
LONGEST_WAIT_S = 4 * 3600
"""A longer wait is a record that was left open. Leave it out, or it stands in the queue all that time."""
# Where fewer callers than this would stay, the weights would rest on a handful of calls.
_MIN_STAYING = 0.05
_MIN_FOR_OWN_CURVE = 300
_DAY_S = 86_400


def queue_met(calls: pd.DataFrame, *, window_s: float = WINDOW_S) -> pd.DataFrame:
    """Reconstruct the queue that each caller found on arriving.

    Args:
        calls: One team's `arrived_s`, `wait_s`, `answered` and perhaps `priority`. Ties keep their order.
        window_s: The seconds before each arrival over which rates are measured.

    Returns:
        For each call: `ahead`, those waiting with the same priority or higher; `starts_per_hour`, the rate
        of answers; and `higher_per_hour`, the rate of arrivals of higher priority.
    """
    checked("window_s", window_s, above=0)
    order = np.argsort(calls["arrived_s"].to_numpy(), kind="stable")
    arrived_s, wait_s = (calls[name].to_numpy(dtype=float)[order] for name in ("arrived_s", "wait_s"))
    left_s, classes = arrived_s + wait_s, _classes(calls)[order]

    def recent(times_s: Floats, at_s: Floats) -> Floats:
        counts = np.searchsorted(times_s, at_s, "right") - np.searchsorted(times_s, at_s - window_s, "right")
        return counts * 3600 / window_s

    ahead, higher = np.zeros(len(order), dtype=int), np.zeros(len(order))
    for rank in np.unique(classes):
        own, competing = classes == rank, (classes <= rank) & (left_s > arrived_s)
        gone = np.searchsorted(np.sort(left_s[competing]), arrived_s[own], "right")
        ahead[own] = (np.cumsum(competing) - competing)[own] - gone
        higher[own] = recent(arrived_s[classes < rank], arrived_s[own])
    starts = recent(np.sort(left_s[calls["answered"].to_numpy(dtype=bool)[order]]), arrived_s)
    met = pd.DataFrame({"ahead": ahead, "starts_per_hour": starts, "higher_per_hour": higher})
    return met.take(np.argsort(order)).set_axis(calls.index)


def score_announcements(
    calls: pd.DataFrame,
    *,
    quantiles: Sequence[float] = (0.5, 0.6, 0.7, 0.8, 0.9),
    window_s: float = WINDOW_S,
    answered_at_once_s: float = 0,
) -> pd.DataFrame:
    """Score the rules for announcing a wait against the waits that callers then had.

    A second of waiting beyond the announcement costs the quantile, and a second short of it the rest. The
    rule `mean` announces the mean wait for the queue met. `average` and `fixed` ignore the queue, and tell
    everyone the overall mean wait and the overall quantile.

    Args:
        calls: One team's calls: `arrived_s`, `wait_s`, `answered`, and perhaps `priority` and `queue`.
        quantiles: The shares of callers who should wait no longer than announced.
        window_s: The seconds over which the recent rate of answers is measured.
        answered_at_once_s: A call answered within this many seconds did not queue.

    Returns:
        One row for each `quantile`, `rule` and `by_priority`, or a single row with a `reason`.
    """
    checked("quantiles", quantiles, above=0, below=1)
    checked("wait_s", calls["wait_s"].to_numpy(dtype=float), minimum=0)
    if calls.empty:
        return _declined("no_waits", "the data has no waiting times of single calls")
    calls = calls.sort_values("arrived_s", kind="stable", ignore_index=True)
    delayed = (~calls["answered"] | (calls["wait_s"] > answered_at_once_s)).to_numpy(dtype=bool)
    if (count := int(calls["answered"][delayed].sum())) < MIN_CALLS:
        text = f"only {count} calls waited and were then answered; {MIN_CALLS} are needed"
        return _declined("few_delayed_calls", text)
    waits = _Waits.of(calls[delayed])
    views = {False: calls.assign(priority=0)} | ({True: calls} if _classes(calls).any() else {})
    rows = [
        {"by_priority": by_priority, **row}
        for by_priority, view in views.items()
        for row in _scores(waits, queue_met(view, window_s=window_s)[delayed], quantiles)
    ]
    if not rows:
        text = "too few callers came soon after an answer, so the rate of answers is unknown"
        return _declined("answer_rate_unknown", text)
    overtaken = _overtaken_share(calls[delayed])
    return pd.DataFrame(rows).assign(calls=int(delayed.sum()), overtaken_share=overtaken)


def _declined(code: str, text: str) -> pd.DataFrame:
    return pd.DataFrame({"reason": [Note(code, text)]})


def _classes(calls: pd.DataFrame) -> np.ndarray:
    """0 for the highest priority. Priorities below the third count as the third."""
    priorities = calls["priority"].astype(float).fillna(0) if "priority" in calls else np.zeros(len(calls))
    return np.minimum(np.unique(-np.asarray(priorities), return_inverse=True)[1], MAX_CLASSES - 1)


def _overtaken_share(delayed: pd.DataFrame) -> float:
    """The share during whose wait a later caller was answered. Logged times may be a second or two out."""
    left_s = (delayed["arrived_s"] + delayed["wait_s"]).to_numpy()
    next_answer_s = np.minimum.accumulate(np.where(delayed["answered"], left_s, np.inf)[::-1])[::-1]
    return float(np.mean(next_answer_s < left_s - 2))


@dataclass(frozen=True)
class _Waits:
    """The waits of delayed callers had they stayed. A hidden one has no weight."""

    wait_s: Floats
    weight: Floats
    open_ended: Flags
    """The wait is only known to be at least this."""
    day: np.ndarray

    @classmethod
    def of(cls, delayed: pd.DataFrame) -> "_Waits":
        """Each queue and class with enough calls has its own patience."""
        queues = pd.factorize(delayed["queue"], use_na_sentinel=False)[0] if "queue" in delayed else 0
        group = queues * MAX_CLASSES + _classes(delayed)
        group = np.where(np.bincount(group)[group] >= _MIN_FOR_OWN_CURVE, group, -1)
        wait_s, answered = delayed["wait_s"].to_numpy(dtype=float), delayed["answered"].to_numpy(dtype=bool)
        weight, horizon_s = np.zeros(len(group)), np.zeros(len(group))
        for rows in pd.Series(group).groupby(group).indices.values():
            weight[rows], horizon_s[rows] = _weights(wait_s[rows], answered[rows])
        day = np.unique(delayed["arrived_s"].to_numpy() // _DAY_S, return_inverse=True)[1]
        open_ended = (wait_s > horizon_s) | ((wait_s == horizon_s) & ~answered)
        return cls(np.minimum(wait_s, horizon_s), weight, open_ended, day)


def _weights(wait_s: Floats, answered: Flags) -> tuple[Floats, float]:
    """Inverse chances of staying, and the wait past which too few stay. At a tie the answer comes first."""
    times_s, place = np.unique(wait_s, return_inverse=True)
    ending, leaving = np.bincount(place), np.bincount(place, ~answered)
    at_risk = len(wait_s) - np.cumsum(ending) + leaving
    staying = np.append(1, np.cumprod(1 - leaving / np.maximum(at_risk, 1)))
    last = int(np.sum(staying[1:] >= _MIN_STAYING))
    weight = (answered | (place >= last)) / staying[np.minimum(place, last)]
    return weight, float(np.append(times_s, np.inf)[last])


def _scores(waits: _Waits, met: pd.DataFrame, quantiles: Sequence[float]) -> Iterator[dict[str, Any]]:
    """A row for each quantile and rule. Without enough recent answers, a rule announces the average."""
    seen = waits.weight > 0
    wait_s, open_ended, day = waits.wait_s[seen], waits.open_ended[seen], waits.day[seen]
    weight = waits.weight[seen] / waits.weight.sum()
    ahead, starts, higher = (met[name].to_numpy()[seen] for name in met)
    known = starts > higher
    if known.sum() < MIN_CALLS:
        return
    average_s = float(weight @ wait_s)
    facts = {
        "mean_wait_s": average_s,
        "starts_per_hour": float(met["starts_per_hour"].median()),
        "fallback_share": float(weight @ ~known),
        "open_ended_share": float(weight @ open_ended),
    }
    for quantile in quantiles:
        rules = announcement_rules(ahead[known], starts[known] / 3600, higher[known] / 3600, quantile)
        fixed_s = np.quantile(wait_s, quantile, weights=weight, method="inverted_cdf")
        costs = {}
        for rule, figures_s in {"average": average_s, "fixed": fixed_s, **rules}.items():
            announced_s = np.full(len(wait_s), average_s)
            announced_s[known | (rule == "fixed")] = figures_s
            excess_s = wait_s - announced_s
            cost_s = np.where(excess_s > 0, quantile, (quantile - 1) * ~open_ended) * excess_s
            row = {"coverage": weight @ ((excess_s <= 0) & ~open_ended), "announced_s": weight @ announced_s}
            costs[rule] = np.bincount(day, weight * cost_s), row
        for rule, (by_day, row) in costs.items():
            row |= {"quantile": quantile, "rule": rule, "cost_s": by_day.sum()}
            for base in ("mean", "average"):
                row[f"saving_on_{base}"] = 1 - by_day.sum() / costs[base][0].sum()
            yield row | {"saving_se": _saving_se(by_day, costs["mean"][0])} | facts


def _saving_se(costs: np.ndarray, base_costs: np.ndarray) -> float:
    """The standard error of a saving, from costs by day, since callers of one day share its queues."""
    days = np.count_nonzero(base_costs)
    residuals = (costs - base_costs * costs.sum() / base_costs.sum()) / base_costs.sum()
    return float(np.sqrt(residuals @ residuals * days / (days - 1))) if days >= 5 else np.nan
