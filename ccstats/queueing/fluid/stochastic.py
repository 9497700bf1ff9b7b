"""The stochastic evaluator: the forward equations of the number in the system, through time.

The whole distribution of that number is followed, so queues below and near capacity are seen. Redials
come at once or at the rate that the orbit's mean gives, and handle times are taken to be exponential.
"""

import math
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Floats, Patience
from .demand import Demand, checked_roster, means_over, steps_per_interval
from .flows import Service
from .waiting import ANSWERED_AT_ONCE, OUTCOMES, waiting_table

# The places in the queue that are tried in turn, until the chance of filling them is negligible.
_ROOMS = (32, 96, 320, 1024, 4096, 16_384)
_MAX_CELLS = 20_000_000
_NEGLIGIBLE = 1e-5


class EndlessQueueError(InputError):
    """The queue outgrows what the forward equations can hold."""


@dataclass(frozen=True, eq=False)
class StochasticPath:
    """One class of callers through time, with chance allowed for. Arrays have a value for each interval.

    Attributes:
        service: The expected counts, from which `service.measure` gives the service measures.
        in_system: The mean number of callers waiting or talking at the interval's end.
        in_system_sd: Its standard deviation.
        in_orbit: The mean number who have hung up and will ring again, at the interval's end.
        carried_over: The callers who will ring after the end: the orbit, and those left waiting who would
            redial.
    """

    service: Service
    in_system: Floats
    in_system_sd: Floats
    in_orbit: Floats
    carried_over: float


def stochastic_path(
    demand: Demand,
    agents: ArrayLike,
    *,
    interval_s: float,
    tau_s: float = 20,
    short_s: float = 5,
    peakedness: float = 1,
    finish_calls: bool = True,
) -> StochasticPath:
    """Follow the distribution of one queue through time, for any patience law.

    Handle times are taken to be exponential. It raises an InputError if thousands would be waiting at once.

    Args:
        demand: The calls.
        agents: The number on duty in each interval. There are as many intervals as numbers. Fractions of an
            agent are interpolated.
        interval_s: The length of an interval, in seconds.
        tau_s: The wait in seconds that counts as in time.
        short_s: The longest wait in seconds after which a hang-up is a short abandon.
        peakedness: 1 for Poisson calls, more for bursts, by Hayward's approximation.
        finish_calls: Whether agents who go off duty finish their call. If not, it rejoins the queue, as in
            the fluid model.

    Returns:
        The service in each interval, and the state at its end.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> from ccstats.queueing.fluid import Demand, stochastic_path
        >>> demand = Demand(calls_per_hour=[300, 500], aht_s=180, patience=Exponential(120))
        >>> path = stochastic_path(demand, agents=[20, 20], interval_s=3600)
        >>> path.service.measure("sl1").round(2).tolist()
        [0.95, 0.4]
    """
    roster = checked_roster(agents, interval_s)
    checked("tau_s", tau_s, minimum=0)
    checked("short_s", short_s, minimum=0)
    checked("peakedness", peakedness, minimum=0.1, maximum=1000)
    scaled = roster / peakedness
    aht_s = means_over(demand.aht_s, len(roster))
    for room in _ROOMS:
        if (math.ceil(scaled.max()) + room + 1) * len(roster) > _MAX_CELLS:
            break
        if demand.in_system_at_start / peakedness >= scaled[0] + room:
            continue
        chain = _Chains(demand.patience, scaled, aht_s, room, tau_s, short_s)
        if path := _follow(chain, demand, interval_s, peakedness, finish_calls):
            return path
    raise EndlessQueueError(
        "Thousands of callers would be waiting at once, more than the stochastic model can follow. "
        "Add agents or a patience law, or shorten the period."
    )


