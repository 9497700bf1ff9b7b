"""The wait that is not queueing: a greeting, and then ringing at the agent's desk.

A call that finds an agent free waits for these alone. Such calls are picked without looking at their own
waits: the calls around them hardly waited, and their agent had been free for a while. A greeting takes
the same time for everyone and people do not, so the spread of those waits tells the two apart.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccstats.notes import Note

from ..uncertainty import Estimate, Flags, Floats

MIN_CALLS = 50
LATEST_CALLS = 40_000
"""Enough to fix a mean to a tenth of a second, and few enough to follow a change of greeting."""
MIN_LEAD_IN_S = 0.5
"""Less than this is the rounding of a log's clock."""

_NEIGHBOURS = (-2, -1, 1, 2)
_CALMEST_SHARE = 0.02
# The quickest fifth of pick-ups take this share of the mean: 0.44 if even from 0.3 to 1.7, and 0.47 if
# lognormal with a coefficient of variation of 0.5.
_QUICKEST_FIFTH = 0.45
_MIN_GREETING_S = 2.5
_MAX_CORRELATION = 0.35
_MAX_SPREAD_S = 7.5  # as from rings of 0 to 26 s, by when most ACDs have tried another agent
_LONGEST_GAP_S = 300
_STEPS = 10

_UNEVEN_WAITS = Note(
    "uneven_waits",
    "even calls that seem to have found an agent free waited too unevenly for it to be ringing",
)


@dataclass(frozen=True)
class LeadInFit:
    """Ringing and greeting, as one team's calls show them.

    Attributes:
        calls: The answered calls that found an agent free.
        ring_s: The mean seconds of ringing, which holds an agent.
        ring_quantiles_s: Its evenly spaced quantiles, as `CallFlow` takes them.
        ring_source: logged, or inferred from the waits.
        greeting_s: The mean seconds before a call can be offered to anyone.
        queue_greetings_s: The same for each queue that has enough such calls.
        longest_ring_s: Few calls ring for longer than this.
        late_share: The share of calls that wait longer than that although an agent is free, as after a missed
            ring.
    """

    calls: int
    ring_s: Estimate
    greeting_s: Estimate
    ring_quantiles_s: tuple[float, ...] = ()
    ring_source: str | None = None
    queue_greetings_s: Mapping[Hashable, Estimate] = field(default_factory=dict)
    longest_ring_s: float = 0.0
    late_share: float = 0.0

    def greeting_of(self, queue: Hashable) -> Estimate:
        """The greeting of `queue`: its own, or else the team's."""
        return self.queue_greetings_s.get(queue, self.greeting_s)

    def greetings_s(self, rows: pd.DataFrame) -> Floats:
        """The seconds of greeting for each of `rows`, by its `queue` if it has one; 0 where unknown."""
        if "queue" not in rows or not self.queue_greetings_s:
            return np.full(len(rows), self.greeting_s.or_else(0))
        place, queues = pd.factorize(rows["queue"])
        return np.array([self.greeting_of(queue).or_else(0) for queue in queues], float)[place]

    def longest_s(self, rows: pd.DataFrame) -> Floats:
        """For each of `rows`, the wait that its greeting and a long ring explain."""
        # Rounding keeps a wait that equals the limit within it.
        return np.round(self.greetings_s(rows) + self.longest_ring_s, 6)


def fit_lead_in(calls: pd.DataFrame) -> LeadInFit:
    """Measure ringing and greeting from one team's latest offered `calls`, in the order of arrival.

    They have arrived_s, wait_s (NaN if unknown), answered, handle_s and agent (a whole number, negative if
    unknown), and perhaps queue and ring_s (NaN if not logged).
    """
    calls = calls.iloc[-LATEST_CALLS:]
    calls = calls[calls["wait_s"] >= 0]
    if calls.empty:
        return _declined(Note("no_waits", "the data has no waiting times of single calls"))
    wait_s, answered = calls["wait_s"].to_numpy(float), calls["answered"].to_numpy(bool)
    queue, names = pd.factorize(calls["queue"] if "queue" in calls else np.zeros(len(calls)))
    logged_s = calls["ring_s"].to_numpy(float)[answered] if "ring_s" in calls else np.zeros(0)
    logged_s = logged_s[logged_s >= 0]
    if len(logged_s) < max(MIN_CALLS, answered.sum() / 2):
        logged_s = logged_s[:0]

    gap_s = _gaps_s(calls)
    calm, unqueued, reason = _unqueued(wait_s, queue, answered, gap_s)
    if reason and reason is not _UNEVEN_WAITS:
        return _declined(reason, logged_s)
    if reason:
        # Whatever holds these calls up, it is no sign of a queue.
        fit = replace(_declined(reason, logged_s), longest_ring_s=float(np.quantile(wait_s[unqueued], 0.98)))
    else:
        busy_gap_s = _busy_gaps_s(wait_s, gap_s)
        most_ring_s = float(busy_gap_s.mean()) if len(busy_gap_s) >= MIN_CALLS else np.inf
        fit = _split(wait_s[unqueued], queue[unqueued], list(names), logged_s, most_ring_s)
    if fit.ring_s.value == 0:  # where no phone rings, none is missed
        return fit
    return replace(fit, late_share=float(np.mean((wait_s > fit.longest_s(calls))[calm])))


