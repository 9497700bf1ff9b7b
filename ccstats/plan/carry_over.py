"""Work that runs over from one interval into the next.

An interval's agents face its own calls, plus those in progress or queueing when it starts, less those
that it hands on. The steady state at that rate stands in for the interval. The hand-over is felt early,
so an interval is taken as two phases: averaged over the whole, an empty start would excuse an overloaded end.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ccstats.queueing.patience import Floats

from .service_model import ServiceModel

# Backtests of simulated teams of 8 to 60 agents do equally well from 150 to 600 s; VANAD's is best near this.
_FIRST_PHASE_S = 300.0


@dataclass(frozen=True)
class IntervalCalls:
    """One team's intervals in time order. Intervals that do not adjoin hand nothing on."""

    start_s: Floats
    calls: Floats
    aht_s: Floats
    interval_s: float

    @property
    def calls_per_hour(self) -> Floats:
        return self.calls * 3600 / self.interval_s


@dataclass(frozen=True)
class Phases:
    """The rates that agents face: one row for each phase, one column for each interval."""

    calls_per_hour: Floats
    shares: Floats
    """Each phase's share of the interval, as a column."""


def phases(model: ServiceModel, work: IntervalCalls, agents: Floats, *, overtime: bool = False) -> Phases:
    """The rates in each interval. `work.calls` includes the redials that the model does not add.

    With `overtime`, agents who go off duty finish their call in time that `agents` does not count.
    """
    if not model.carries_over:
        return Phases(work.calls_per_hour[None], np.ones((1, 1)))
    first_s = min(_FIRST_PHASE_S, work.interval_s / 2)
    lengths_s = (first_s, work.interval_s - first_s)
    steady = replace(model, priority_shares=()).performance(work.calls_per_hour, work.aht_s, agents)
    aht_s = work.aht_s * model.load_factor
    rate, capacity = work.calls / work.interval_s, agents / aht_s
    staying = (np.diff(work.start_s, prepend=-np.inf) < 1.5 * work.interval_s).astype(float)
    queue_kept = staying.copy()
    if overtime:
        before = np.roll(agents, 1)
        staying *= np.where(before > agents, agents / np.maximum(before, 1e-9), 1)
    columns = (
        rate,
        aht_s,
        steady.occupancy * agents,
        np.where(steady.stable, steady.mean_queue_length, 0),
        # Idle agents, hang-ups and exits drain a queue.
        capacity - rate + 2 * rate * (steady.sl7 + steady.p_diverted),
        staying,
        queue_kept * (agents > 0),
    )
    patient = model.patience.share_never_leaving == 1 and not model.call_flow.exits
    rates = _hand_over(np.column_stack(columns), lengths_s, patient=patient)
    return Phases(rates * 3600, np.array(lengths_s)[:, None] / work.interval_s)


def _hand_over(intervals: Floats, lengths_s: tuple[float, float], *, patient: bool) -> Floats:
    """Let calls in progress and the queue relax towards each steady state, and book the changes."""
    faced, busy, queue = [], 0.0, 0.0
    for rate, aht_s, steady_busy, steady_queue, drain, staying, queue_kept in intervals.tolist():
        busy, queue = busy * staying, queue * queue_kept
        for length_s in lengths_s:
            before, drained = busy + queue, drain * length_s
            busy = steady_busy + (busy - steady_busy) * math.exp(-length_s / aht_s)
            relaxed = steady_queue * (drained + queue) / (drained + steady_queue) if drained > 0 else 0.0
            # If nobody hangs up, a backlog shrinks only as fast as the agents clear it.
            queue = max(relaxed, queue - drained) if patient else relaxed
            faced.append(max(rate + (before - busy - queue) / length_s, rate / 10))
    return np.reshape(faced, (-1, len(lengths_s))).T
