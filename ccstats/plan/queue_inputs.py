"""A queue with targets of its own: the service that it gets within its team, and the agents that it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing import Exit, Patience, Performance, Targets
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers, least_enough

from .service_model import ServiceModel


@dataclass(frozen=True, kw_only=True, eq=False)
class QueueInputs:
    """A queue with targets of its own. The shares are of its team's calls, by interval.

    Attributes:
        name: The queue.
        targets: Its limits.
        tau_s: The wait in seconds that its service levels count up to.
        share: Its own calls.
        level: The calls of the same priority, its own included.
        ahead: The calls that go first.
        patience: Its callers' own; None for the team's.
        exits: Its own time-outs and the like; None for the team's.
    """

    name: str
    targets: Targets
    tau_s: float
    share: Floats
    level: Floats
    ahead: Floats
    patience: Patience | None = None
    exits: tuple[Exit, ...] | None = None

    def rows(self, index: Any) -> "QueueInputs":
        """The same queue in the intervals `index`."""
        return replace(self, share=self.share[index], level=self.level[index], ahead=self.ahead[index])

    def on_average(self, calls: Floats, intervals: int) -> "QueueInputs":
        """The queue in so many other `intervals`, with its mean shares of the team's `calls`."""
        share, level, ahead = (
            np.full(intervals, np.average(each, weights=calls))
            for each in (self.share, self.level, self.ahead)
        )
        return replace(self, share=share, level=level, ahead=ahead)

    def callers(self, team: ServiceModel) -> ServiceModel:
        """The `team`'s model with this queue's threshold, patience and exits."""
        flow = team.call_flow if self.exits is None else replace(team.call_flow, exits=self.exits)
        return replace(team, tau_s=self.tau_s, patience=self.patience or team.patience, call_flow=flow)

    def for_search(self, team: ServiceModel) -> ServiceModel:
        """As `ServiceModel.for_search`, for this queue's targets."""
        return team if self.callers(team).can_meet(self.targets) else team.without_lead_in()

    def performance(
        self, team: ServiceModel, first_attempts_per_hour: ArrayLike, aht_s: ArrayLike, agents: ArrayLike
    ) -> Performance:
        """Its steady state, given the model, calls, handle time and agents of its whole `team`."""
        return replace(team, tau_s=self.tau_s).level_performance(
            first_attempts_per_hour, aht_s, agents, self.ahead, self.level, self.callers(team)
        )


def agents_for_queues(
    queues: Sequence[QueueInputs],
    team: ServiceModel,
    first_attempts_per_hour: Floats,
    aht_s: Floats,
    least: Integers,
) -> Integers:
    """For each interval's steady state, the fewest agents from `least` on who meet the `queues`' targets."""
    if not queues:
        return least
    models = [queue.for_search(team) for queue in queues]

    def enough(rows: Integers, agents: Integers) -> Any:
        rates, met = first_attempts_per_hour[rows], agents >= least[rows]
        for queue, model in zip(queues, models, strict=True):
            service = queue.rows(rows).performance(model, rates, aht_s[rows], agents)
            met &= queue.targets.met_by(service) | (rates * queue.share[rows] == 0)
        return met

    return least_enough(enough, least, np.ones_like(least))