def waits_until_offered(waits: pd.DataFrame, lead_in: LeadInFit) -> pd.DataFrame:
    """Take the ringing out of the answered calls' waits, for `fit_patience`.

    `waits` has its columns, and perhaps `queue` and the `diverted` among the censored. Patience is put to
    the test until a call is offered to an agent. Short waits mix calls that queued briefly with calls
    that only rang; the first kind are taken to be as dense there as just beyond the longest ring.
    """
    ring_s, longest_s = lead_in.ring_s.or_else(0), lead_in.longest_ring_s
    if not ring_s or waits.empty:
        return waits
    diverted = waits.get("diverted", 0)
    answered = (waits["censored"] - diverted).to_numpy(float)
    greeting_s = lead_in.greetings_s(waits)
    after_s = waits["wait_s"].to_numpy(float) - greeting_s
    queued, window_s = after_s > longest_s, np.ceil(max(longest_s, 5))
    density = answered[queued & (after_s <= longest_s + window_s)].sum() / window_s
    hidden_s = max(np.floor(longest_s) + 0.5 - ring_s, 0)
    share = min(density * hidden_s / max(answered[~queued].sum(), 1), 1)
    briefly = np.where(queued, 0, np.round(share * answered))
    ends = [
        (greeting_s + np.where(queued, after_s - ring_s, 0), answered - briefly),
        (greeting_s + hidden_s / 4, briefly // 2),
        (greeting_s + hidden_s * 3 / 4, briefly - briefly // 2),
    ]
    offered = (waits.assign(wait_s=at_s.round(1), abandoned=0, censored=n, diverted=0) for at_s, n in ends)
    rows = pd.concat([waits.assign(censored=diverted), *offered], ignore_index=True)
    return rows[rows["abandoned"] + rows["censored"] > 0]


def _declined(reason: Note, logged_s: Floats | None = None) -> LeadInFit:
    unknown = Estimate(None, reason=reason)
    if logged_s is None or not len(logged_s):
        return LeadInFit(0, unknown, unknown)
    ring_s, longest_s = _mean(logged_s), float(np.quantile(logged_s, 0.98))
    return LeadInFit(0, ring_s, unknown, _quantiles(logged_s, ring_s), "logged", longest_ring_s=longest_s)


def _gaps_s(calls: pd.DataFrame) -> Floats:
    """From the end of the agent's last call to each answer; infinite where there is none to go by."""
    named = np.flatnonzero((calls["agent"] >= 0) & calls["handle_s"].notna())
    answered_s = (calls["arrived_s"] + calls["wait_s"]).to_numpy(float)
    agent, ended_s = calls["agent"].to_numpy(), answered_s + calls["handle_s"].to_numpy(float)
    order = named[np.lexsort((answered_s[named], agent[named]))]
    same = np.diff(agent[order]) == 0
    gap_s = np.full(len(calls), np.inf)
    gap_s[order[1:][same]] = answered_s[order[1:][same]] - ended_s[order[:-1][same]]
    return gap_s


def _busy_gaps_s(wait_s: Floats, gap_s: Floats) -> Floats:
    """The gaps before calls that were waiting when the agent's last one ended: wrap-up and ringing."""
    return gap_s[(gap_s >= 0) & (gap_s < np.minimum(wait_s, _LONGEST_GAP_S))]


def _unqueued(
    wait_s: Floats, queue: NDArray[np.intp], answered: Flags, gap_s: Floats
) -> tuple[Flags, Flags, Note | None]:
    """The calls that found an agent free, those of them with an ordinary wait, and any reason to doubt it."""
    busy_gap_s = _busy_gaps_s(wait_s, gap_s)
    free = answered & (gap_s - wait_s > (np.median(busy_gap_s) if len(busy_gap_s) else 0))
    if free.sum() < MIN_CALLS:
        text = f"{MIN_CALLS} calls that found an agent free are needed, and the data has {free.sum()}"
        return free, free, Note("few_unqueued_calls", text)
    # Queues differ in their greetings, so waits are compared beyond each queue's shortest.
    extra_s = wait_s - _by_queue(wait_s[free], queue[free], queue.max() + 1, share=0.05)[queue]
    around_s = np.max([np.roll(extra_s, step) for step in _NEIGHBOURS], axis=0)
    calmest = np.quantile(around_s[free], max(_CALMEST_SHARE, MIN_CALLS / free.sum()))
    low_s, high_s = np.quantile(extra_s[free & (around_s <= calmest)], [0.25, 0.75])
    fence_s = high_s + 2 * (high_s - low_s) + 1
    calm = free & (around_s <= fence_s)
    unqueued = calm & (extra_s <= fence_s)
    if unqueued.sum() < MIN_CALLS or _go_together(extra_s[unqueued], np.roll(extra_s, 1)[unqueued], fence_s):
        text = "callers nearly always had to queue, so ringing and a greeting cannot be told from the queue"
        return calm, unqueued, Note("always_queueing", text)
    if extra_s[unqueued].std() > max(_MAX_SPREAD_S, wait_s[unqueued].mean() / 2):
        return calm, unqueued, _UNEVEN_WAITS
    return calm, unqueued, None


def _go_together(own_s: Floats, previous_s: Floats, fence_s: float) -> bool:
    """Waits in a queue follow one another, and rings do not. Within a second or two it hardly matters."""
    if fence_s <= 2 or not own_s.std() * previous_s.std():
        return False
    return bool(np.corrcoef(own_s, previous_s)[0, 1] > _MAX_CORRELATION + 1 / np.sqrt(len(own_s)))


def _by_queue(wait_s: Floats, queue: NDArray[np.intp], queues: int, share: float) -> Floats:
    """The mean of the shortest `share` of each queue's waits; of everyone's for a queue with few."""

    def shortest_s(values_s: Floats) -> float:
        return float(np.sort(values_s)[: max(round(share * len(values_s)), 1)].mean())

    means_s = np.full(queues, shortest_s(wait_s))
    for number in np.flatnonzero(np.bincount(queue) >= MIN_CALLS):
        means_s[number] = shortest_s(wait_s[queue == number])
    return means_s


def _split(
    wait_s: Floats, queue: NDArray[np.intp], names: list[Hashable], logged_s: Floats, most_ring_s: float
) -> LeadInFit:
    """Divide the waits of calls that found an agent free into ringing and each queue's greeting."""
    means_s, quickest_s = (_by_queue(wait_s, queue, len(names), share) for share in (1, 0.2))
    spread_s, total = wait_s - means_s[queue], _mean(wait_s)
    if len(logged_s):
        ring = _mean(logged_s)
    else:
        beyond_s = float(np.mean(wait_s - quickest_s[queue]))
        guess_s = min(beyond_s / (1 - _QUICKEST_FIFTH), most_ring_s)
        has_greeting = means_s - guess_s >= max(_MIN_GREETING_S, guess_s / 3)
        # Without a greeting the whole wait is ringing; with one, the split rests on the usual shape of rings.
        plain_s = wait_s[~has_greeting[queue]]
        ring = _mean(plain_s) if len(plain_s) >= MIN_CALLS else Estimate(guess_s, (guess_s - beyond_s) / 2)
    if ring.or_else(0) < MIN_LEAD_IN_S:
        ring = Estimate(0.0, ring.se)
    ring_s = ring.or_else(0)
    least_s = _MIN_GREETING_S if len(logged_s) else max(_MIN_GREETING_S, ring_s / 3)
    greetings_s = np.where(means_s - ring_s >= least_s, means_s - ring_s, 0)

    def greeting(mean_s: float, calls: int) -> Estimate:
        return Estimate(float(mean_s), float(np.hypot(spread_s.std() / np.sqrt(calls), ring.se or 0)))

    counts = np.bincount(queue, minlength=len(names))
    rings_s = wait_s - greetings_s[queue]
    return LeadInFit(
        len(wait_s),
        ring,
        greeting(greetings_s[queue].mean(), len(wait_s)),
        _quantiles(logged_s if len(logged_s) else spread_s + ring_s, ring),
        "logged" if len(logged_s) else "inferred",
        {names[n]: greeting(greetings_s[n], counts[n]) for n in np.flatnonzero(counts >= MIN_CALLS)},
        float(np.quantile(rings_s, 0.98)) if total.or_else(0) >= MIN_LEAD_IN_S else 0.0,
    )


def _mean(values_s: Floats) -> Estimate:
    return Estimate(float(values_s.mean()), float(values_s.std() / np.sqrt(len(values_s))))


def _quantiles(rings_s: Floats, mean_s: Estimate) -> tuple[float, ...]:
    """Quantiles whose piecewise uniform law keeps the mean. Whole seconds are spread over their second."""
    if mean_s.or_else(0) < MIN_LEAD_IN_S:
        return ()
    values_s, counts = np.unique(rings_s.round(1), return_counts=True)
    # Putting each value at the middle of its share smooths the steps that rounding leaves.
    middles = (np.cumsum(counts) - counts / 2) / counts.sum()
    shares = np.linspace(0, 1, _STEPS + 1).clip(0.01, 0.98)
    edges_s = np.maximum(np.interp(shares, middles, values_s), 0)
    edges_s *= mean_s.or_else(0) / max(np.trapezoid(edges_s) / _STEPS, 1e-9)
    return tuple(edges_s.round(2).tolist())
