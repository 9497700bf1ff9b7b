"""What if routing depends on the time waited?

The state is the wait of the first caller in line, counted in short exponential stages. That holds any
patience law, and rules that look at the clock: here, backup agents who take only calls that have waited.
"""

import math
from dataclasses import dataclass

import numpy as np

from ccstats.errors import InputError

from ..measures import steady_state_measures
from ..patience import NO_ABANDONMENT, Floats, Patience
from .chain import MAX_STATES, Chain
from .inputs import rate_per_s, require_stable, seconds, whole

_REMEDY = "Use fewer backup agents or a shorter wait, or simulate it with overflow_after_s."


@dataclass(frozen=True)
class TimedOverflow:
    """The steady state of a team whose backup agents take the calls that have waited.

    Attributes:
        after_s: The wait in seconds after which they may.
        sl1: The share of offered calls that are answered within tau_s.
        sl7: The share of offered calls that hang up.
        asa_s: The mean wait of answered calls, in seconds.
        p_wait: The share of calls that find every agent busy.
        backup_share: The share of all calls that the backup agents answer.
        backup_busy: The mean number of them on these calls.
    """

    after_s: float
    sl1: float
    sl7: float
    asa_s: float
    p_wait: float
    backup_share: float
    backup_busy: float


def timed_overflow(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    *,
    backup_agents: int,
    after_s: float,
    backup_aht_s: float | None = None,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
) -> TimedOverflow:
    """The steady state when backup agents take a call once it has waited long enough.

    The chain's error is in proportion to the length of a stage, so two lengths are solved and extrapolated to
    a length of 0.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents who take any call.
        backup_agents: The number of backup agents. They have no calls of their own.
        after_s: The wait in seconds after which they may take a call.
        backup_aht_s: Their mean handle time in seconds. By default it is `aht_s`.
        patience: How long callers will wait before they hang up.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        `sl1`, `sl7`, `asa_s` and `p_wait`, with the backup agents' share of the calls (`backup_share`) and
        the mean number of them on these (`backup_busy`).
    """
    line = _FirstInLine(
        rate_per_s("calls_per_hour", calls_per_hour),
        whole("agents", agents),
        seconds("aht_s", aht_s),
        whole("backup_agents", backup_agents, least=0),
        aht_s if backup_aht_s is None else seconds("backup_aht_s", backup_aht_s),
        seconds("after_s", after_s, may_be_zero=True),
        patience,
        seconds("tau_s", tau_s, may_be_zero=True),
    )
    require_stable(line.arrivals, line.capacity, patience)
    stage_s = min(0.1 / max(line.arrivals, line.capacity), min(patience.knots_s, default=math.inf) / 10)
    if after_s:
        stage_s = after_s / math.ceil(after_s / stage_s)
    stages = round(after_s / stage_s) + 256
    while (coarse := line.counts(stage_s, stages))[-1] > 1e-10:
        stages = 2 * stages - round(after_s / stage_s)
    fine = line.counts(stage_s / 2, 2 * stages)
    in_time, answered, wait_s, p_wait, backup, _ = np.maximum(2 * fine - coarse, 0).tolist()
    answered = 1.0 if patience.share_never_leaving == 1 else min(answered, 1.0)
    measures = steady_state_measures(
        ("sl1", "sl7", "asa_s", "p_wait"),
        answered=answered,
        answered_in_tau=min(in_time, answered),
        abandoned=1 - answered,
        answered_wait_s=wait_s,
        delayed=p_wait,
    )
    busy = backup * line.arrivals * line.backup_aht_s
    return TimedOverflow(after_s, **measures, backup_share=backup, backup_busy=busy)


