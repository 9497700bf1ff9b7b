"""A schedule, and where it falls short."""

from dataclasses import dataclass

from .options import Shift, ShiftMenu
from .rules import Integers


@dataclass(frozen=True)
class Shortfall:
    """Periods `start` to `end` − 1 miss what was asked, and `limit` is why."""

    start: int
    end: int
    agents: int
    """The most agents missing in any of them; 0 if it is only their service as a whole that falls short."""
    limit: str


@dataclass(frozen=True, eq=False)
class Schedule:
    menu: ShiftMenu
    agents: Integers
    """By shift of the menu."""
    needed: Integers | None = None
    """By period: the agents on duty that would meet the targets in every interval."""
    shortfalls: tuple[Shortfall, ...] = ()
    """Empty unless the request cannot be met. The schedule is then the best found within the limits."""

    @property
    def agents_on_duty(self) -> Integers:
        return self.menu.agents_on_duty(self.agents)

    @property
    def paid_hours(self) -> float:
        return float(self.menu.paid_hours @ self.agents)

    @property
    def cost(self) -> float:
        return float(self.menu.costs @ self.agents)

    def staffed(self) -> list[tuple[Shift, int]]:
        """The shifts that somebody works, in order of time, each with its number of agents."""
        staffed = [(shift, int(n)) for shift, n in zip(self.menu.shifts, self.agents, strict=True) if n]
        return sorted(staffed, key=lambda pair: (pair[0].group, pair[0].start, pair[0].end, pair[0].breaks))
