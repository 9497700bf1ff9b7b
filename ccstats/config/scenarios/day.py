"""The scenario file of `ccstats calc fluid` and `ccstats calc shifts`: one day, one or two call types."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ccstats.plan.shifts import Outcomes, ShiftMenu, Timeline, Workload, shift_menu
from ccstats.queueing import parse_patience
from ccstats.queueing.fluid import Demand, Peak, peaked_rates
from ccstats.queueing.fluid.demand import MAX_AGENTS, means_over
from ccstats.schema import (
    Clock,
    HandleTime,
    HeadCount,
    Name,
    NonNegative,
    OneOrMore,
    PatienceText,
    Positive,
    Price,
    Section,
    Share,
    Shrinkage,
    Wage,
    hour_of,
)

from ..shifts import ASSUMED_WAGE, ShiftTypeSettings, shift_types
from ..targets import TargetSettings

_MOST_ERLANGS = 5000

Rate = Annotated[float, Field(ge=0, le=1e7)]
Rates = Annotated[list[Rate], OneOrMore]


def _hours_from(first: dt.time, last: dt.time) -> float:
    """An end that is not after the start is on the next day."""
    return (hour_of(last) - hour_of(first)) % 24 or 24


class OutcomesSection(Section):
    values: list[NonNegative] = Field(max_length=200)
    chances: list[Share] = Field(default_factory=list)

    @model_validator(mode="after")
    def _are_a_distribution(self) -> Self:
        self.outcomes()
        return self

    def outcomes(self) -> Outcomes:
        return Outcomes(tuple(self.values), tuple(self.chances))


class PeakSection(Section):
    calls_per_hour: Rate
    start: Clock
    end: Clock


class DayType(Section):
    """Keys mean what they do in the other scenario files, but rates and handle times may be by interval."""

    name: Name
    calls_per_hour: Rates = Field(default=[0])
    peaks: list[PeakSection] = Field(default_factory=list)
    """Humps of calls on top of `calls_per_hour`."""
    aht_s: Annotated[list[HandleTime], OneOrMore]
    aht_by_pool_s: dict[str, Positive] = Field(default_factory=dict)
    patience: PatienceText = "none"
    redial_probability: Share = 0
    redial_delay_s: Positive = 300
    route: list[str] = Field(default_factory=list, max_length=2)
    """With two types: its specialists, then any generalists. These favour the type that is listed first."""
    revenue_per_call: Price | None = None


class DayPool(Section):
    name: Name
    agents: Annotated[list[Annotated[int, Field(ge=0, le=MAX_AGENTS)]], OneOrMore] | None = None
    """On duty, for `calc fluid`."""
    wage_per_hour: Wage | None = None
    max_agents: HeadCount | None = None
    shifts: list[str] = Field(default_factory=list)
    """The names of the shifts that it may work; all if empty."""


class AnnealingSection(Section):
    start_temperature: Positive = 200
    final_temperature: Positive = 1
    cooling: Annotated[float, Field(gt=0, lt=1)] = 0.999


class DayFile(Section):
    opens: Clock
    closes: Clock
    interval_minutes: Literal[5, 10, 15, 20, 30, 60] = 30
    types: list[DayType] = Field(min_length=1, max_length=2)
    pools: list[DayPool] = Field(default=[DayPool(name="agents")], min_length=1, max_length=3)
    shifts: list[ShiftTypeSettings] = Field(default_factory=list)
    objective: Literal["cost", "profit"] = "cost"
    targets: TargetSettings = TargetSettings()
    per: Literal["interval", "day"] = "interval"
    line_cost_per_hour: Price = 0
    shrinkage: Shrinkage = 0
    peakedness: Annotated[float, Field(ge=1, le=100)] = 1
    finish_calls: bool = True
    tau_s: Annotated[float, Field(ge=0, le=86_400)] = 20
    short_s: Annotated[float, Field(ge=0, le=86_400)] = 5
    busyness: OutcomesSection | None = None
    """Factors on every rate that the day may turn out to have."""
    risk: Annotated[float, Field(ge=0, lt=1)] | None = None
    """Plan for the busyness that is exceeded with at most this chance."""
    annealing: AnnealingSection = AnnealingSection()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        minutes = round(_hours_from(self.opens, self.closes) * 60)
        if minutes % self.interval_minutes or self.opens.minute % 5:
            raise ValueError(
                "from opens to closes must be whole intervals, starting on a multiple of 5 minutes"
            )
        lists: dict[str, Any] = {f"agents of {pool.name!r}": pool.agents or [0] for pool in self.pools}
        for kind in self.types:
            lists |= {f"{key} of {kind.name!r}": getattr(kind, key) for key in ("calls_per_hour", "aht_s")}
        for name, values in lists.items():
            if len(values) not in (1, intervals := minutes // self.interval_minutes):
                raise ValueError(
                    f"{name} has {len(values)} numbers. Give one, or {intervals}: one an interval"
                )
        for pool in self.pools:
            for name in set(pool.shifts) - {kind.name for kind in shift_types(self.shifts)}:
                raise ValueError(f"the pool {pool.name!r} works the shift {name!r}. Add it under [[shifts]]")
        if len({kind.name for kind in self.types}) < len(self.types):
            raise ValueError("the two types have the same name. Rename one")
        busiest = max(self.busyness.values) if self.busyness else 1
        if max(one.erlangs(288).max() for one in self.workload().demands) * busiest > _MOST_ERLANGS:
            raise ValueError(
                f"the calls would keep over {_MOST_ERLANGS:,} agents busy. Check rates and aht_s"
            )
        return self

    def groups(self) -> list[DayPool]:
        """The pool; or with two types, the specialists of each and the generalists."""
        pools = {pool.name: pool for pool in self.pools}
        routes = [kind.route or list(pools) for kind in self.types]
        names = [*(route[0] for route in routes), *routes[0][1:]]
        fits = len(self.pools) == 1 if len(routes) == 1 else routes[0][1:] == routes[1][1:]
        if not fits or sorted(names) != sorted(pool.name for pool in self.pools):
            raise ValueError(
                "one type needs one pool. Two types need a pool each and may share a third: "
                'give each type a route such as ["sales", "both"] that names them'
            )
        for kind in self.types:
            for name in set(kind.aht_by_pool_s) - set(names[2:]):
                raise ValueError(f"aht_by_pool_s is for the generalists, not {name!r}. Use aht_s")
        nobody = DayPool(name="generalists", agents=[0], max_agents=0)
        return [*(pools[name] for name in names), *[nobody] * (len(names) == 2)]

    def timeline(self) -> Timeline:
        opens_h = hour_of(self.opens)
        return Timeline.of_day(opens_h, opens_h + _hours_from(self.opens, self.closes), self.interval_minutes)

    def workload(self) -> Workload:
        last_pool = self.groups()[-1].name
        slower = [kind.aht_by_pool_s.get(last_pool, float(np.mean(kind.aht_s))) for kind in self.types]
        return Workload(
            demands=tuple(map(self._demand, self.types)),
            generalist_aht_s=tuple(slower) if len(self.types) == 2 else (),
            tau_s=self.tau_s,
            short_s=self.short_s,
            peakedness=self.peakedness,
            shrinkage=self.shrinkage,
            finish_calls=self.finish_calls,
        )

    def _demand(self, kind: DayType) -> Demand:
        rates = np.array(kind.calls_per_hour)
        if kind.peaks:
            peaks = []
            for peak in kind.peaks:
                start_s = (hour_of(peak.start) - hour_of(self.opens)) % 24 * 3600
                length_s = _hours_from(peak.start, peak.end) * 3600
                # Yesterday's counts too, for a peak that is under way at opening time.
                peaks += [Peak(peak.calls_per_hour, at, at + length_s) for at in (start_s - 86_400, start_s)]
            humps = peaked_rates(peaks, 0, _hours_from(self.opens, self.closes) * 3600, step_s=30)
            rates = humps + means_over(rates, len(humps))
        return Demand(
            calls_per_hour=rates,
            aht_s=np.array(kind.aht_s),
            patience=parse_patience(kind.patience),
            redial_probability=kind.redial_probability,
            redial_delay_s=kind.redial_delay_s,
        )

    def menu(self) -> ShiftMenu:
        kinds = shift_types(self.shifts)
        timeline = self.timeline().fine_enough_for(kinds)
        return ShiftMenu.of_groups(
            [
                shift_menu(
                    [kind for kind in kinds if kind.name in pool.shifts or not pool.shifts],
                    timeline,
                    wage_per_hour=pool.wage_per_hour or ASSUMED_WAGE,
                    max_agents=pool.max_agents,
                )
                for pool in self.groups()
            ]
        )


def clock(timeline: Timeline, period: int) -> str:
    """The time of day at which a period begins; it may lie outside the timeline."""
    hours, minutes = divmod(int(timeline.clock_minutes[0]) + period * timeline.period_minutes, 60)
    return f"{hours % 24:02}:{minutes:02}"
