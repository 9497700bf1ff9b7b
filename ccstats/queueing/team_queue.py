"""The steady state of a team's queue as an ACD runs it: M/M/s+G with a call flow, quick redials and priority.

A greeting thins the arrivals, exits shorten the patience that the queue sees, and ringing delays the answer.
These are exact. Quick redials and the waits of lower priorities are approximations.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import expit

from .call_flow import CallFlow
from .erlang import log_inverse_loss
from .patience import Floats, Patience
from .single_queue import ROWS_AT_ONCE, Performance, Queues, from_counts, offered_with_redials
from .virtual_wait import delay
from .wait_outcomes import BY_THRESHOLD, COUNTS, FOR_EVER_S, WaitOutcomes, wait_outcomes

_NODES = 6  # in each panel; more would be finer than the table of outcomes
# A level's counts are a difference of two sums, which needs some width to be accurate.
_MIN_LEVEL_SHARE = 0.02
_ATTEMPTS, _ANSWERED, _ABANDONED = (COUNTS.index(name) for name in ("attempts", "answered", "abandoned"))


@dataclass(frozen=True, kw_only=True)
class TeamQueue:
    """What is the same in all of a team's intervals.

    Attributes:
        patience: How long callers will wait.
        flow: The greeting, ringing and exits.
        instant_redials: The chance that a caller who hangs up rings again while the queue is as it was.
            It is part of the queues' `redial_probability`.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds of a short abandon.
    """

    patience: Patience
    flow: CallFlow
    instant_redials: float
    tau_s: float
    short_s: float

    @property
    def _outcomes(self) -> WaitOutcomes:
        return wait_outcomes(self.patience, self.flow, self.instant_redials, self.tau_s, self.short_s)

    def of_all(self, queues: Queues, priority_shares: Sequence[float] = ()) -> Performance:
        """The service of all calls together, with these shares of them at each level, the highest first."""
        queues = self._with_later_redials(queues)
        shares = np.array([share for share in priority_shares if share > 0] or [1.0])
        edges = np.cumsum(shares) / shares.sum()
        levels = self._by_level(queues, np.tile(edges[:, None], len(queues.agents)))
        return self._performance(queues, np.einsum("l,lqc->qc", shares / shares.sum(), levels))

    def of_level(self, queues: Queues, ahead: Floats, level: Floats, callers: "TeamQueue") -> Performance:
        """The service of the share `level` of each queue's calls, before which the share `ahead` goes.

        The team's patience and exits set the waits, and those of `callers` what becomes of a call that meets
        them. Rates and occupancy are as if all calls had this service.
        """
        queues = self._with_later_redials(queues)
        upto = np.clip(ahead + level, _MIN_LEVEL_SHARE, 1)
        edges = [np.clip(ahead, 1e-9, upto - _MIN_LEVEL_SHARE + 1e-9)] if ahead.any() else []
        own = len(edges)
        edges += [upto] if np.all(upto > 1 - 1e-9) else [upto, np.ones(len(upto))]
        return self._performance(queues, self._by_level(queues, np.array(edges), callers._outcomes)[own])

    def _with_later_redials(self, queues: Queues) -> Queues:
        def leaving(trial: Queues) -> Floats:
            return self._by_level(trial, np.ones((1, len(trial.agents))))[0, :, _ABANDONED]

        later = queues._replace(redial_probability=queues.redial_probability - self.instant_redials)
        return queues._replace(calls_per_hour=offered_with_redials(later, leaving))

    def _by_level(self, queues: Queues, edges: Floats, counted: WaitOutcomes | None = None) -> Floats:
        """A caller's counts by level and queue. `edges` is the share of calls down to each level."""
        counted = counted or self._outcomes
        calls_per_s = queues.calls_per_hour / 3600 * self._outcomes.reaching / queues.peakedness
        agents = queues.agents / queues.peakedness
        counts = np.tile(counted.at_once, (*edges.shape, 1))
        calling = calls_per_s * queues.aht_s > 1e-100
        counts[:, calling & (agents < 1e-9)] = counted.by_wait[-1]
        served = np.flatnonzero(calling & (agents >= 1e-9))
        for start in range(0, len(served), ROWS_AT_ONCE):
            rows = served[start : start + ROWS_AT_ONCE]
            counts[:, rows] = self._served(
                calls_per_s[rows], queues.aht_s[rows], agents[rows], edges[:, rows], counted
            )
        return counts

    def _served(
        self, calls_per_s: Floats, aht_s: Floats, agents: Floats, edges: Floats, counted: WaitOutcomes
    ) -> Floats:
        """While all agents are busy, the levels down to any one queue as if there were no others.

        What a level adds to their hang-ups and waits is its own. Its chance of an answer in time is that of
        their virtual wait, stretched by the calls that overtake it.
        """
        outcomes, capacity = self._outcomes, agents / aht_s
        in_time_s = max(self.tau_s - self.flow.greeting_s - self.flow.ring_s, 1)
        levels: list[Floats] = []
        above, above_share = np.zeros((len(agents), len(COUNTS))), np.zeros((len(agents), 1))
        overtaking = np.zeros(len(agents))
        for share in edges:
            left = share_left(np.minimum(overtaking, 1), capacity * in_time_s)[:, None]
            waits_s, chances, log_mass = _delay(outcomes, calls_per_s * share, capacity, left)
            down_to_here = own = counted.mean(waits_s, chances)
            if levels:
                own = (down_to_here * share[:, None] - above * above_share) / (share[:, None] - above_share)
                own[:, : len(BY_THRESHOLD)] = counted.mean(waits_s / left, chances)[:, : len(BY_THRESHOLD)]
            levels.append(np.maximum(own, 0))
            above, above_share = down_to_here, share[:, None]
            served = (above if counted is outcomes else outcomes.mean(waits_s, chances))[:, _ANSWERED]
            overtaking = calls_per_s * share * served / outcomes.reaching / capacity
        log_odds = np.log(calls_per_s) + log_mass - log_inverse_loss(agents - 1, calls_per_s * aht_s)
        return expit(log_odds)[:, None] * np.array(levels) + expit(-log_odds)[:, None] * counted.at_once

    def _performance(self, queues: Queues, by_caller: Floats) -> Performance:
        attempts = by_caller[:, _ATTEMPTS]
        counts: dict[str, Any] = dict(zip(COUNTS, by_caller.T / attempts, strict=True))
        counts["asa_patient_s"] = counts["patient_wait_s"] / np.where(
            counts["patient"], counts["patient"], np.nan
        )
        staying = queues.erlangs * self._outcomes.reaching * self._outcomes.staying.share_never_leaving
        stable = (staying == 0) | (staying < queues.agents * (1 - 1e-9))
        for name in ("queued_s", "virtual_s", "excess_s", "asa_patient_s"):
            counts[name] = np.where(counts[name] > FOR_EVER_S / 1e4, np.inf, counts[name])
        service = from_counts(
            queues._replace(calls_per_hour=queues.calls_per_hour * attempts), counts, stable
        )
        # A call that is ringing has its agent, and has left the queue.
        ringing = service.offered_per_hour / 3600 * counts["answered"] * self.flow.ring_s
        return replace(service, mean_queue_length=np.maximum(service.mean_queue_length - ringing, 0))


def share_left(load: Floats, services: Floats) -> Floats:
    """The share of a stretch of time that calls of higher priority leave to a waiting call.

    It is the mean share of that time for which an M/M/1 queue of this `load` is idle, starting empty.
    `services` is the stretch's length in mean services. The formula has the exact limits at both ends.
    """
    return 1 - load + load / np.sqrt(1 + services + (services * (1 - load)) ** 2)


def _delay(
    outcomes: WaitOutcomes, calls_per_s: Floats, capacity: Floats, left: Floats
) -> tuple[Floats, Floats, Floats]:
    """As `delay`. Where those who never leave are too many, the wait is for ever."""
    endless = calls_per_s * outcomes.staying.share_never_leaving >= capacity * (1 - 1e-9)
    rate = np.where(endless, capacity / 2, calls_per_s)
    found = delay(rate, capacity, outcomes.staying, (left * outcomes.thresholds_s,), _NODES)
    waits_s = np.where(endless[:, None], FOR_EVER_S, found.times_s)
    return waits_s, found.chances, np.where(endless, np.inf, found.log_mass)
