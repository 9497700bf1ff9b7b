"""The fluid model with a redial orbit (Henken 2007, equations 4.1 and 4.16 to 4.23).

Q' = λ + γO − μS − μ̄B − νL and O' = pνL − γO for each class, where of its Q callers S are with its
specialists, B with generalists and L waiting, and O are due to ring again.
"""

import math
from dataclasses import dataclass, field

import numba
import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError

from ..checks import checked
from ..patience import Exponential, Floats, NoAbandonment, Patience
from .demand import Demand, checked_roster, means_over, steps_per_interval
from .flows import Flows, ratio

# What holds for one class during one step: five rates per second, a chance, and two numbers of agents.
_RATES = ("arrival", "service", "generalist_service", "hang_up", "redial")
_STEP = np.dtype([(name, float) for name in (*_RATES, "redial_chance", "specialists", "generalists")])


@dataclass(frozen=True, eq=False)
class FluidPath:
    """One class of callers through time, in the fluid model.

    Attributes:
        time_s: The seconds from the start at which each step begins, and the last one ends.
        in_system: The callers waiting or talking at those times.
        in_orbit: The callers who have hung up and will ring again, at those times.
        flows: What happened in each step.
        carried_over: The callers who will ring after the end: the orbit, and those left waiting who would
            redial.
    """

    time_s: Floats
    in_system: Floats
    in_orbit: Floats
    flows: Flows
    carried_over: float
    _rates: np.ndarray = field(repr=False)


@dataclass(frozen=True)
class Generalists:
    """Agents who take the calls that specialists cannot, the first class before the second.

    Attributes:
        agents: The number on duty: one number, or one for each interval.
        aht_s: Their mean handle time for each of the two classes, in seconds.
    """

    agents: ArrayLike
    aht_s: tuple[ArrayLike, ArrayLike]


@dataclass(frozen=True, eq=False)
class TwoClassPath:
    """Two classes of callers through time, in the fluid model.

    Attributes:
        classes: The path of each. The occupancy in its flows is that of its specialists.
        generalist_busy_s: The generalists' agent-seconds on calls, in each step.
        generalist_duty_s: Their agent-seconds on duty, in each step.
    """

    classes: tuple[FluidPath, FluidPath]
    generalist_busy_s: Floats
    generalist_duty_s: Floats

    @property
    def generalist_occupancy(self) -> float:
        """The share of the generalists' time that is spent on calls, over the whole period."""
        return float(ratio(self.generalist_busy_s.sum(), self.generalist_duty_s.sum()))


def fluid_path(demand: Demand, agents: ArrayLike, *, interval_s: float) -> FluidPath:
    """Follow one class of callers through time, as a fluid without chance (Henken 2007).

    The fluid model shows no queue below capacity and too little near it: see `stochastic_path`.

    Args:
        demand: The calls. Their patience must be `Exponential` or `NoAbandonment`.
        agents: The number on duty in each interval. There are as many intervals as numbers.
        interval_s: The length of an interval, in seconds.

    Returns:
        The callers in the system and in the orbit, and the flows, in steps of at most 30 seconds.

    Example:
        >>> from ccstats.queueing import Exponential
        >>> from ccstats.queueing.fluid import Demand, fluid_path
        >>> demand = Demand(calls_per_hour=[300, 500], aht_s=180, patience=Exponential(120))
        >>> path = fluid_path(demand, agents=[20, 20], interval_s=3600)
        >>> path.flows.in_parts(2).abandoned.round().tolist()
        [0.0, 93.0]
    """
    roster = checked_roster(agents, interval_s)
    absent = Generalists(0, (demand.aht_s, demand.aht_s))
    return _solve([demand], [roster], absent, interval_s)[0][0]


def two_class_path(
    demands: tuple[Demand, Demand],
    specialists: tuple[ArrayLike, ArrayLike],
    generalists: Generalists,
    *,
    interval_s: float,
) -> TwoClassPath:
    """Follow two classes of callers through time as a fluid, with specialists for each and generalists.

    The first class has pre-emptive priority with the generalists.

    Args:
        demands: The calls of each class. Their patience must be `Exponential` or `NoAbandonment`.
        specialists: For each class, the number on duty: one number, or one for each interval.
        generalists: The agents who serve both classes.
        interval_s: The length of an interval, in seconds.

    Returns:
        The path of each class, and the generalists' time.
    """
    checked("The generalists' aht_s", np.hstack(generalists.aht_s), above=0)
    given = [checked_roster(agents, interval_s) for agents in (*specialists, generalists.agents)]
    if len({len(roster) for roster in given} - {1}) > 1:
        raise InputError("Specialists and generalists need a number for the same intervals.")
    rosters = list(np.broadcast_arrays(*given))[:2]
    (first, second), busy_s = _solve(list(demands), rosters, generalists, interval_s)
    duty_s = first._rates["generalists"] * first.time_s[1]
    return TwoClassPath((first, second), busy_s, duty_s)


def has_fluid_model(patience: Patience) -> bool:
    """Whether the fluid model can take this patience law."""
    return isinstance(patience, Exponential | NoAbandonment)


