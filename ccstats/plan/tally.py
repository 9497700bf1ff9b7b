"""Expected counts of what happens to calls. Unlike ratios they add up, over scenarios, intervals and days."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ccstats.queueing import Performance, Targets
from ccstats.queueing.measures import TOLERANCE, fraction, slack
from ccstats.queueing.patience import Floats

# The counts of `ccstats.queueing.measures`, and the calls that meet a queue with a steady state.
_COUNTS = (
    *("offered", "answered", "abandoned", "abandoned_short", "abandoned_in_tau"),
    *("answered_in_tau", "reachable_in_tau", "left_in_tau", "answered_wait_s", "busy_s", "duty_s", "stable"),
)


@dataclass(frozen=True)
class Tally:
    """The expected counts of each period, from which the service measures follow.

    Attributes:
        counts: A row for each kind of count, and a column for each period.
    """

    counts: Floats

    @classmethod
    def empty(cls, periods: int) -> "Tally":
        """A tally of so many `periods` without calls or agents."""
        return cls(np.zeros((len(_COUNTS), periods)))

    @classmethod
    def from_counts(cls, counts: Mapping[str, Floats]) -> "Tally":
        """The tally of `counts` by name, each with a value for each period."""
        return cls(np.array([counts[name] for name in _COUNTS]))

    @classmethod
    def of(
        cls,
        service: Performance,
        calls: Floats,
        agents: Floats,
        weights: Floats,
        longest_wait_s: float = np.inf,
    ) -> "Tally":
        """Add up steady states, over every axis but the last, which is the period.

        Args:
            service: The steady states.
            calls: The calls offered in a whole period of each.
            agents: The agents on duty in each.
            weights: The chance of each, or its share of the period.
            longest_wait_s: A cap on the speed of answer, which is infinite in an unstable queue.
        """
        offered, answered = (
            calls * weights,
            calls * weights * np.maximum(1 - service.sl7 - service.p_diverted, 0),
        )
        counts = np.broadcast_arrays(
            offered,
            answered,
            offered * service.sl7,
            offered * service.p_abandon_short,
            offered * service.p_abandon_by_tau,
            offered * service.sl1,
            offered * service.sl5,
            offered * service.sl6,
            answered * np.where(answered > 1e-12 * offered, np.minimum(service.asa_s, longest_wait_s), 0),
            weights * agents * service.occupancy,
            weights * agents,
            offered * service.stable,
        )
        return cls(np.reshape(counts, (len(_COUNTS), -1, np.shape(agents)[-1])).sum(axis=1))

    def count(self, name: str) -> Floats:
        """The count `name`, such as offered or abandoned, in each period."""
        return self.counts[_COUNTS.index(name)]

    def measure(self, name: str) -> Floats:
        """The measure `name` in each period: sl1 to sl7, asa_s or occupancy. NaN with nothing to count."""
        part, whole = fraction(name, self.count)
        return part / np.where(whole > 0, whole, np.nan)

    def by(self, period: Any) -> "Tally":
        """Add up the columns that have the same number in `period`, which counts from 0."""
        return Tally(np.array([np.bincount(period, row) for row in self.counts]))

    def total(self) -> "Tally":
        """All periods as one."""
        return Tally(self.counts.sum(axis=1, keepdims=True))

    def slack(self, targets: Targets) -> Floats:
        """`measures.slack` against the `targets` in each period: 1 without calls, and very low for a NaN."""
        limits = targets.limits()
        tightest = slack(limits, {name: self.measure(name) for name in limits})
        return np.where(self.count("offered") > 0, np.nan_to_num(tightest, nan=-np.inf), 1)

    @property
    def is_stable(self) -> Any:
        """Whether most calls meet a queue that has a steady state."""
        return self.count("stable") >= self.count("offered") / 2

    def meets(self, targets: Targets) -> Any:
        """Whether each period is stable and meets the `targets`."""
        return self.is_stable & (self.slack(targets) >= -TOLERANCE)
