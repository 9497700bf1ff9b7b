"""One day in a centre that is open throughout: what each model says of a roster, and what it earns."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from ccstats.queueing import Targets, required_agents
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid import Flows, FluidPath, StochasticPath, TwoClassPath, stochastic_path
from ccstats.queueing.fluid.paths import has_fluid_model
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.simulate import Results

from .annealing import annealed_shifts, greedy_shifts
from .business import Business, Evaluator
from .headcount import Outcomes
from .profit import most_profitable_shifts
from .rules import Timeline
from .schedule import Schedule
from .simulation import replications_for, simulate_roster
from .workload import Workload, fluid_run

SearchMethod = Literal["milp", "greedy", "annealing"]


@dataclass(frozen=True, eq=False)
class Day:
    """A day's calls and the agents who take them.

    Attributes:
        workload: The calls.
        timeline: The day's periods, all of them open.
        roster: Agents on duty, by group and period.
        repeats: How many such days follow each other. The stochastic and fluid models give the last.
        carry_over: The share of the redials pending at night that are made next morning.
    """

    workload: Workload
    timeline: Timeline
    roster: np.ndarray
    repeats: int = 1
    carry_over: float = 1

    def __post_init__(self) -> None:
        checked("repeats", self.repeats, minimum=1)
        checked("carry_over", self.carry_over, minimum=0, maximum=1)

    def stochastic(self) -> StochasticPath | None:
        """The stochastic evaluator's path. None for two call types, or a queue too long for it to follow."""
        workload, agents = self.workload, self.workload.on_phones(self.roster[0])
        if workload.groups == 1:
            with suppress(EndlessQueueError):
                for _ in range(self.repeats):
                    demand = workload.demands[0]
                    path = stochastic_path(
                        demand, agents, interval_s=self.timeline.period_s, **workload.model
                    )
                    workload = self._next_morning([path])
                return path
        return None

    def fluid(self) -> FluidPath | TwoClassPath | None:
        """The fluid model's path. None unless every call type's patience is exponential."""
        workload = self.workload
        if not all(has_fluid_model(demand.patience) for demand in workload.demands):
            return None
        for _ in range(self.repeats):
            run = fluid_run(workload, self.timeline, self.roster)
            workload = self._next_morning(paths_by_type(run))
        return run

    def simulated(self, *, seed: int, calls: float) -> Results:
        """Simulate the first day as often as it takes to see about `calls` calls."""
        replications = replications_for(self.workload, self.timeline, calls=calls)
        return simulate_roster(
            self.workload, self.timeline, self.roster, seed=seed, replications=replications
        )

    def _next_morning(self, paths: Sequence[FluidPath | StochasticPath]) -> Workload:
        demands = (
            replace(demand, in_orbit_at_start=self.carry_over * path.carried_over)
            for demand, path in zip(self.workload.demands, paths, strict=True)
        )
        return replace(self.workload, demands=tuple(demands))


def paths_by_type(run: FluidPath | TwoClassPath) -> Sequence[FluidPath]:
    """The fluid path of each call type."""
    return run.classes if isinstance(run, TwoClassPath) else [run]


def day_profit(
    flows: Sequence[Flows], revenue_per_call: Sequence[float], line_cost_per_hour: float, wages: float
) -> float:
    """The revenue of each type's served calls, less the cost of their lines and the day's wages."""
    takings = (
        of_type.profit(revenue_per_call=revenue, line_cost_per_hour=line_cost_per_hour).sum()
        for of_type, revenue in zip(flows, revenue_per_call, strict=True)
    )
    return sum(takings) - wages


def search_for_profit(
    business: Business, method: SearchMethod, evaluator: Evaluator, *, seed: int, **annealing: Any
) -> Schedule:
    """The most profitable shifts that `method` finds. `annealing` holds arguments of `annealed_shifts`."""
    if method == "greedy":
        return greedy_shifts(business)
    if method == "annealing":
        # Annealing needs thousands of evaluations, and for two types only the fluid model is that quick.
        evaluator = "fluid" if business.workload.groups > 1 else evaluator
        return annealed_shifts(business, seed=seed, evaluator=evaluator, **annealing)
    return most_profitable_shifts(business, evaluator=evaluator, seed=seed)


def agents_by_busyness(
    calls_per_hour: Sequence[float], aht_s: float, targets: Targets, busyness: Outcomes, **queue: Any
) -> tuple[np.ndarray, np.ndarray]:
    """The agents that each interval needs, as `single_shift_headcount` takes them.

    Args:
        calls_per_hour: By interval, on a day whose busyness is 1.
        aht_s: The mean handle time in seconds.
        targets: What every interval must meet.
        busyness: The factors on the calls that the day may turn out to have.
        **queue: Further arguments of `required_agents`, such as `patience`.

    Returns:
        The agents by outcome and interval, and by interval on a day of the mean busyness.
    """
    factors = np.append(busyness.values, busyness.weights @ busyness.values)
    agents = required_agents(np.outer(factors, calls_per_hour), aht_s, targets, **queue)
    return agents[:-1], agents[-1]
