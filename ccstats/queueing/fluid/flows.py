"""What happened to calls in each of a run of periods, and the measures that follow from it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..measures import fraction
from ..patience import Floats


def ratio(part: ArrayLike, whole: ArrayLike) -> Floats:
    """NaN where there is nothing to divide by."""
    return np.divide(part, np.where(np.asarray(whole) > 1e-9, whole, np.nan))


@dataclass(frozen=True, eq=False)
class Flows:
    """Expected totals by period. They add up, so every measure of a longer period is a ratio of sums.

    The measures are those of Henken (2007), equations 3.26 to 3.38 and 4.3 to 4.10.
    """

    first_attempts: Floats
    redials: Floats
    served: Floats
    abandoned: Floats
    lost: Floats
    """Those of `abandoned` who will not ring again."""
    queue_s: Floats
    """Caller-seconds spent waiting."""
    line_s: Floats
    """Caller-seconds spent waiting or in service."""
    busy_s: Floats
    duty_s: Floats
    """Agent-seconds on duty, of which `busy_s` were spent on calls."""

    def total(self) -> Self:
        """The whole run as one period, with numbers in place of arrays."""
        return type(self)(*(values.sum() for values in vars(self).values()))

    def grouped(self, groups: ArrayLike, count: int = 0) -> Self:
        """Sum the periods that share a number in `groups`, into at least `count` groups numbered from 0."""
        sums = (np.bincount(np.asarray(groups), values, count) for values in vars(self).values())
        return type(self)(*(column.astype(float) for column in sums))

    def in_parts(self, parts: int) -> Self:
        """Sum neighbouring periods, to leave `parts` equal ones."""
        return type(self)(*(values.reshape(parts, -1).sum(axis=1) for values in vars(self).values()))

    @classmethod
    def weighted(cls, cases: Iterable[tuple[float, Self]]) -> Self:
        """The sum of weight × flows: with chances as weights, what to expect of an uncertain day."""
        return cls(*np.sum([weight * np.array([*vars(case).values()]) for weight, case in cases], axis=0))

    @property
    def offered(self) -> Floats:
        return self.first_attempts + self.redials

    @property
    def departures(self) -> Floats:
        return self.served + self.abandoned

    @property
    def mean_wait_s(self) -> Floats:
        """Over all attempts, those who hang up included, so it is not the speed of answer."""
        return ratio(self.queue_s, self.departures)

    @property
    def p_served(self) -> Floats:
        """Per attempt."""
        return ratio(self.served, self.departures)

    @property
    def p_abandoned(self) -> Floats:
        return ratio(self.abandoned, self.departures)

    @property
    def p_served_in_the_end(self) -> Floats:
        """Per caller, however many attempts it took. Meant for whole days."""
        return ratio(self.served, self.first_attempts)

    @property
    def p_lost(self) -> Floats:
        return ratio(self.lost, self.departures)

    @property
    def p_to_orbit(self) -> Floats:
        return ratio(self.abandoned - self.lost, self.departures)

    @property
    def redial_share(self) -> Floats:
        return ratio(self.redials, self.offered)

    @property
    def occupancy(self) -> Floats:
        return ratio(*fraction("occupancy", partial(getattr, self)))

    def profit(
        self, *, revenue_per_call: float, line_cost_per_hour: float = 0, wage_per_hour: float = 0
    ) -> Floats:
        costs = line_cost_per_hour * self.line_s + wage_per_hour * self.duty_s
        return revenue_per_call * self.served - costs / 3600


@dataclass(frozen=True, eq=False)
class Service(Flows):
    """Flows, and the fate of the calls that arrive in each period: sl1 to sl7, p_wait and asa_s."""

    answered: Floats
    answered_in_tau: Floats
    reachable_in_tau: Floats
    """Calls that would be answered within tau if they never hung up."""
    abandoned_short: Floats
    abandoned_in_tau: Floats
    answered_wait_s: Floats
    delayed: Floats

    def fraction(self, measure: str) -> tuple[Floats, Floats]:
        """The numerator and denominator of a measure that can be a target."""
        counts = vars(self) | {
            "offered": self.offered,
            "left_in_tau": self.answered_in_tau + self.abandoned_in_tau,
            # Hang-ups are counted when they happen, which stays exact when the staff changes during a wait.
            "abandoned": np.minimum(self.abandoned, self.offered),
        }
        return fraction(measure, counts.__getitem__)

    def measure(self, name: str) -> Floats:
        """sl1 … sl7, asa_s, occupancy or p_wait; NaN in a period without calls."""
        return ratio(*self.fraction(name))
