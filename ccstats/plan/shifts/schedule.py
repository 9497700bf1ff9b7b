"""A schedule, and where it falls short."""

from dataclasses import dataclass

from .options import Shift, ShiftMenu
from .rules import Integers


@dataclass(frozen=True)
class Shortfall:
    """A stretch of periods in which a schedule gives less than was asked.

    Attributes:
        start: Its first period.
        end: The period after its last.
        agents: The most agents missing in any of them; 0 if only their service as a whole falls short.
        limit: The cause: a `max_agents` setting, or that no shift covers this time.
    """

    start: int
    end: int
    agents: int
    limit: str


@dataclass(frozen=True, eq=False)
class Schedule:
    """The number of agents on each shift.

    Attributes:
        menu: The shift options.
        agents: By shift.
        needed: By period, the agents on duty who would meet the targets in every interval; None if it was
            planned for profit.
        shortfalls: Empty unless the request cannot be met. The schedule is then the best found within the
            limits.
    """

    menu: ShiftMenu
    agents: Integers
    needed: Integers | None = None
    shortfalls: tuple[Shortfall, ...] = ()

    @property
    def agents_on_duty(self) -> Integers:
        """The agents at work and not on a break, by period."""
        return self.menu.agents_on_duty(self.agents)

    @property
    def paid_hours(self) -> float:
        """The paid hours of all agents together."""
        return float(self.menu.paid_hours @ self.agents)

    @property
    def cost(self) -> float:
        """The wages of all agents together."""
        return float(self.menu.costs @ self.agents)

    def staffed(self) -> list[tuple[Shift, int]]:
        """Return the shifts that somebody works, by group and then time, each with its number of agents."""
        staffed = [(shift, int(n)) for shift, n in zip(self.menu.shifts, self.agents, strict=True) if n]
        return sorted(staffed, key=lambda pair: (pair[0].group, pair[0].start, pair[0].end, pair[0].breaks))
