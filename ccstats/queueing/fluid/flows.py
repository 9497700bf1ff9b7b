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
    """part / whole, or NaN where there is nothing to divide by."""
    return np.divide(part, np.where(np.asarray(whole) > 1e-9, whole, np.nan))


@dataclass(frozen=True, eq=False)
class Flows:
    """Expected totals by period. They add up, so every measure of a longer period is a ratio of sums.

    The measures are those of Henken (2007), equations 3.26 to 3.38 and 4.3 to 4.10.

    Attributes:
        first_attempts: Calls that are not redials.
        redials: Calls from callers who hung up before.
        served: Calls whose service ended.
        abandoned: Calls that hung up.
        lost: Those of `abandoned` who will not ring again.
        queue_s: Caller-seconds spent waiting.
        line_s: Caller-seconds spent waiting or in service.
        busy_s: Agent-seconds spent on calls.
        duty_s: Agent-seconds on duty.
    """

    first_attempts: Floats
    redials: Floats
    served: Floats
    abandoned: Floats
    lost: Floats
    queue_s: Floats
    line_s: Floats
    busy_s: Floats
    duty_s: Floats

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
        """The sum of weight × flows over `cases`. With chances as weights, it is the expected day."""
        return cls(*np.sum([weight * np.array([*vars(case).values()]) for weight, case in cases], axis=0))

    @property
    def offered(self) -> Floats:
        """First attempts and redials together."""
        return self.first_attempts + self.redials

    @property
    def departures(self) -> Floats:
        """The calls that ended, served or not."""
        return self.served + self.abandoned

    @property
    def mean_wait_s(self) -> Floats:
        """The mean wait of all attempts. It includes those that hang up, unlike the speed of answer."""
        return ratio(self.queue_s, self.departures)

    @property
    def p_served(self) -> Floats:
        """The share of departures that were served."""
        return ratio(self.served, self.departures)

    @property
    def p_abandoned(self) -> Floats:
        """The share of departures that hung up."""
        return ratio(self.abandoned, self.departures)

    @property
    def p_served_in_the_end(self) -> Floats:
        """The share of callers who were served, however many attempts it took. It is meant for whole days."""
        return ratio(self.served, self.first_attempts)

    @property
    def p_lost(self) -> Floats:
        """The share of departures that hung up for good."""
        return ratio(self.lost, self.departures)

    @property
    def p_to_orbit(self) -> Floats:
        """The share of departures that hung up and will ring again."""
        return ratio(self.abandoned - self.lost, self.departures)

    @property
    def redial_share(self) -> Floats:
        """The share of offered calls that are redials."""
        return ratio(self.redials, self.offered)

    @property
    def occupancy(self) -> Floats:
        """The share of the agents' time on duty that is spent on calls."""
        return ratio(*fraction("occupancy", partial(getattr, self)))

    def profit(
        self, *, revenue_per_call: float, line_cost_per_hour: float = 0, wage_per_hour: float = 0
    ) -> Floats:
        """The revenue less the costs of each period.

        Args:
            revenue_per_call: What a served call earns.
            line_cost_per_hour: The cost of a caller's hour on the line, waiting or talking.
            wage_per_hour: The cost of an agent's hour on duty.
        """
        costs = line_cost_per_hour * self.line_s + wage_per_hour * self.duty_s
        return revenue_per_call * self.served - costs / 3600


@dataclass(frozen=True, eq=False)
class Service(Flows):
    """`Flows`, and what becomes of the calls that arrive in each period, which gives the service measures.

    The first fields are those of `Flows`: first_attempts, redials, served, abandoned, lost, queue_s, line_s,
    busy_s and duty_s.

    Attributes:
        answered: Calls that are answered in the end.
        answered_in_tau: Calls answered within tau_s.
        reachable_in_tau: Calls that would be answered within tau_s if they never hung up.
        abandoned_short: Calls that hang up within short_s.
        abandoned_in_tau: Calls that hang up within tau_s.
        answered_wait_s: The total wait of the answered calls, in seconds.
        delayed: Calls that find every agent busy.
    """

    answered: Floats
    answered_in_tau: Floats
    reachable_in_tau: Floats
    abandoned_short: Floats
    abandoned_in_tau: Floats
    answered_wait_s: Floats
    delayed: Floats

    def fraction(self, measure: str) -> tuple[Floats, Floats]:
        """The numerator and denominator of `measure` by period: sl1 to sl7, asa_s, occupancy or p_wait."""
        counts = vars(self) | {
            "offered": self.offered,
            "left_in_tau": self.answered_in_tau + self.abandoned_in_tau,
            # Hang-ups are counted when they happen, which stays exact when the staff changes during a wait.
            "abandoned": np.minimum(self.abandoned, self.offered),
        }
        return fraction(measure, counts.__getitem__)

    def measure(self, name: str) -> Floats:
        """The measure `name` by period: sl1 to sl7, asa_s, occupancy or p_wait. NaN without calls."""
        return ratio(*self.fraction(name))
