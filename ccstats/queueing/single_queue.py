"""The steady state of one queue: Erlang C, Erlang A and M/M/s+G, with peakedness and redials."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .checks import checked
from .erlang import erlang_c_from_loss, log_inverse_loss
from .measures import MEASURES, steady_state_measures
from .patience import NO_ABANDONMENT, Floats, Patience
from .virtual_wait import virtual_wait

MAX_ERLANGS = 1e7  # beyond this, double precision no longer gives six digits
_FOR_EVER_S = 1e12
ROWS_AT_ONCE = 512  # keeps the quadrature's arrays in the processor's cache


@dataclass(frozen=True)
class Performance:
    """What callers meet in the long run. Each field is a float, or an array shaped like the inputs.

    Shares count attempts, redials included, and waits are in seconds. With no calls every service level is 1.
    A mean over nobody is NaN.

    Attributes:
        sl1: The share of offered calls that are answered within tau_s.
        sl2: Answered within tau_s, of offered less short abandons.
        sl3: Answered within tau_s, of offered less those who hang up within tau_s.
        sl4: Answered within tau_s, of answered.
        sl5: Would have been answered within tau_s had they stayed, of offered.
        sl6: Left the queue within tau_s, answered or not, of offered.
        sl7: The share of offered calls that hang up.
        p_wait: The share of calls that find every agent busy.
        asa_s: The mean wait of answered calls, in seconds.
        asa_patient_s: The mean wait of answered callers whose patience exceeds short_s.
        mean_wait_s: The mean wait of all calls, in seconds.
        mean_wait_abandoned_s: The mean wait of those who hang up.
        mean_virtual_wait_s: The mean wait of a caller who would never hang up.
        mean_excess_s: The mean time in the queue beyond tau_s, over all calls.
        p_abandon_short: The share that hang up within short_s.
        p_abandon_by_tau: The share that hang up within tau_s.
        p_abandon_after_tau: The share that hang up later.
        occupancy: The share of the agents' time that is spent on calls.
        mean_queue_length: The mean number of callers waiting.
        offered_per_hour: First attempts and redials together.
        stable: False if the queue grows without end. Waits are then infinite.
        p_diverted: The share of offered calls that leave by a time-out or another exit.
    """

    sl1: Any
    sl2: Any
    sl3: Any
    sl4: Any
    sl5: Any
    sl6: Any
    sl7: Any
    p_wait: Any
    asa_s: Any
    asa_patient_s: Any
    mean_wait_s: Any
    mean_wait_abandoned_s: Any
    mean_virtual_wait_s: Any
    mean_excess_s: Any
    p_abandon_short: Any
    p_abandon_by_tau: Any
    p_abandon_after_tau: Any
    occupancy: Any
    mean_queue_length: Any
    offered_per_hour: Any
    stable: Any
    p_diverted: Any = 0.0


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


# The expectations per offered call from which `Performance` follows. Most are counts of `measures`.
_IN_TIME = ("answered_in_tau", "reachable_in_tau", "left_in_tau")
_HANG_UPS = ("abandoned", "abandoned_short", "abandoned_in_tau", "abandoned_wait_s")
_WAITS = ("answered_wait_s", "queued_s", "virtual_s", "excess_s", "asa_patient_s")
_COUNTS = ("answered", "diverted", "delayed", *_IN_TIME, *_HANG_UPS, *_WAITS)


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
    """The service that agents give one queue in the long run: M/M/s+G, first come first served.

    The default patience gives Erlang C, and `Exponential` gives Erlang A. Numbers may be arrays, which
    broadcast.

    Args:
        calls_per_hour: The rate of first attempts. Redials are added, and are taken to arrive like them.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents. It may be fractional.
        patience: How long callers will wait before they hang up.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.
        peakedness: 1 for Poisson calls, more for bursts. Calls and agents are both divided by it (Hayward's
            approximation).
        redial_probability: The chance that a caller who hangs up rings again.

    Returns:
        The service levels, waits and occupancy.

    Example:
        >>> from ccstats.queueing import Exponential, performance
        >>> service = performance(calls_per_hour=200, aht_s=180, agents=12, patience=Exponential(120))
        >>> round(service.sl1, 3), round(service.sl7, 3), round(service.asa_s, 1)
        (0.826, 0.062, 6.3)
    """
    queues, shape = checked_queues(
        calls_per_hour, aht_s, agents, tau_s, short_s, peakedness, redial_probability
    )
    return in_shape(evaluate(queues, patience), shape)


def in_shape(flat: Performance, shape: tuple[int, ...]) -> Performance:
    """Give flat results the shape that `checked_queues` found."""
    columns = (column.reshape(shape) for column in vars(flat).values())
    return Performance(*(column if shape else column.item() for column in columns))


def checked_queues(
    calls_per_hour: ArrayLike,
    aht_s: ArrayLike,
    agents: ArrayLike,
    tau_s: ArrayLike,
    short_s: ArrayLike,
    peakedness: ArrayLike,
    redial_probability: ArrayLike,
) -> tuple[Queues, tuple[int, ...]]:
    """The inputs of `performance`, checked, broadcast and flattened, and the shape that they had."""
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
    if patience.share_never_leaving < 1:
        offered = offered_with_redials(queues, lambda trial: _counts(trial, patience)["abandoned"])
        queues = queues._replace(calls_per_hour=offered)
    return from_counts(queues, _counts(queues, patience), ~_overloaded(queues, patience))


def from_counts(queues: Queues, counts: dict[str, Floats], stable: Any) -> Performance:
    """The measures, from `_COUNTS` per offered call. The queues' calls include their redials."""
    measures = steady_state_measures(
        (*MEASURES, "p_wait"), **counts, busy_s=queues.erlangs * counts["answered"], duty_s=queues.agents
    )
    measures["asa_s"][~stable] = np.inf
    measures["occupancy"][(queues.agents == 0) & (queues.erlangs > 0)] = 1
    with np.errstate(divide="ignore", invalid="ignore"):
        return Performance(
            **measures,
            asa_patient_s=counts["asa_patient_s"],
            mean_wait_s=counts["queued_s"],
            mean_wait_abandoned_s=counts["abandoned_wait_s"] / counts["abandoned"],
            mean_virtual_wait_s=counts["virtual_s"],
            mean_excess_s=counts["excess_s"],
            p_abandon_short=counts["abandoned_short"],
            p_abandon_by_tau=counts["abandoned_in_tau"],
            p_abandon_after_tau=np.maximum(measures["sl7"] - counts["abandoned_in_tau"], 0),
            mean_queue_length=queues.calls_per_hour / 3600 * counts["queued_s"],
            offered_per_hour=queues.calls_per_hour,
            stable=stable,
            p_diverted=counts["diverted"],
        )


