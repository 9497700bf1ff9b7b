"""The steady state of one queue: Erlang C, Erlang A and M/M/s+G, with peakedness and redials."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .checks import checked
from .erlang import log_inverse_loss
from .patience import Floats, NoAbandonment, Patience
from .virtual_wait import virtual_wait

NO_ABANDONMENT = NoAbandonment()
MAX_ERLANGS = 1e7  # beyond this, double precision no longer gives six digits
_FOR_EVER_S = 1e12
_ROWS_AT_ONCE = 512  # keeps the quadrature's arrays in the processor's cache


@dataclass(frozen=True)
class Performance:
    """What callers meet in the long run. Each field is a float, or an array shaped like the inputs.

    Shares count attempts, redials included. With no calls every service level is 1. A mean over nobody
    is NaN. When `stable` is false the queue grows without end, and waits are infinite.
    """

    sl1: Any
    """Answered within tau_s, of offered."""
    sl2: Any
    """Answered within tau_s, of offered less short abandons."""
    sl3: Any
    """Answered within tau_s, of offered less those who abandoned within tau_s."""
    sl4: Any
    """Answered within tau_s, of answered."""
    sl5: Any
    """Would have been answered within tau_s had they stayed, of offered."""
    sl6: Any
    """Left the queue within tau_s, either way, of offered."""
    sl7: Any
    """Abandoned, of offered."""
    p_wait: Any
    """Found every agent busy."""
    asa_s: Any
    """Mean wait of answered calls."""
    asa_patient_s: Any
    """Mean wait of answered callers whose patience exceeds short_s."""
    mean_wait_s: Any
    """Mean time in the queue of all calls."""
    mean_wait_abandoned_s: Any
    mean_virtual_wait_s: Any
    """Mean wait of a caller who would never hang up."""
    mean_excess_s: Any
    """Mean time in the queue beyond tau_s, over all calls."""
    p_abandon_short: Any
    p_abandon_by_tau: Any
    p_abandon_after_tau: Any
    occupancy: Any
    mean_queue_length: Any
    offered_per_hour: Any
    """First attempts and redials together."""
    stable: Any


class Queues(NamedTuple):
    """Checked inputs as flat arrays, one element for each queue."""

    calls_per_hour: Floats
    aht_s: Floats
    agents: Floats
    tau_s: Floats
    short_s: Floats
    peakedness: Floats
    redial_probability: Floats

    def rows(self, index: Any) -> "Queues":
        return Queues(*(column[index] for column in self))

    @property
    def erlangs(self) -> Floats:
        return self.calls_per_hour * self.aht_s / 3600


class _Waits(NamedTuple):
    """The expectations from which every measure follows; V is the virtual wait and T the patience."""

    p_wait: Floats
    answered: Floats
    answered_in_tau: Floats
    abandoned: Floats
    abandoned_short: Floats
    abandoned_by_tau: Floats
    virtual_beyond_tau: Floats  # P(V > τ)
    virtual_s: Floats  # E[V]
    queued_s: Floats  # E[min(V, T)]
    excess_s: Floats
    answered_s: Floats  # E[V; answered]
    abandoned_s: Floats  # E[T; abandoned]
    asa_patient_s: Floats


def performance(
    calls_per_hour: ArrayLike,
    aht_s: ArrayLike,
    agents: ArrayLike,
    *,
    patience: Patience = NO_ABANDONMENT,
    tau_s: ArrayLike = 20,
    short_s: ArrayLike = 5,
    peakedness: ArrayLike = 1,
    redial_probability: ArrayLike = 0,
) -> Performance:
    """The measures of M/M/s+G, first come first served. Arguments broadcast; agents may be fractional.

    The default patience gives Erlang C, and `Exponential` gives Erlang A. Peakedness z scales calls and
    agents by 1/z (Hayward's approximation). If those who abandon ring again with `redial_probability`,
    `calls_per_hour` counts first attempts only, and the redials are taken to arrive like them.
    """
    queues, shape = flatten(calls_per_hour, aht_s, agents, tau_s, short_s, peakedness, redial_probability)
    flat = evaluate(queues, patience)
    columns = (getattr(flat, field.name).reshape(shape) for field in fields(flat))
    return Performance(*(column if shape else column.item() for column in columns))


def flatten(
    calls_per_hour: ArrayLike,
    aht_s: ArrayLike,
    agents: ArrayLike,
    tau_s: ArrayLike,
    short_s: ArrayLike,
    peakedness: ArrayLike,
    redial_probability: ArrayLike,
) -> tuple[Queues, tuple[int, ...]]:
    columns = np.broadcast_arrays(
        checked("calls_per_hour", calls_per_hour, minimum=0, maximum=1e12),
        checked("aht_s", aht_s, minimum=0.001, maximum=1e7),
        checked("agents", agents, minimum=0, maximum=10 * MAX_ERLANGS),
        checked("tau_s", tau_s, minimum=0, maximum=1e9),
        checked("short_s", short_s, minimum=0, maximum=1e9),
        checked("peakedness", peakedness, minimum=0.01, maximum=1e4),
        checked("redial_probability", redial_probability, minimum=0, below=1),
    )
    queues = Queues(*(column.ravel() for column in columns))
    checked("The load in erlangs", queues.erlangs, maximum=MAX_ERLANGS)
    return queues, columns[0].shape


def evaluate(queues: Queues, patience: Patience) -> Performance:
    """`performance` on inputs that are already checked and flat."""
    queues = queues._replace(calls_per_hour=_offered_with_redials(queues, patience))
    waits = _waits(queues, patience)
    in_tau = waits.answered_in_tau
    stable = ~_overloaded(queues, patience)
    with np.errstate(divide="ignore", invalid="ignore"):
        busy = queues.erlangs * waits.answered
        return Performance(
            sl1=in_tau,
            sl2=_share(in_tau, 1 - waits.abandoned_short),
            sl3=_share(in_tau, 1 - waits.abandoned_by_tau),
            sl4=_share(in_tau, waits.answered),
            sl5=np.maximum(1 - waits.virtual_beyond_tau, 0),
            sl6=np.maximum(1 - patience.survival(queues.tau_s) * waits.virtual_beyond_tau, 0),
            sl7=waits.abandoned,
            p_wait=waits.p_wait,
            asa_s=np.where(stable, waits.answered_s / waits.answered, np.inf),
            asa_patient_s=waits.asa_patient_s,
            mean_wait_s=waits.queued_s,
            mean_wait_abandoned_s=waits.abandoned_s / waits.abandoned,
            mean_virtual_wait_s=waits.virtual_s,
            mean_excess_s=waits.excess_s,
            p_abandon_short=waits.abandoned_short,
            p_abandon_by_tau=waits.abandoned_by_tau,
            p_abandon_after_tau=np.maximum(waits.abandoned - waits.abandoned_by_tau, 0),
            occupancy=np.where(queues.agents > 0, np.minimum(busy / queues.agents, 1), queues.erlangs > 0),
            mean_queue_length=queues.calls_per_hour / 3600 * waits.queued_s,
            offered_per_hour=queues.calls_per_hour,
            stable=stable,
        )


def _share(part: Floats, whole: Floats) -> Floats:
    return np.where(part > 0, part / np.maximum(whole, part), 0.0)


def _overloaded(queues: Queues, patience: Patience) -> Any:
    # The margin keeps a load that equals the agents but for rounding on the unstable side.
    staying = queues.erlangs * patience.share_never_leaving
    return (staying > 0) & (staying >= queues.agents * (1 - 1e-12))


def _offered_with_redials(queues: Queues, patience: Patience) -> Floats:
    """Solve offered·(1 − p·abandoned(offered)) = first attempts.

    The left side is concave and rising, so the secant method climbs to the root from below.
    """
    first = queues.calls_per_hour
    if patience.share_never_leaving == 1:
        return first
    offered, previous, previous_first = first.copy(), np.zeros_like(first), np.zeros_like(first)
    rows = np.flatnonzero((queues.redial_probability > 0) & (first > 0))
    while rows.size:
        trial = queues.rows(rows)._replace(calls_per_hour=offered[rows])
        implied_first = offered[rows] * (1 - trial.redial_probability * _waits(trial, patience).abandoned)
        slope = (implied_first - previous_first[rows]) / (offered[rows] - previous[rows])
        shortfall = first[rows] - implied_first
        previous[rows], previous_first[rows] = offered[rows], implied_first
        offered[rows] += shortfall / np.clip(slope, 1 - trial.redial_probability, 1)
        rows = rows[shortfall > 1e-8 * offered[rows]]
    return offered


def _waits(queues: Queues, patience: Patience) -> _Waits:
    scaled = queues._replace(
        calls_per_hour=queues.calls_per_hour / queues.peakedness, agents=queues.agents / queues.peakedness
    )
    calling = queues.erlangs > 1e-100
    unanswered = calling & ((scaled.agents < 1e-9) | _overloaded(queues, patience))
    waits = _Waits(*np.zeros((len(_Waits._fields), len(calling))))
    waits.answered[:] = waits.answered_in_tau[:] = 1

    def fill(rows: Any, part: _Waits) -> None:
        for column, values in zip(waits, part, strict=True):
            column[rows] = values

    if unanswered.any():
        fill(unanswered, _endless_wait(scaled.rows(unanswered), patience))
    served = np.flatnonzero(calling & ~unanswered)
    if patience.share_never_leaving == 1:
        fill(served, _patient_waits(scaled.rows(served)))
    else:
        for start in range(0, len(served), _ROWS_AT_ONCE):
            rows = served[start : start + _ROWS_AT_ONCE]
            fill(rows, _impatient_waits(scaled.rows(rows), patience))
    return waits


def _patient_waits(queues: Queues) -> _Waits:
    """Erlang C, where V is exponential."""
    erlangs = queues.erlangs
    loss = np.exp(-log_inverse_loss(queues.agents, erlangs))
    p_wait = np.minimum(queues.agents * loss / (queues.agents - erlangs + erlangs * loss), 1)
    delayed_wait_s = queues.aht_s / (queues.agents - erlangs)
    late = p_wait * np.exp(-queues.tau_s / delayed_wait_s)
    mean_s, nobody = p_wait * delayed_wait_s, np.zeros_like(p_wait)
    return _Waits(
        p_wait=p_wait,
        answered=1 - nobody,
        answered_in_tau=1 - late,
        abandoned=nobody,
        abandoned_short=nobody,
        abandoned_by_tau=nobody,
        virtual_beyond_tau=late,
        virtual_s=mean_s,
        queued_s=mean_s,
        excess_s=late * delayed_wait_s,
        answered_s=mean_s,
        abandoned_s=nobody,
        asa_patient_s=mean_s,
    )


def _impatient_waits(queues: Queues, patience: Patience) -> _Waits:
    tau, short = queues.tau_s[:, None], queues.short_s[:, None]
    wait = virtual_wait(queues.calls_per_hour / 3600, queues.aht_s, queues.agents, patience, (tau, short))
    times, staying, queued = wait.times_s, wait.survival, wait.integrated_survival
    # Survival only falls, so its value at the earlier of two times is the larger one.
    past_short = patience.survival(short)
    patient = np.minimum(staying, past_short)
    patient_answered = wait.p_no_wait * past_short[:, 0] + wait.mean(patient)
    in_tau = (times <= tau).astype(float)
    return _Waits(
        p_wait=np.minimum(wait.probabilities.sum(axis=1), 1),
        answered=wait.p_no_wait + wait.mean(staying),
        answered_in_tau=np.minimum(wait.p_no_wait + wait.mean(staying * in_tau), 1),
        abandoned=np.minimum(wait.mean(1 - staying), 1),
        abandoned_short=wait.mean(1 - np.maximum(staying, past_short)),
        abandoned_by_tau=wait.mean(1 - np.maximum(staying, patience.survival(tau))),
        virtual_beyond_tau=wait.mean(1 - in_tau),
        virtual_s=wait.mean(times),
        queued_s=wait.mean(queued),
        excess_s=wait.mean(np.maximum(queued - patience.integrated_survival(tau), 0)),
        answered_s=wait.mean(times * staying),
        abandoned_s=wait.mean(np.maximum(queued - times * staying, 0)),
        asa_patient_s=wait.mean(times * patient) / np.where(patient_answered > 0, patient_answered, np.nan),
    )


def _endless_wait(queues: Queues, patience: Patience) -> _Waits:
    """V is infinite: nobody is on duty, or those who never leave are too many."""
    all_calls, staying = np.ones(len(queues.agents)), patience.share_never_leaving
    until_leaving_s = patience.integrated_survival(_FOR_EVER_S)
    queued_s = all_calls * (np.inf if staying else until_leaving_s)
    if 0 < staying < 1:
        last_exit_s = max(patience.knots_s)
        until_leaving_s = patience.integrated_survival(last_exit_s) - staying * last_exit_s
    return _Waits(
        p_wait=all_calls,
        answered=all_calls * staying,
        answered_in_tau=0 * all_calls,
        abandoned=all_calls - staying,
        abandoned_short=1 - patience.survival(queues.short_s),
        abandoned_by_tau=1 - patience.survival(queues.tau_s),
        virtual_beyond_tau=all_calls,
        virtual_s=all_calls * np.inf,
        queued_s=queued_s,
        excess_s=queued_s - patience.integrated_survival(queues.tau_s),
        answered_s=0 * all_calls,
        abandoned_s=all_calls * (until_leaving_s if staying < 1 else 0),
        asa_patient_s=all_calls * (np.inf if staying else np.nan),
    )
