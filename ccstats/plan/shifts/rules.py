"""What shifts may look like, and the time that they are to cover."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ccstats.errors import InputError
from ccstats.queueing.checks import checked

Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

DAY_MINUTES = 1440


@dataclass(frozen=True)
class Break:
    """Time off the phones within a shift.

    Attributes:
        after_hours: When it may start, in hours from the shift's start. Of several, the planner chooses one
            for each agent.
        minutes: Its length.
        paid: Whether it counts in the paid hours.
    """

    after_hours: tuple[float, ...]
    minutes: int = 30
    paid: bool = False


@dataclass(frozen=True, kw_only=True)
class ShiftType:
    """A rule from which shifts are made. All its times must be multiples of 5 minutes.

    Attributes:
        name: Shown in the plan.
        hours: The time from start to end, breaks included.
        breaks: In order of time.
        starts_h: Set starts, as hours after midnight. Such shifts also end by the clock on the night when it
            changes, so that the next shift follows without a gap.
        start_every_minutes: Without `starts_h`, a shift may start on this grid, or so as to open or close the
            centre.
        weekdays: The days on which it may start; Monday is 0.
        wage_per_hour: In place of the team's wage.
        max_agents: The most who may work it on one day.
    """

    name: str
    hours: float
    breaks: tuple[Break, ...] = ()
    starts_h: tuple[float, ...] = ()
    start_every_minutes: int = 30
    weekdays: tuple[int, ...] = tuple(range(7))
    wage_per_hour: float | None = None
    max_agents: int | None = None

    def __post_init__(self) -> None:
        checked(f"The hours of the shift {self.name}", self.hours, minimum=1 / 12, maximum=24)
        checked(f"The start of the shift {self.name}", self.starts_h, minimum=0, below=24)
        checked("start_every_minutes", self.start_every_minutes, minimum=5, maximum=DAY_MINUTES)
        checked("wage_per_hour", 1 if self.wage_per_hour is None else self.wage_per_hour, above=0)
        checked("max_agents", self.max_agents or 0, minimum=0)
        if any(minutes % 5 for minutes in self.times_in_minutes):
            raise InputError(f"The times of the shift {self.name} must be multiples of 5 minutes.")
        if not self.break_patterns:
            raise InputError(
                f"The breaks of the shift {self.name} must lie inside it, in order, without touching."
            )

    @property
    def minutes(self) -> int:
        """The time from start to end, in minutes."""
        return round(self.hours * 60)

    @property
    def times_in_minutes(self) -> list[int]:
        """Every length and time of the rule: planning periods must divide them all."""
        hours = [self.hours, *self.starts_h, *(after for pause in self.breaks for after in pause.after_hours)]
        grid = [] if self.starts_h else [self.start_every_minutes]
        return [*(round(hour * 60) for hour in hours), *(pause.minutes for pause in self.breaks), *grid]

    @cached_property
    def break_patterns(self) -> list[tuple[tuple[int, int], ...]]:
        """Each way to place the breaks, as minutes from the shift's start to their starts and ends."""
        patterns: list[tuple[tuple[int, int], ...]] = [()]
        for pause in self.breaks:
            patterns = [
                (*earlier, (start, start + pause.minutes))
                for earlier in patterns
                for start in sorted({round(after * 60) for after in pause.after_hours})
                if (earlier[-1][1] if earlier else 0) < start < start + pause.minutes < self.minutes
            ]
            if len(patterns) > 64:
                raise InputError(f"The shift {self.name} has over 64 ways to place its breaks. Allow fewer.")
        return patterns


USUAL_SHIFTS = (
    ShiftType(name="8 hours", hours=8, breaks=(Break((3.5, 4.0)),)),
    ShiftType(name="6 hours", hours=6),
    ShiftType(name="4 hours", hours=4),
)


@dataclass(frozen=True, eq=False)
class Timeline:
    """Planning periods that follow each other without a gap.

    Attributes:
        period_minutes: The length of each period.
        clock_minutes: The local clock at each period's start, in minutes from the first day's midnight.
        is_open: Whether the centre is open in each period.
        first_weekday: The weekday of the first day; Monday is 0.
    """

    period_minutes: int
    clock_minutes: Integers
    is_open: Flags
    first_weekday: int = 0

    @classmethod
    def of_day(cls, opens_h: float, closes_h: float, period_minutes: int) -> "Timeline":
        """Return one open day from `opens_h` to `closes_h` (hours), in periods of `period_minutes`."""
        clock = np.arange(round(opens_h * 60), round(closes_h * 60), period_minutes)
        return cls(period_minutes, clock, np.ones(len(clock), dtype=bool))

    def __len__(self) -> int:
        return len(self.is_open)

    @property
    def period_s(self) -> int:
        """The length of a period, in seconds."""
        return self.period_minutes * 60

    @property
    def days(self) -> Integers:
        """The day of each period, counted from 0."""
        return self.clock_minutes // DAY_MINUTES

    def fine_enough_for(self, types: Sequence[ShiftType]) -> "Timeline":
        """Return the same time in periods so short that no shift or break of `types` splits one."""
        times = [minutes for kind in types for minutes in kind.times_in_minutes]
        period = math.gcd(self.period_minutes, int(self.clock_minutes[0]), *times)
        offsets = np.arange(0, self.period_minutes, period)
        clock = np.add.outer(self.clock_minutes, offsets).ravel()
        return Timeline(period, clock, np.repeat(self.is_open, len(offsets)), self.first_weekday)