class _Chains:
    """The birth-death chain of each interval. Arrays are by interval, then by the number in the system.

    Attributes:
        busy: Agents on a call.
        hang_ups: Hang-ups a second.
        joining: The chance that an arriving caller does not hang up at once.
        outcomes: What an arriving caller adds to each count of `Service`. This one is by `kind` of interval.
    """

    def __init__(
        self, patience: Patience, agents: Floats, aht_s: Floats, room: int, tau_s: float, short_s: float
    ) -> None:
        self.agents, self.aht_s, self.room = agents, aht_s, room
        size = math.ceil(agents.max()) + room + 1
        # Intervals with the same agents and handle time share a chain. Complex numbers sort as pairs, fast.
        kinds, self.kind = np.unique(agents + 1j * aht_s, return_inverse=True)
        hang_ups, self.outcomes = np.zeros((len(kinds), size)), np.zeros((len(kinds), size, OUTCOMES))
        for kind, (staff, handle_s) in enumerate(zip(kinds.real.tolist(), kinds.imag.tolist(), strict=True)):
            for whole, weight in ((int(staff), 1 - staff % 1), (int(staff) + 1, staff % 1)):
                if weight:
                    table = waiting_table(patience, whole / handle_s, room, tau_s, short_s)
                    rows = weight * table.take(np.arange(size - whole), axis=0, mode="clip")
                    self.outcomes[kind, :whole] += weight * ANSWERED_AT_ONCE
                    self.outcomes[kind, whole:] += rows[:, :OUTCOMES]
                    hang_ups[kind, whole + 1 :] += rows[:-1, OUTCOMES]
        self.hang_ups = hang_ups[self.kind]
        self.joining = 1 - (1 - patience.survival(0)) * self.outcomes[self.kind, :, -1]
        self.busy = np.minimum.outer(agents, np.arange(size))


def _split_redials(demand: Demand, aht_s: float) -> tuple[float, float, float]:
    """The chance that a caller who hangs up rings at once, that of ringing later if not, and the later delay.

    A quick redial meets the same queue that its caller left, which the orbit's mean cannot show. A queue
    forgets its state in about one handle time, so the redials that would come sooner come at once. The
    rest go through the orbit, more slowly, which keeps the mean delay.
    """
    at_once = demand.redial_probability * aht_s / (aht_s + demand.redial_delay_s)
    return at_once, (demand.redial_probability - at_once) / (1 - at_once), aht_s + demand.redial_delay_s


def _follow(
    chain: _Chains, demand: Demand, interval_s: float, peakedness: float, finish_calls: bool
) -> StochasticPath | None:
    """Solve the forward equations. None if the queue needs more room than the chains have."""
    intervals = len(chain.agents)
    counts = np.arange(chain.busy.shape[1], dtype=float)
    steps = steps_per_interval(interval_s, intervals, np.clip(chain.aht_s.min() / 3, 5, 120))
    step_s = interval_s / steps
    arrivals = means_over(demand.calls_per_hour, intervals * steps).reshape(intervals, steps) * step_s / 3600
    busy, hang_ups, joining = chain.busy, chain.hang_ups * step_s, chain.joining
    completions = busy * (step_s / chain.aht_s[:, None])
    leaving = _leaving_with_agents(chain.agents, busy) if finish_calls else np.zeros(busy.shape)

    chances, spent, seen = np.zeros((intervals + 1, len(counts))), np.zeros(busy.shape), np.zeros(busy.shape)
    chances[0] = np.maximum(1 - abs(counts - demand.in_system_at_start / peakedness), 0)
    orbit = np.full(intervals + 1, demand.in_orbit_at_start / peakedness)
    tops = np.ceil(chain.agents).astype(np.int64) + chain.room
    at_once, later, later_delay_s = _split_redials(demand, float(np.median(chain.aht_s)))
    # A caller who leaves at once and rings again at once sees the same state, so one arrival is several.
    attempts = 1 / (1 - at_once * (1 - joining))
    staying = joining * attempts
    gone = hang_ups * (1 - at_once * np.roll(staying, 1, axis=1))
    rates = arrivals / peakedness, staying, completions, gone, leaving
    release = min(step_s / later_delay_s, 1.0)
    if not _advance(*rates, tops, later, release, chances, orbit, spent, seen):
        return None
    seen = attempts * (seen + at_once * np.roll(spent * hang_ups, -1, axis=1))

    def total(weights: Floats, values: Floats) -> Floats:
        return np.einsum("in,in->i", weights, values) * peakedness

    first_attempts = arrivals.sum(axis=1)
    abandoned = total(spent, hang_ups) + total(seen, 1 - joining)
    line_s, busy_s = spent @ counts * step_s * peakedness, total(spent, busy) * step_s
    service = Service(
        first_attempts,
        np.maximum(seen.sum(axis=1) * peakedness - first_attempts, 0),
        total(spent, completions) + total(chances[:-1], leaving),
        abandoned,
        (1 - demand.redial_probability) * abandoned,
        np.maximum(line_s - busy_s, 0),
        line_s,
        busy_s,
        chain.agents * interval_s * peakedness,
        *(seen[:, None] @ chain.outcomes[chain.kind])[:, 0].T * peakedness,
    )
    mean = chances[1:] @ counts
    sd = np.sqrt(np.maximum(chances[1:] @ counts**2 - mean**2, 0))
    carried_over = float(orbit[-1] + demand.redial_probability * chances[-1] @ (counts - busy[-1]))
    return StochasticPath(
        service, mean * peakedness, sd * peakedness, orbit[1:] * peakedness, carried_over * peakedness
    )


