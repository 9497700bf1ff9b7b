"""The [shifts] table of the configuration."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from ccstats.schema import (
    DAY_NAMES,
    Clock,
    Count,
    DayName,
    HeadCount,
    Name,
    OneOrMore,
    Price,
    Section,
    Wage,
    hour_of,
)

if TYPE_CHECKING:
    from ccstats.plan.shifts import ShiftType

ASSUMED_WAGE = 20.0


def _short_day(value: Any) -> Any:
    """Accept "Monday" for "mon"."""
    return value.lower()[:3] if isinstance(value, str) and value.lower().endswith("day") else value


Hours = Annotated[float, Field(gt=0, le=24)]


class BreakSettings(Section):
    """A break in a shift."""

    after_hours: Annotated[list[Hours], OneOrMore, Field(min_length=1)]
    """Hours from the shift's start. With a list, the plan chooses one for each agent."""
    minutes: Annotated[int, Field(gt=0)] = 30
    """Its length."""
    paid: bool = False
    """Whether it counts as paid time."""


class ShiftTypeSettings(Section):
    """A kind of shift."""

    name: Name
    """What the plan calls it."""
    hours: Hours
    """From start to end, breaks included."""
    breaks: list[BreakSettings] = Field(default_factory=list)
    """Its breaks, in order."""
    starts: Annotated[list[Clock], OneOrMore] = Field(default_factory=list)
    """Set start times, such as ["06:00", "22:00"]. Without them, the start grid applies."""
    start_every_minutes: int = 30
    """The start grid. A shift may also start so as to open or close the centre."""
    days: list[Annotated[DayName, BeforeValidator(_short_day)]] = Field(default=list(DAY_NAMES))
    """The days on which it may start."""
    wage_per_hour: Wage | None = None
    """A wage of its own, as for nights."""
    max_agents: HeadCount | None = None
    """The most who may work it on one day, in each team."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.shift_type()
        return self

    def shift_type(self) -> "ShiftType":
        """This kind of shift as the planner takes it."""
        # Imported late, so that reading a configuration without shifts does not load scipy.
        from ccstats.plan.shifts import Break, ShiftType

        return ShiftType(
            name=self.name,
            hours=self.hours,
            breaks=tuple(Break(tuple(one.after_hours), one.minutes, one.paid) for one in self.breaks),
            starts_h=tuple(map(hour_of, self.starts)),
            start_every_minutes=self.start_every_minutes,
            weekdays=tuple(map(DAY_NAMES.index, self.days)),
            wage_per_hour=self.wage_per_hour,
            max_agents=self.max_agents,
        )


def shift_types(sections: Sequence[ShiftTypeSettings]) -> "tuple[ShiftType, ...]":
    """The kinds of shift in `sections`, or the usual ones if there are none."""
    from ccstats.plan.shifts import USUAL_SHIFTS

    return tuple(section.shift_type() for section in sections) or USUAL_SHIFTS


def wage_is_known(wage_per_hour: float | None, types: Sequence[ShiftTypeSettings]) -> bool:
    """Whether there is a general wage, or else every kind of shift has its own."""
    return bool(wage_per_hour or (types and all(kind.wage_per_hour for kind in types)))


class TeamShiftSettings(Section):
    """Who can be rostered in a team. What a team leaves unset comes from [shifts]."""

    types: list[ShiftTypeSettings] = Field(default_factory=list)
    """The kinds of shift. Without any: 8 hours with an unpaid half-hour break, 6 hours and 4 hours."""
    wage_per_hour: Wage | None = None
    """In any currency. Unset, 20 is assumed and the report says so."""
    max_agents: HeadCount | None = None
    """The most who may start work on one day, in each team."""

    @property
    def assumed_wage(self) -> float | None:
        """The wage that stands in for a missing one, or None if every shift has a wage."""
        return None if wage_is_known(self.wage_per_hour, self.types) else ASSUMED_WAGE


class ShiftSettings(TeamShiftSettings):
    """Which shifts can be rostered, and what they should achieve."""

    objective: Literal["cost", "profit"] = "cost"
    """The least cost that meets the targets, or the most revenue less line costs and wages."""
    per: Literal["interval", "day", "week"] = "interval"
    """interval covers the staffing plan. day and week meet the targets overall, which costs less."""
    confident: bool = False
    """Cover the agents who meet each day's targets with the confidence of [staffing]."""
    revenue_per_call: Price | None = None
    """What an answered call earns. The objective profit needs it."""
    line_cost_per_hour: Price = 0
    """What a caller's line costs, waiting or talking."""
    thorough_teams: Count = 3
    """The largest teams get a longer search, which takes a second or so each and saves about 1%."""
    teams: dict[str, TeamShiftSettings] = Field(default_factory=dict)
    """Shift types, wage or head count for single teams, by name."""

    @model_validator(mode="after")
    def _objective_has_its_inputs(self) -> Self:
        if self.objective == "profit" and self.revenue_per_call is None:
            raise ValueError('objective = "profit" needs revenue_per_call. Add it')
        if self.confident and (self.objective, self.per) != ("cost", "interval"):
            raise ValueError('confident goes with objective = "cost" and per = "interval". Remove one')
        return self

    def of_team(self, team: str) -> "ShiftSettings":
        """These settings, with what [shifts.teams] sets for `team` in their place."""
        own = self.teams.get(team, TeamShiftSettings())
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})
