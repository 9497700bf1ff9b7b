"""The calls that a schedule must serve, and the service that the queueing models predict for them."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid import (
    Demand,
    Flows,
    FluidPath,
    Generalists,
    Service,
    TwoClassPath,
    fluid_path,
    stochastic_path,
    two_class_path,
)
from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.measures import with_slope
from ccstats.queueing.patience import Floats

from .rules import Timeline

_MINUTES_TO_CLEAR_THE_QUEUE = 30


@dataclass(frozen=True, kw_only=True, eq=False)
class Workload:
    """One class of calls, or two, over the whole of a timeline.

    Two classes are answered by three groups of agents: the specialists of each, then the generalists.

    Attributes:
        demands: The calls of each class. Lists in them are spread evenly over the timeline.
        generalist_aht_s: With two classes, the generalists' mean handle time for each, in seconds.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.
        peakedness: How bursty the arrivals are; 1 is Poisson.
        slope_factor: The backtest's calibration of the service level. Only `predict_service` uses it.
        shrinkage: The share of the agents on duty who are not on the phones. Leave out the shifts' own
            breaks.
        finish_calls: If False, the call of an agent who goes off duty rejoins the queue, as in Henken (2007).
        day_cv: The coefficient of variation of a day's volume around the expected one.
        interval_cv: The same for each period, beyond that of its day.
        handle_cv: The coefficient of variation of handle times. Only simulation uses it.
    """

    demands: tuple[Demand, ...]
    generalist_aht_s: tuple[float, ...] = ()
    tau_s: float = 20
    short_s: float = 5
    peakedness: float = 1
    slope_factor: float = 1
    shrinkage: float = 0
    finish_calls: bool = True
    day_cv: float = 0
    interval_cv: float = 0
    handle_cv: float = 1

    def __post_init__(self) -> None:
        checked("shrinkage", self.shrinkage, minimum=0, maximum=0.99)
        checked("day_cv and interval_cv", (self.day_cv, self.interval_cv), minimum=0, maximum=10)
        if (len(self.demands), len(self.generalist_aht_s)) not in ((1, 0), (2, 2)):
            raise InputError("Give one class of calls, or two with the generalists' handle time for each.")

    @property
    def groups(self) -> int:
        """The number of groups of agents: 1 for one class, 3 for two."""
        return 1 if len(self.demands) == 1 else 3

    @property
    def model(self) -> dict[str, Any]:
        """The keyword arguments that this workload gives to `stochastic_path`."""
        return {name: getattr(self, name) for name in ("tau_s", "short_s", "peakedness", "finish_calls")}

    def on_phones(self, on_duty: ArrayLike) -> Floats:
        """Return the agents left for calls of those `on_duty`, after shrinkage. They may be fractions."""
        return np.round(np.asarray(on_duty) * (1 - self.shrinkage), 8)

    def scaled(self, factor: float) -> "Workload":
        """Return the same workload with `factor` times as many calls."""
        busier = (
            replace(one, calls_per_hour=np.multiply(one.calls_per_hour, factor)) for one in self.demands
        )
        return replace(self, demands=tuple(busier))


class WorkingTime:
    """The periods to evaluate: the open ones, and a few after each closing in which to clear the queue.

    The rest of the night is cut out, so callers who are still to ring again do so in the morning.

    Attributes:
        timeline: All periods.
        periods: The numbers of those that are kept.
        counted_in: For each of `periods`, the open period that it is or that it follows.
    """

    def __init__(self, timeline: Timeline) -> None:
        every = np.arange(len(timeline))
        last_open = np.maximum.accumulate(np.where(timeline.is_open, every, -1))
        closed_minutes = (every - last_open - 1) * timeline.period_minutes
        kept = (last_open >= 0) & (closed_minutes < _MINUTES_TO_CLEAR_THE_QUEUE)
        self.timeline, self.periods, self.counted_in = timeline, every[kept], last_open[kept]

    def demand(self, whole: Demand) -> Demand:
        """Cut a demand over the whole timeline down to the kept periods, with no calls while closed."""
        count = len(self.timeline)
        if self.timeline.is_open.all():
            return whole
        rates = means_over(whole.calls_per_hour, max(np.size(whole.calls_per_hour) // count, 1) * count)
        rates = (rates.reshape(count, -1) * self.timeline.is_open[:, None])[self.periods].ravel()
        return replace(whole, calls_per_hour=rates, aht_s=means_over(whole.aht_s, count)[self.counted_in])


def predict_service(workload: Workload, timeline: Timeline, on_duty: ArrayLike) -> Service:
    """Predict the service that a roster gives to one class of calls, with the stochastic evaluator.

    Args:
        workload: The calls. The result is averaged over the volumes that `day_cv` and `interval_cv` allow.
        timeline: The periods.
        on_duty: The agents in each period, before shrinkage.

    Returns:
        The service by period. Its `measure("sl1")` gives a service level, and `total()` sums the periods.
    """
    if workload.groups > 1:
        raise InputError("The stochastic evaluator follows one class of calls. Simulate two.")
    working = WorkingTime(timeline)
    agents = workload.on_phones(on_duty)[working.counted_in]
    cases = []
    for chance, factor in _volume_cases(workload):
        demand = working.demand(workload.scaled(factor).demands[0])
        path = stochastic_path(demand, agents, interval_s=timeline.period_s, **workload.model)
        cases.append((chance, _calibrated(path.service, workload.slope_factor)))
    service = Service.weighted(cases)
    while_open = timeline.is_open[working.periods]
    service = replace(service, busy_s=service.busy_s * while_open, duty_s=service.duty_s * while_open)
    return service.grouped(working.counted_in, len(timeline))


def _calibrated(service: Service, slope_factor: float) -> Service:
    """Move answered calls across tau_s as the calibration's slope says."""
    if slope_factor == 1:
        return service
    in_tau = service.answered * with_slope(service.measure("sl4"), slope_factor)
    reachable = service.reachable_in_tau + in_tau - service.answered_in_tau
    return replace(service, answered_in_tau=in_tau, reachable_in_tau=reachable)


