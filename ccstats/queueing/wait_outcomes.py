"""What becomes of a call, by the time for which it would have to queue, as a table to interpolate in."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .call_flow import CallFlow
from .patience import Floats, Patience

FOR_EVER_S = 1e12
# Neighbours are 3% apart, which keeps the error of a share near 0.0001.
_GRID_S = np.concatenate([[0], np.geomspace(0.05, 1e6, 570), [FOR_EVER_S]])
_INSTANT_S = 1e-6

BY_THRESHOLD = ("answered_in_tau", "reachable_in_tau", "left_in_tau", "abandoned_in_tau", "abandoned_short")
COUNTS = (
    *BY_THRESHOLD,
    *("attempts", "answered", "abandoned", "diverted", "delayed", "patient", "patient_wait_s"),
    *("answered_wait_s", "abandoned_wait_s", "queued_s", "virtual_s", "excess_s"),
)


@dataclass(frozen=True, eq=False)
class Staying(Patience):
    """The share of the callers who reach the queue that an agent takes in the end, by the queueing time."""

    times_s: Floats
    shares: Floats
    areas_s: Floats
    bends_s: tuple[float, ...]

    def survival(self, t_s: ArrayLike) -> Floats:
        return np.interp(np.asarray(t_s, dtype=float), self.times_s, self.shares)

    def integrated_survival(self, t_s: ArrayLike) -> Floats:
        t = np.asarray(t_s, dtype=float)
        return np.interp(t, self.times_s, self.areas_s) + self.shares[-1] * np.maximum(t - FOR_EVER_S, 0)

    def time_at_survival(self, share: ArrayLike) -> Floats:
        wanted = np.asarray(share, dtype=float)
        return np.where(wanted >= self.shares[0], 0, np.interp(-wanted, -self.shares, self.times_s))

    @property
    def knots_s(self) -> tuple[float, ...]:
        return self.bends_s

    @property
    def share_never_leaving(self) -> float:
        return float(self.shares[-1])


@dataclass(frozen=True, eq=False)
class WaitOutcomes:
    """The `COUNTS` that one caller adds, those of any instant redials included.

    Attributes:
        at_once: For a caller who finds an agent free.
        by_wait: For a delayed caller: a row for each of `staying.times_s`.
        staying: The patience that the queue sees.
        thresholds_s: The queueing times at which the counts `BY_THRESHOLD` jump or bend most.
    """

    at_once: Floats
    by_wait: Floats
    staying: Staying
    thresholds_s: Floats

    @property
    def reaching(self) -> float:
        """The share of callers who stay through the greeting."""
        return float(self.at_once[COUNTS.index("answered")])

    def mean(self, waits_s: Floats, chances: Floats) -> Floats:
        """The expected counts for each row of queueing times and their chances."""
        size = len(self.by_wait)
        place = np.interp(waits_s, self.staying.times_s, np.arange(size))
        below = np.minimum(place.astype(np.int64), size - 2)
        upper = chances * (place - below)
        cells, length = (below + size * np.arange(len(below))[:, None]).ravel(), size * len(below)
        weights = np.bincount(cells, (chances - upper).ravel(), length)
        weights += np.bincount(cells + 1, upper.ravel(), length)
        return weights.reshape(-1, size) @ self.by_wait


@lru_cache(maxsize=128)
def wait_outcomes(
    patience: Patience, flow: CallFlow, instant_redials: float, tau_s: float, short_s: float
) -> WaitOutcomes:
    """Tabulate the outcomes. A share `instant_redials` of those who hang up face the same wait again."""
    tau_s, short_s, greeting_s = tau_s + flow.rounding_s, short_s + flow.rounding_s, flow.greeting_s
    rings_s, exits_s = flow.ring_edges_s, [way_out.after_s for way_out in flow.exits]
    bends_s = np.array([*patience.knots_s, *exits_s]) - greeting_s
    marks_s = np.append(bends_s, np.array([tau_s, short_s, *(tau_s - rings_s)]) - greeting_s)
    waits_s = np.concatenate([_GRID_S, marks_s - _INSTANT_S, marks_s + _INSTANT_S])
    waits_s = np.unique(waits_s.clip(0, FOR_EVER_S))

    # Column 0 is for a caller who finds an agent free. Without a greeting, not even a balker leaves then.
    offer_s = greeting_s + np.append(0, waits_s)
    staying, gone, queued_s, gone_wait_s = _until(offer_s, patience, flow)
    if not greeting_s:
        staying[0], gone[0] = 1, 0
    (staying_at_tau, staying_at_short), (gone_in_tau, gone_short), (tau_queued_s, _), _ = _until(
        np.array([tau_s, short_s]), patience, flow
    )
    in_time, answer_s = flow.rung_within(tau_s - offer_s), offer_s + flow.ring_s
    patient = np.minimum(staying, staying_at_short)
    counts = {
        "answered_in_tau": staying * in_time,
        "reachable_in_tau": in_time,
        "left_in_tau": staying * in_time + 1 - np.maximum(staying, staying_at_tau),
        "abandoned_in_tau": np.minimum(gone, gone_in_tau),
        "abandoned_short": np.minimum(gone, gone_short),
        "attempts": np.ones(len(offer_s)),
        "answered": staying,
        "abandoned": gone,
        "diverted": np.maximum(1 - staying - gone, 0) * bool(flow.exits),
        "delayed": np.arange(len(offer_s)) > 0,
        "patient": patient,
        "patient_wait_s": patient * answer_s,
        "answered_wait_s": staying * answer_s,
        "abandoned_wait_s": gone_wait_s,
        "queued_s": queued_s + staying * flow.ring_s,
        "virtual_s": answer_s,
        "excess_s": np.maximum(queued_s - tau_queued_s, 0)
        + staying * np.clip(answer_s - tau_s, 0, flow.ring_s),
    }
    table = np.column_stack([counts[name] for name in COUNTS]) / (1 - instant_redials * gone)[:, None]
    taken = table[:, COUNTS.index("answered")]
    shares = np.minimum.accumulate(taken[1:] / max(taken[0], 1e-300))
    areas_s = np.append(0, np.cumsum(np.diff(waits_s) * (shares[:-1] + shares[1:]) / 2))
    law = Staying(waits_s, shares, areas_s, tuple(bends_s[bends_s > 0]))
    thresholds_s = np.unique([*(tau_s - np.quantile(rings_s, [0, 0.5, 1])), short_s]) - greeting_s
    return WaitOutcomes(table[0], table[1:], law, thresholds_s)


def _until(t_s: Floats, patience: Patience, flow: CallFlow) -> Floats:
    """By each time: the shares still waiting and hung up, and the seconds waited by all and by the latter."""

    def without_exits(t: Floats | float) -> Floats:
        staying, waited_s = patience.survival(t), patience.integrated_survival(t)
        return np.array([staying, 1 - staying, waited_s, np.maximum(waited_s - t * staying, 0)])

    # Each caller meets one exit first, or none, and is stopped there.
    totals, left = np.zeros((4, len(t_s))), 1.0
    for way_out in flow.exits:
        stopped = without_exits(np.minimum(t_s, way_out.after_s))
        stopped[0] *= t_s < way_out.after_s
        totals += left * way_out.share * stopped
        left *= 1 - way_out.share
    return totals + left * without_exits(t_s)
