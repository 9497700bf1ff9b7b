"""The scenario file of `ccstats simulate`: a centre with dates, daily curves, named agents and bad days."""

import datetime as dt
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from ccstats.schema import (
    DAY_NAMES,
    Clock,
    Count,
    DayName,
    Name,
    NonNegative,
    Positive,
    Section,
    Share,
)

from .centre import CentreFile, PoolSection, TypeSection


def seconds_of_day(time: dt.time) -> int:
    """Seconds since midnight."""
    return 3600 * time.hour + 60 * time.minute + time.second


class Hours(Section):
    """Local times. An end that is not after the start is on the next day."""

    start: Clock = dt.time(0)
    end: Clock = dt.time(0)

    @property
    def length_s(self) -> int:
        """Seconds from start to end."""
        return (seconds_of_day(self.end) - seconds_of_day(self.start)) % 86_400 or 86_400


class Curve(Hours):
    """A factor on `calls_per_hour`, which is 0 outside its hours."""

    name: Name
    shape: list[NonNegative] = Field(default=[1], min_length=1)
    """Evenly spaced from start to end, and joined by straight lines."""
    days: dict[DayName, NonNegative] = Field(default=dict.fromkeys(DAY_NAMES, 1.0))
    """A further factor for each weekday. Those left out have none of this curve."""


class ShiftPattern(Hours):
    """Named agents who work the same hours."""

    agents: Annotated[int, Field(ge=1, le=10_000)] = 1
    days: list[DayName] = Field(default=list(DAY_NAMES))
    breaks_minutes: list[Positive] = Field(default_factory=list)
    """Spread over the shift, at times that differ by agent and day."""

    @model_validator(mode="after")
    def _breaks_fit(self) -> Self:
        if 60 * sum(self.breaks_minutes) > self.length_s / 2:
            raise ValueError("the breaks take more than half of the shift. Shorten them")
        return self


class Incident(Hours):
    """Something out of the ordinary on one day."""

    day: dt.date
    volume: NonNegative = 1
    """A factor on the calls between start and end."""
    types: list[str] = Field(default_factory=list)
    """The call types that it affects; all if empty."""
    absence: Share = 0
    """The chance that an agent with a shift pattern misses the day."""


class DatedType(TypeSection):
    """A call type whose rate follows the time of day and the weekday."""

    curves: list[str] = Field(default_factory=list)
    """The curves that, added up, multiply `calls_per_hour`. Without any, the rate is constant."""


class DatedPool(PoolSection):
    """A pool that may have named agents on shifts."""

    shifts: list[ShiftPattern] = Field(default_factory=list)
    absence: Share = 0
    """The chance that an agent misses a shift."""


class Callers(Section):
    """Which caller ids the log shows."""

    population: Annotated[int, Field(ge=1, le=10**12)] | None = None
    """First attempts come from this many people at random. By default each is a new caller."""
    withheld: Share = 0
    """The share of first attempts, with the attempts that follow them, that show no id."""


class ScenarioFile(CentreFile):
    """A centre over a run of days. docs/models/simulator.md describes the keys."""

    types: list[DatedType]  # type: ignore[assignment]
    pools: list[DatedPool]  # type: ignore[assignment]
    start: Annotated[dt.date, Field(ge=dt.date(1971, 1, 1), le=dt.date(2200, 1, 1))] = dt.date(2025, 1, 6)
    days: Annotated[int, Field(ge=1, le=3660)] = 7
    timezone: ZoneInfo = ZoneInfo("UTC")
    interval_minutes: Literal[1, 2, 3, 5, 6, 10, 15, 30, 60] = 30
    """Rates are constant for this long."""
    seed: Count = 0
    day_cv: NonNegative = 0
    day_correlation: Annotated[float, Field(ge=-1, le=1)] = 0
    curves: list[Curve] = Field(default_factory=list)
    incidents: list[Incident] = Field(default_factory=list)
    callers: Callers = Callers()

    @model_validator(mode="after")
    def _names_are_known(self) -> Self:
        for kind in self.types:
            for name in set(kind.curves) - {curve.name for curve in self.curves}:
                raise ValueError(f"{kind.name!r} uses the curve {name!r}. Add it under [[curves]]")
        for incident in self.incidents:
            for name in set(incident.types) - {kind.name for kind in self.types}:
                raise ValueError(f"an incident names the call type {name!r}. Add it under [[types]]")
            if not 0 <= (incident.day - self.start).days < self.days:
                raise ValueError(f"the incident on {incident.day} is outside the run. Move it, or add days")
        return self
