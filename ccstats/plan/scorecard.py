"""A roster's expected outcomes, set against the team's targets and those of its queues."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ccstats.queueing import Targets
from ccstats.queueing.patience import Floats

from .tally import Tally


@dataclass(frozen=True)
class Scorecard:
    """A tally for each set of targets. They all add up over periods.

    Attributes:
        targets: The team's, then each queue's own.
        counts: The counts of a `Tally` for each of them.
    """

    targets: tuple[Targets, ...]
    counts: Floats

    @classmethod
    def empty(cls, targets: tuple[Targets, ...], periods: int) -> "Scorecard":
        """So many `periods` without calls or agents."""
        return cls(targets, np.array([Tally.empty(periods).counts for _ in targets]))

    @property
    def tally(self) -> Tally:
        """The team's calls together."""
        return Tally(self.counts[0])

    def goals(self) -> list[tuple[Targets, Tally]]:
        """Each set of targets, with the calls that it is for."""
        return [(targets, Tally(counts)) for targets, counts in zip(self.targets, self.counts, strict=True)]

    def by(self, period: Any) -> "Scorecard":
        """Add up the columns that have the same number in `period`, which counts from 0."""
        return replace(self, counts=np.array([tally.by(period).counts for _, tally in self.goals()]))

    def slacks(self) -> Floats:
        """`Tally.slack` for each set of targets and each period."""
        return np.array([tally.slack(targets) for targets, tally in self.goals()])

    def meets(self) -> Any:
        """Whether each period is stable and meets every target."""
        return np.all([tally.meets(targets) for targets, tally in self.goals()], axis=0)