def _volume_cases(workload: Workload) -> list[tuple[float, float]]:
    """Return the chances and factors on the calls to average over: Gauss quadrature for a gamma of mean 1."""
    cv = math.hypot(workload.day_cv, workload.interval_cv)
    if cv < 1e-3:
        return [(1.0, 1.0)]
    # Service falls from good to bad over about 1/√load of the volume, so a large team needs more points.
    steepness = cv * math.sqrt(workload.demands[0].erlangs(336).max())
    degree, scale = np.arange(min(3 + int(3 * steepness**2), 9)), cv**2
    coupling = np.sqrt(degree[1:] * scale * (1 + (degree[1:] - 1) * scale))
    factors, vectors = np.linalg.eigh(np.diag(1 + 2 * degree * scale) + np.diag(coupling, -1))
    cases = zip(vectors[0] ** 2, factors, strict=True)
    return [(chance, factor) for chance, factor in cases if chance > 1e-4]


def fluid_run(workload: Workload, timeline: Timeline, agents_by_group: ArrayLike) -> FluidPath | TwoClassPath:
    """Solve the fluid model for agents on duty by group and period."""
    agents = workload.on_phones(agents_by_group)
    if workload.groups == 1:
        return fluid_path(workload.demands[0], agents[0], interval_s=timeline.period_s)
    (first, second), (first_s, second_s) = workload.demands, workload.generalist_aht_s
    generalists = Generalists(agents[2], (first_s, second_s))
    return two_class_path((first, second), (agents[0], agents[1]), generalists, interval_s=timeline.period_s)


def fluid_flows(workload: Workload, timeline: Timeline, agents_by_group: ArrayLike) -> list[Flows]:
    """Return the fluid model's figures for each class, by step."""
    run = fluid_run(workload, timeline, agents_by_group)
    return [path.flows for path in (run.classes if isinstance(run, TwoClassPath) else [run])]
