"""A schedule's profit: revenue of the calls served, less lines and wages (Henken 2007, equation 5.8)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import check_choice, checked
from ccstats.queueing.fluid.demand import means_over
from ccstats.queueing.patience import Floats

from .options import ShiftMenu
from .rules import Integers
from .workload import Workload, fluid_flows, predict_service

Evaluator = Literal["fluid", "stochastic"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Business:
    """What a schedule's profit depends on.

    Attributes:
        workload: The calls.
        menu: The shift options, with their wages.
        revenue_per_call: What a served call earns, for each class.
        line_cost_per_hour: The cost of one caller's line, waiting or talking.
    """

    workload: Workload
    menu: ShiftMenu
    revenue_per_call: tuple[float, ...]
    line_cost_per_hour: float = 0

    def __post_init__(self) -> None:
        checked("revenue_per_call", self.revenue_per_call, minimum=0, maximum=1e9)
        checked("line_cost_per_hour", self.line_cost_per_hour, minimum=0, maximum=1e9)
        workload = self.workload
        if len(self.revenue_per_call) != len(workload.demands) or self.menu.groups != workload.groups:
            raise InputError("Give a revenue for each class of calls, and shifts for each group of agents.")
        if not len(self.menu):
            raise InputError("No shift falls within the opening hours. Change the shifts' starts or days.")

    def profit(self, agents: Integers, evaluator: Evaluator) -> float:
        """Return the profit with `agents` on each shift, by the "fluid" or "stochastic" `evaluator`."""
        takings = self.takings(self.menu.agents_by_group(agents), evaluator)
        return float(takings.sum() - self.menu.costs @ agents)

    def takings(self, agents_by_group: Integers, evaluator: Evaluator) -> Floats:
        """Return revenue less line costs by period, by `evaluator`, for `agents_by_group` and period."""
        check_choice("evaluator", evaluator, get_args(Evaluator))
        timeline = self.menu.timeline
        if evaluator == "fluid":
            classes = fluid_flows(self.workload, timeline, agents_by_group)
        else:
            classes = [predict_service(self.workload, timeline, agents_by_group[0])]
        by_class = [
            flows.profit(revenue_per_call=revenue, line_cost_per_hour=self.line_cost_per_hour)
            for flows, revenue in zip(classes, self.revenue_per_call, strict=True)
        ]
        return np.reshape(by_class, (len(classes), len(timeline), -1)).sum(axis=(0, 2))

    def service_rates(self, parts: int) -> Floats:
        """Return the calls an hour that an agent can finish, by group, class and each of `parts` in time."""
        demands = self.workload.demands
        rates = np.zeros((self.workload.groups, len(demands), parts))
        for index, demand in enumerate(demands):
            rates[index, index] = 3600 / means_over(demand.aht_s, parts)
        for index, aht_s in enumerate(self.workload.generalist_aht_s):
            rates[-1, index] = 3600 / aht_s
        return rates