def _overloaded(queues: Queues, patience: Patience) -> Any:
    """Whether the callers who never hang up bring at least as much work as the agents can do."""
    # The margin keeps a load that equals the agents but for rounding on the unstable side.
    staying = queues.erlangs * patience.share_never_leaving
    return (staying > 0) & (staying >= queues.agents * (1 - 1e-12))


def offered_with_redials(queues: Queues, abandoned: Callable[[Queues], Floats]) -> Floats:
    """Solve offered·(1 − p·abandoned(offered)) = first attempts.

    The left side is concave and rising, so the secant method climbs to the root from below.
    """
    first = queues.calls_per_hour
    offered, previous, previous_first = first.copy(), np.zeros_like(first), np.zeros_like(first)
    rows = np.flatnonzero((queues.redial_probability > 0) & (first > 0))
    while rows.size:
        trial = queues.rows(rows)._replace(calls_per_hour=offered[rows])
        implied_first = offered[rows] * (1 - trial.redial_probability * abandoned(trial))
        slope = (implied_first - previous_first[rows]) / (offered[rows] - previous[rows])
        shortfall = first[rows] - implied_first
        previous[rows], previous_first[rows] = offered[rows], implied_first
        offered[rows] += shortfall / np.clip(slope, 1 - trial.redial_probability, 1)
        rows = rows[shortfall > 1e-8 * offered[rows]]
    return offered