def _hang_up_rate(patience: Patience) -> float:
    if not has_fluid_model(patience):
        raise InputError("The fluid model needs exponential patience, or none. Use the stochastic model.")
    return 1 / patience.mean_s if isinstance(patience, Exponential) else 0.0


def _solve(
    demands: list[Demand], specialists: list[Floats], generalists: Generalists, interval_s: float
) -> tuple[list[FluidPath], Floats]:
    """The path of each class, and the generalists' busy seconds in each step."""
    intervals = len(specialists[0])
    longest_step_s = min(map(_longest_step_s, demands, generalists.aht_s))
    steps = intervals * steps_per_interval(interval_s, intervals, longest_step_s)
    step_s = interval_s * intervals / steps
    rates = np.zeros((len(demands), steps), _STEP)
    states = np.zeros((len(demands), steps + 1, 2))
    for index, demand in enumerate(demands):
        rates["arrival"][index] = means_over(demand.calls_per_hour, steps) / 3600
        rates["service"][index] = 1 / means_over(demand.aht_s, steps)
        rates["generalist_service"][index] = 1 / means_over(generalists.aht_s[index], steps)
        rates["hang_up"][index] = _hang_up_rate(demand.patience)
        rates["redial"][index] = 1 / demand.redial_delay_s
        rates["redial_chance"][index] = demand.redial_probability
        rates["specialists"][index] = means_over(specialists[index], steps)
        rates["generalists"][index] = means_over(generalists.agents, steps)
        states[index, 0] = demand.in_system_at_start, demand.in_orbit_at_start
    areas = np.zeros((len(demands), steps, 4))
    _integrate(rates, step_s, states, areas)
    paths = [_path(*of_class, step_s) for of_class in zip(rates, states, areas, strict=True)]
    return paths, areas[:, :, 1].sum(axis=0)


def _longest_step_s(demand: Demand, generalist_aht_s: ArrayLike) -> float:
    """Half the shortest mean time, and at most 30 s. Runge-Kutta diverges with much longer steps."""
    patience_s = demand.patience.mean_s if isinstance(demand.patience, Exponential) else math.inf
    times_s = (demand.aht_s, generalist_aht_s, patience_s, demand.redial_delay_s, 60)
    return min(float(np.min(time_s)) for time_s in times_s) / 2


def _path(rates: np.ndarray, states: Floats, areas: Floats, step_s: float) -> FluidPath:
    with_specialists, with_generalists, waiting, in_orbit = areas.T
    abandoned = rates["hang_up"] * waiting
    flows = Flows(
        first_attempts=rates["arrival"] * step_s,
        redials=rates["redial"] * in_orbit,
        served=rates["service"] * with_specialists + rates["generalist_service"] * with_generalists,
        abandoned=abandoned,
        lost=(1 - rates["redial_chance"]) * abandoned,
        queue_s=waiting,
        line_s=with_specialists + with_generalists + waiting,
        busy_s=with_specialists,
        duty_s=rates["specialists"] * step_s,
    )
    carried_over = float(states[-1, 1] + rates[-1]["redial_chance"] * waiting[-1] / step_s)
    return FluidPath(
        np.arange(len(states), dtype=float) * step_s, states[:, 0], states[:, 1], flows, carried_over, rates
    )


@numba.njit(cache=True)
def _integrate(rates: np.ndarray, step_s: float, states: Floats, areas: Floats) -> None:
    """Classical Runge-Kutta. Fills `states` (Q, O) and, by the same weights, `areas` (∫S, ∫B, ∫L, ∫O)."""
    free_generalists = np.empty(4)  # at each of the method's four stages
    for step in range(rates.shape[1]):
        for stage in range(4):
            free_generalists[stage] = rates[0, step]["generalists"]
        for kind in range(rates.shape[0]):
            rate, area = rates[kind, step], areas[kind, step]
            system_was, orbit_was = states[kind, step, 0], states[kind, step, 1]
            system, orbit, system_change, orbit_change = system_was, orbit_was, 0.0, 0.0
            for stage in range(4):
                with_specialists = min(system, rate["specialists"])
                with_generalists = min(system - with_specialists, free_generalists[stage])
                free_generalists[stage] -= with_generalists
                waiting = system - with_specialists - with_generalists
                served = rate["service"] * with_specialists + rate["generalist_service"] * with_generalists
                system_slope = rate["arrival"] + rate["redial"] * orbit - served - rate["hang_up"] * waiting
                orbit_slope = rate["redial_chance"] * rate["hang_up"] * waiting - rate["redial"] * orbit
                weight = step_s / 3 if 0 < stage < 3 else step_s / 6
                system_change += weight * system_slope
                orbit_change += weight * orbit_slope
                area[0] += weight * with_specialists
                area[1] += weight * with_generalists
                area[2] += weight * waiting
                area[3] += weight * orbit
                ahead_s = step_s if stage == 2 else step_s / 2
                system, orbit = system_was + ahead_s * system_slope, orbit_was + ahead_s * orbit_slope
            states[kind, step + 1, 0] = system_was + system_change
            states[kind, step + 1, 1] = orbit_was + orbit_change