def _leaving_with_agents(agents: Floats, busy: Floats) -> Floats:
    """The calls that agents going off duty take with them as each interval begins, by number in system."""
    share_going = np.maximum(agents[:-1] - agents[1:], 0) / np.maximum(agents[:-1], 1e-9)
    return np.vstack([np.zeros(busy.shape[1]), share_going[:, None] * busy[:-1]])


@numba.njit(cache=True, error_model="numpy")
def _advance(  # type: ignore[no-untyped-def]
    arrivals,
    joining,
    completions,
    hang_ups,
    leaving,
    tops,
    redial_chance,
    release,
    chances,
    orbit,
    spent,
    seen,
):
    """Implicit Euler steps, which keep chances positive and callers accounted for at any step length.

    Rates are per step. Fills `chances` and `orbit` at each interval's end, and for each number in the
    system the steps `spent` there and the arrivals that have `seen` it. False if the queue reaches `tops`.
    """
    carried = np.empty(chances.shape[1])
    for interval in range(len(tops)):
        chance, top, pending = chances[interval + 1], tops[interval], orbit[interval]
        joins, ends, quits = joining[interval], completions[interval], hang_ups[interval]
        for count in range(len(chance)):
            left = min(max(count - leaving[interval, count], 0.0), float(top))
            below = min(int(left), top - 1)
            chance[below] += chances[interval, count] * (below + 1 - left)
            chance[below + 1] += chances[interval, count] * (left - below)
        for first_attempts in arrivals[interval]:
            if chance[top] > _NEGLIGIBLE:
                return False
            calls = first_attempts + release * pending
            # The tridiagonal system is solved by elimination upwards, then substitution downwards.
            born, eliminated, solved = 0.0, 0.0, 0.0
            for count in range(top + 1):
                births = calls * joins[count] if count < top else 0.0
                scale = 1 / (1 + births + ends[count] + quits[count] - born * eliminated)
                solved = (chance[count] + born * solved) * scale + 1e-100  # Denormal numbers are slow.
                eliminated = (ends[count + 1] + quits[count + 1]) * scale if count < top else 0.0
                chance[count], carried[count], born = solved, eliminated, births
            abandoned = 0.0
            for count in range(top, -1, -1):
                solved = chance[count] + carried[count] * solved
                chance[count] = solved
                spent[interval, count] += solved
                seen[interval, count] += solved * calls
                abandoned += solved * (quits[count] + calls * (1 - joins[count]))
            pending += redial_chance * abandoned - release * pending
        orbit[interval + 1] = pending
    return chances[-1, tops[-1]] <= _NEGLIGIBLE