def _counts(queues: Queues, patience: Patience) -> dict[str, Floats]:
    """Each of `_COUNTS` for each queue. The three cases below leave out those that are 0."""
    scaled = queues._replace(
        calls_per_hour=queues.calls_per_hour / queues.peakedness, agents=queues.agents / queues.peakedness
    )
    calling = queues.erlangs > 1e-100
    unanswered = calling & ((scaled.agents < 1e-9) | _overloaded(queues, patience))
    counts = dict(zip(_COUNTS, np.zeros((len(_COUNTS), len(calling))), strict=True))

    def fill(rows: Any, case: dict[str, Any]) -> None:
        for name, values in case.items():
            counts[name][rows] = values

    fill(~calling, dict.fromkeys(("answered", *_IN_TIME), 1))
    if unanswered.any():
        fill(unanswered, _endless_wait(scaled.rows(unanswered), patience))
    served = np.flatnonzero(calling & ~unanswered)
    if patience.share_never_leaving == 1:
        fill(served, _patient_callers(scaled.rows(served)))
    else:
        for start in range(0, len(served), ROWS_AT_ONCE):
            rows = served[start : start + ROWS_AT_ONCE]
            fill(rows, _impatient_callers(scaled.rows(rows), patience))
    return counts


def _patient_callers(queues: Queues) -> dict[str, Any]:
    """Erlang C, where the wait of a delayed call is exponential."""
    erlangs = queues.erlangs
    loss = np.exp(-log_inverse_loss(queues.agents, erlangs))
    p_wait = erlang_c_from_loss(loss, queues.agents, erlangs)
    delayed_wait_s = queues.aht_s / (queues.agents - erlangs)
    late = p_wait * np.exp(-queues.tau_s / delayed_wait_s)
    return {
        **dict.fromkeys(_IN_TIME, 1 - late),
        **dict.fromkeys(_WAITS, p_wait * delayed_wait_s),
        "excess_s": late * delayed_wait_s,
        "answered": 1,
        "delayed": p_wait,
    }


def _impatient_callers(queues: Queues, patience: Patience) -> dict[str, Any]:
    """M/M/s+G, by quadrature over the virtual wait."""
    tau, short = queues.tau_s[:, None], queues.short_s[:, None]
    wait = virtual_wait(queues.calls_per_hour / 3600, queues.aht_s, queues.agents, patience, (tau, short))
    times, staying, queued = wait.times_s, wait.survival, wait.integrated_survival
    # The callers who are answered and whose patience exceeds short_s.
    past_short = patience.survival(short)
    patient = np.minimum(staying, past_short)
    answered = wait.p_no_wait * past_short[:, 0] + wait.mean(patient)
    return wait.counts(patience, tau, short) | {
        "virtual_s": wait.mean(times),
        "excess_s": wait.mean(np.maximum(queued - patience.integrated_survival(tau), 0)),
        "abandoned_wait_s": wait.mean(np.maximum(queued - times * staying, 0)),
        "asa_patient_s": wait.mean(times * patient) / np.where(answered > 0, answered, np.nan),
    }


def _endless_wait(queues: Queues, patience: Patience) -> dict[str, Any]:
    """The virtual wait is infinite: nobody is on duty, or those who never leave are too many."""
    staying = patience.share_never_leaving
    # If some callers never leave, all the others have left by the last knot.
    last_exit_s = max(patience.knots_s, default=0) if staying else _FOR_EVER_S
    abandoned_wait_s = patience.integrated_survival(last_exit_s) - staying * last_exit_s
    queued_s = np.inf if staying else abandoned_wait_s
    return {
        "delayed": 1,
        "answered": staying,
        "abandoned": 1 - staying,
        "abandoned_short": 1 - patience.survival(queues.short_s),
        **dict.fromkeys(("abandoned_in_tau", "left_in_tau"), 1 - patience.survival(queues.tau_s)),
        "abandoned_wait_s": abandoned_wait_s if staying < 1 else 0,
        "queued_s": queued_s,
        "virtual_s": np.inf,
        "excess_s": queued_s - patience.integrated_survival(queues.tau_s),
        "asa_patient_s": np.inf if staying else np.nan,
    }