@dataclass(frozen=True)
class _FirstInLine:
    """The chain of `timed_overflow`. The `gate` is the first stage at which a backup agent may answer."""

    arrivals: float
    agents: int
    aht_s: float
    backups: int
    backup_aht_s: float
    after_s: float
    patience: Patience
    tau_s: float

    @property
    def capacity(self) -> float:
        return self.agents / self.aht_s + self.backups / self.backup_aht_s

    def counts(self, stage_s: float, stages: int) -> Floats:
        """Five counts per call: answered in time, answered, their wait, delayed, and answered by a backup.

        A sixth number is the share of time in the last stage, which shows whether there are enough stages.
        """
        gate = round(self.after_s / stage_s)
        no_queue, queue = self._shares(stage_s, stages, gate)
        by_backup = queue[:, -1] * (np.arange(stages) >= gate) * self.backups / self.backup_aht_s
        by_stage = (queue.sum(axis=1) * self.agents / self.aht_s + by_backup) / self.arrivals
        # Some calls find a backup agent free at the very moment when they may have one.
        at_gate = queue[gate - 1, :-1].sum() / stage_s / self.arrivals if gate else no_queue[-1, :-1].sum()
        at_once, waits_s = no_queue[:-1].sum(), stage_s * np.arange(stages + 1)
        in_time = np.interp(self.tau_s, waits_s, np.append(0, np.cumsum(by_stage)))
        return np.array(
            [
                at_once + in_time + at_gate * (self.after_s <= self.tau_s),
                at_once + by_stage.sum() + at_gate,
                by_stage @ waits_s[1:] + at_gate * self.after_s,
                1 - at_once - at_gate * (gate == 0),
                by_backup.sum() / self.arrivals + at_gate,
                queue[-1].sum(),
            ]
        )

    def _shares(self, stage_s: float, stages: int, gate: int) -> tuple[Floats, Floats]:
        """The long-run shares without a queue, by busy agents, and with one, by the first caller's stage.

        The columns of both count the busy backup agents.
        """
        width = self.backups + 1
        ahead_of_queue, in_queue = (self.agents + 1) * width, gate * width + stages - gate
        chain = Chain(ahead_of_queue + 2 * in_queue, _REMEDY)
        if stages * width > 20 * MAX_STATES:
            raise InputError(f"There are too many backup agents for waits this long. {_REMEDY}")
        helping, stage = np.arange(width), np.arange(stages)[:, None]
        empty = np.arange(ahead_of_queue).reshape(-1, width)
        # Past the gate no backup is free, so those stages have one state each.
        exists = (stage < gate) | (helping == self.backups)
        first = ahead_of_queue - 1 + np.cumsum(exists).reshape(exists.shape)
        self._add_empty_queue(chain, empty, first[0], gate)
        self._add_queue(chain, stage_s, gate, exists, first, first + in_queue, empty[-1])
        shares = chain.stationary()
        shares /= shares[: ahead_of_queue + in_queue].sum()
        return shares[empty], shares[first] * exists

    def _add_empty_queue(self, chain: Chain, empty: np.ndarray, first_stage: np.ndarray, gate: int) -> None:
        helping = np.arange(self.backups + 1)
        chain.add(empty[:-1], empty[1:], self.arrivals)
        chain.add(empty[1:], empty[:-1], np.arange(1, self.agents + 1)[:, None] / self.aht_s)
        chain.add(empty, empty - 1, helping / self.backup_aht_s)
        must_wait = (helping == self.backups) | (gate > 0)
        chain.add(empty[-1], first_stage, must_wait * self.arrivals * self.patience.survival(0))
        chain.add(empty[-1], empty[-1] + 1, ~must_wait * self.arrivals)

    def _add_queue(
        self,
        chain: Chain,
        stage_s: float,
        gate: int,
        exists: np.ndarray,
        first: np.ndarray,
        search: np.ndarray,
        emptied: np.ndarray,
    ) -> None:
        """Add the moves that happen while there is a queue.

        When the first caller leaves, the `search` states step back through the stages to find the next one.
        The time spent in them is not real, and `_shares` leaves it out.
        """
        helping, stage = np.arange(self.backups + 1), np.arange(len(first))[:, None]
        survival = np.maximum(self.patience.survival(stage_s * np.arange(len(first) + 1)), 1e-200)[:, None]
        hazard = (survival[:-1] / survival[1:] - 1) / stage_s
        backups_end = helping / self.backup_aht_s
        chain.add(first, search, exists * (self.agents / self.aht_s + hazard + backups_end * (stage >= gate)))
        chain.add(first, first - 1, backups_end * (stage < gate))
        chain.add(first[:-1], first[1:], exists[1:] / stage_s)
        if gate:
            chain.add(first[gate - 1, :-1], search[gate - 1, 1:], 1 / stage_s)
        chain.add(search, first, exists * self.arrivals * survival[1:])
        chain.add(search, np.vstack([emptied, search[:-1]]), exists / stage_s)
