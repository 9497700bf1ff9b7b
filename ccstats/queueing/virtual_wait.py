"""The virtual wait V of M/M/s+G: the wait of a caller who would never hang up.

Above 0 its density is proportional to exp(φ), with φ(x) = λ·∫₀ˣS − sμx (Baccelli and Hebuterne 1981).
φ is concave, so the mass lies in one hump, which is narrow in a large centre. We find that hump and lay
Gauss-Legendre panels over it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from .erlang import log_inverse_loss
from .patience import Floats, Patience
from .quadrature import gauss_legendre

_NEGLIGIBLE_DROP = 38.0  # exp(−38) is below double precision
_PANEL_EDGES = np.array([0.2, 0.5, 1.0])  # as shares of the way from the peak to where φ has dropped


_WITHOUT_A_WAIT = ("answered", "answered_in_tau", "reachable_in_tau")
"""The counts of `outcomes` to which a caller adds 1 on finding an agent free."""


def outcomes(
    waits_s: Floats, staying: Floats, patience: Patience, tau_s: Any, short_s: Any
) -> Iterator[tuple[str, Floats]]:
    """What a delayed caller adds to each count on average, for each virtual wait in `waits_s`.

    `staying` is the survival of the patience at those waits. The order is that of the fields of `Service`.
    """
    in_tau = (waits_s <= tau_s).astype(float)
    yield "answered", staying
    yield "answered_in_tau", staying * in_tau
    yield "reachable_in_tau", in_tau
    # Survival only falls, so its value at the earlier of two times is the larger one.
    yield "abandoned_short", 1 - np.maximum(staying, patience.survival(short_s))
    yield "abandoned_in_tau", 1 - np.maximum(staying, patience.survival(tau_s))
    yield "answered_wait_s", staying * waits_s


@dataclass(frozen=True)
class VirtualWait:
    """V's distribution: an atom at 0, and quadrature nodes with their probabilities along the last axis.

    `survival` and `integrated_survival` are those of the patience at the nodes.
    """

    p_no_wait: Floats
    times_s: Floats
    probabilities: Floats
    survival: Floats
    integrated_survival: Floats

    def mean(self, values: Floats) -> Floats:
        """E[values; V > 0], for values at `times_s`."""
        return np.einsum("...j,...j->...", self.probabilities, values)

    def counts(self, patience: Patience, tau_s: Any, short_s: Any) -> dict[str, Any]:
        """The counts per offered call that the measures need, and `queued_s`, the mean wait of all calls."""
        by_wait = outcomes(self.times_s, self.survival, patience, tau_s, short_s)
        counts = {name: self.mean(values) for name, values in by_wait}
        for name in _WITHOUT_A_WAIT:
            counts[name] += self.p_no_wait
        return counts | {
            "left_in_tau": counts["answered_in_tau"] + counts["abandoned_in_tau"],
            "abandoned": self.mean(1 - self.survival),
            "delayed": self.probabilities.sum(axis=-1),
            "queued_s": self.mean(self.integrated_survival),
        }


def virtual_wait(
    calls_per_s: Floats, aht_s: Floats, agents: Floats, patience: Patience, kinks_s: tuple[Floats, ...] = ()
) -> VirtualWait:
    """The distribution of the virtual wait, with a row for each queue.

    The arrays are flat, and every queue is stable and has calls and agents. Panels end at `kinks_s`, so that
    functions which jump or bend there can be integrated.
    """
    times, chances, log_mass, integrated = delay(calls_per_s, agents / aht_s, patience, kinks_s)
    log_odds = np.log(calls_per_s) + log_mass - log_inverse_loss(agents - 1, calls_per_s * aht_s)
    probabilities = chances * expit(log_odds)[:, None]
    return VirtualWait(expit(-log_odds), times, probabilities, patience.survival(times), integrated)


class Delay(NamedTuple):
    """V given that it is above 0: nodes with their chances, log ∫exp(φ), and ∫S at the nodes."""

    times_s: Floats
    chances: Floats
    log_mass: Floats
    integrated_survival: Floats


def delay(
    calls_per_s: Floats,
    capacity_per_s: Floats,
    patience: Patience,
    kinks_s: tuple[Floats, ...],
    nodes: int = 12,
) -> Delay:
    """The virtual wait while all agents are busy, which depends only on the calls that they finish."""
    arrivals, capacity = calls_per_s[:, None], capacity_per_s[:, None]
    peak = patience.time_at_survival(capacity / arrivals)
    top = arrivals * patience.integrated_survival(peak) - capacity * peak
    first, last = _hump(arrivals, capacity, patience, peak, top)

    knots = np.broadcast_to(patience.knots_s, (len(peak), len(patience.knots_s)))
    panels = [peak + (end - peak) * _PANEL_EDGES for end in (first, last)]
    edges = np.sort(np.clip(np.column_stack([peak, *panels, knots, *kinks_s]), first, last), axis=1)
    widths = np.diff(edges, axis=1)
    used = widths.any(axis=0)
    times, weights = gauss_legendre(edges[:, :-1][:, used], widths[:, used], nodes)

    integrated = patience.integrated_survival(times)
    mass = np.exp(arrivals * integrated - capacity * times - top) * weights
    total = mass.sum(axis=1)
    return Delay(times, mass / total[:, None], np.log(total) + top[:, 0], integrated)


def _hump(
    arrivals: Floats, capacity: Floats, patience: Patience, peak: Floats, top: Floats
) -> tuple[Floats, Floats]:
    """Times on either side of the peak beyond which the density is negligible."""

    def height(x: Floats) -> Floats:
        return arrivals * patience.integrated_survival(x) - capacity * x - top + _NEGLIGIBLE_DROP

    # φ falls no faster than sμ, so this starts short of the end.
    reach = _NEGLIGIBLE_DROP / capacity
    while (short := height(peak + reach) > 0).any():
        reach = np.where(short, reach * 8, reach)
    ends = np.column_stack([np.zeros_like(peak), peak + reach])
    # From outside, Newton's method on a concave function never crosses the root.
    for _ in range(60):
        heights = height(ends)
        outside = heights < -1
        if not outside.any():
            break
        slopes = arrivals * patience.survival(ends) - capacity
        ends = ends - np.where(outside, heights / np.where(outside, slopes, 1), 0)
    return ends[:, :1], ends[:, 1:]
