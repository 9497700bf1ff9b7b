"""The scenario file of `ccstats calc fluid` and `ccstats calc shifts`: one day, one or two call types."""

import datetime as dt
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ccstats import schema
from ccstats.errors import InputError
from ccstats.plan.shifts import Business, ShiftMenu, Timeline, Workload, shift_menu
from ccstats.plan.shifts.day import day_profit
from ccstats.queueing import parse_patience
from ccstats.queueing.fluid import Demand, Flows, Peak, peaked_rates
from ccstats.queueing.fluid.demand import MAX_AGENTS, means_over
from ccstats.schema import Clock, OneOrMore, Positive, Price, Section, hour_of
from ccstats.simulate.scenarios.centre import BaseType

from ..shifts import ASSUMED_WAGE, ShiftTypeSettings, shift_types, wage_is_known
from .shared import FileWithTargets, OutcomesSection, Rate, Rates, Risk

MAX_ERLANGS = 5000
_DAY_S = 86_400

Agents = Annotated[int, Field(ge=0, le=MAX_AGENTS)]
Threshold = Annotated[float, Field(ge=0, le=_DAY_S)]


def _hours_between(start: dt.time, end: dt.time) -> float:
    """An end that is not after the start is on the next day."""
    return (hour_of(end) - hour_of(start)) % 24 or 24


class PeakSection(Section):
    """A hump of calls, which rises from 0 at `start` to `calls_per_hour` and falls to 0 at `end`."""

    calls_per_hour: Rate
    start: Clock
    end: Clock


class DayType(BaseType):
    """A call type whose rate and handle time are one number, or one for each interval."""

    calls_per_hour: Rates = Field(default=[0])
    peaks: list[PeakSection] = Field(default_factory=list)
    """On top of `calls_per_hour`."""
    aht_s: Annotated[list[schema.HandleTime], OneOrMore]
    route: list[str] = Field(default_factory=list, max_length=2)
    """With two types: its specialists, then any generalists. These favour the type that is listed first."""
    revenue_per_call: Price | None = None


class DayPool(Section):
    """Agents with the same skills."""

    name: schema.Name
    agents: Annotated[list[Agents], OneOrMore] | None = None
    """On duty, for `calc fluid`."""
    wage_per_hour: schema.Wage | None = None
    max_agents: schema.HeadCount | None = None
    shifts: list[str] = Field(default_factory=list)
    """The names of the shifts that it may work; all if empty."""


class AnnealingSection(Section):
    """Arguments of `annealed_shifts`."""

    start_temperature: Positive = 200
    final_temperature: Positive = 1
    cooling: Annotated[float, Field(gt=0, lt=1)] = 0.999


class DayFile(FileWithTargets):
    """One day's calls, agents and prices. docs/models/shifts.md describes the keys."""

    opens: Clock
    closes: Clock
    interval_minutes: Literal[5, 10, 15, 20, 30, 60] = 30
    types: list[DayType] = Field(min_length=1, max_length=2)
    pools: list[DayPool] = Field(default=[DayPool(name="agents")], min_length=1, max_length=3)
    shifts: list[ShiftTypeSettings] = Field(default_factory=list)
    objective: Literal["cost", "profit"] = "cost"
    per: Literal["interval", "day"] = "interval"
    line_cost_per_hour: Price = 0
    shrinkage: schema.Shrinkage = 0
    peakedness: Annotated[float, Field(ge=1, le=100)] = 1
    finish_calls: bool = True
    tau_s: Threshold = 20
    short_s: Threshold = 5
    busyness: OutcomesSection | None = None
    """Factors on every rate that the day may turn out to have."""
    risk: Risk | None = None
    """Plan for the busyness that is exceeded with at most this chance."""
    annealing: AnnealingSection = AnnealingSection()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        intervals, minutes_left = divmod(round(self.open_hours * 60), self.interval_minutes)
        if minutes_left or self.opens.minute % 5:
            raise ValueError(
                "from opens to closes must be whole intervals, starting on a multiple of 5 minutes"
            )
        lists: dict[str, Any] = {f"agents of {pool.name!r}": pool.agents or [0] for pool in self.pools}
        for kind in self.types:
            lists |= {f"{key} of {kind.name!r}": getattr(kind, key) for key in ("calls_per_hour", "aht_s")}
        for name, values in lists.items():
            if len(values) not in (1, intervals):
                raise ValueError(
                    f"{name} has {len(values)} numbers. Give one, or {intervals}: one an interval"
                )
        for pool in self.pools:
            for name in set(pool.shifts) - {kind.name for kind in shift_types(self.shifts)}:
                raise ValueError(f"the pool {pool.name!r} works the shift {name!r}. Add it under [[shifts]]")
        if len({kind.name for kind in self.types}) < len(self.types):
            raise ValueError("the two types have the same name. Rename one")
        busiest = max(self.busyness.values) if self.busyness else 1
        if max(demand.erlangs(288).max() for demand in self.workload().demands) * busiest > MAX_ERLANGS:
            raise ValueError(f"the calls would keep over {MAX_ERLANGS:,} agents busy. Check rates and aht_s")
        return self

    @property
    def open_hours(self) -> float:
        """From opening to closing."""
        return _hours_between(self.opens, self.closes)

    @property
    def wage_is_assumed(self) -> bool:
        """Whether some shift is priced at ASSUMED_WAGE."""
        return not all(wage_is_known(pool.wage_per_hour, self.shifts) for pool in self.pools)

    def groups(self) -> list[DayPool]:
        """The pools in the models' order: the only one, or each type's specialists and the generalists."""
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
        groups = [pools[name] for name in names]
        if len(groups) == 2:  # the models of two types always have generalists
            groups.append(DayPool(name="generalists", agents=[0], max_agents=0))
        return groups

    def timeline(self) -> Timeline:
        """The day's intervals."""
        opens_h = hour_of(self.opens)
        return Timeline.of_day(opens_h, opens_h + self.open_hours, self.interval_minutes)

    def workload(self) -> Workload:
        """The day's calls, at a busyness of 1."""
        generalists = self.groups()[-1].name
        aht_s = tuple(kind.aht_by_pool_s.get(generalists, float(np.mean(kind.aht_s))) for kind in self.types)
        return Workload(
            demands=tuple(map(self._demand, self.types)),
            generalist_aht_s=aht_s if len(self.types) == 2 else (),
            **self.model_dump(include={"tau_s", "short_s", "peakedness", "shrinkage", "finish_calls"}),
        )

    def _demand(self, kind: DayType) -> Demand:
        rates = np.array(kind.calls_per_hour)
        if kind.peaks:
            peaks = []
            for peak in kind.peaks:
                start_s = (hour_of(peak.start) - hour_of(self.opens)) % 24 * 3600
                length_s = _hours_between(peak.start, peak.end) * 3600
                # Add yesterday's peak too, which may still be under way at opening time.
                peaks += [Peak(peak.calls_per_hour, at, at + length_s) for at in (start_s - _DAY_S, start_s)]
            humps = peaked_rates(peaks, 0, self.open_hours * 3600, step_s=30)
            rates = humps + means_over(rates, len(humps))
        return Demand(
            calls_per_hour=rates,
            aht_s=np.array(kind.aht_s),
            patience=parse_patience(kind.patience),
            redial_probability=kind.redial_probability,
            redial_delay_s=kind.redial_delay_s,
        )

    def busyness_at_risk(self) -> float:
        """The factor on the calls to plan for; 1 without a risk."""
        if self.risk is None and self.busyness is None:
            return 1.0
        if self.risk is None or self.busyness is None:
            raise InputError("a risk and a [busyness] table go together. Give both, or neither.")
        return self.busyness.outcomes().at_risk(self.risk)

    def roster(self, agents: int | None = None) -> np.ndarray:
        """Agents on duty by group and interval. `agents` replaces the numbers of each of the file's pools."""
        rows = [
            pool.agents if agents is None or pool not in self.pools else [agents] for pool in self.groups()
        ]
        if None in rows:
            raise InputError("a pool has no agents. Add agents = 100 under [[pools]], or use --agents.")
        return np.array([means_over(row or 0, len(self.timeline())) for row in rows])

    def shift_options(self) -> ShiftMenu:
        """Every shift that each group may work."""
        kinds = shift_types(self.shifts)
        timeline = self.timeline().fine_enough_for(kinds)
        by_group = []
        for pool in self.groups():
            allowed = [kind for kind in kinds if kind.name in pool.shifts or not pool.shifts]
            wage = pool.wage_per_hour or ASSUMED_WAGE
            by_group.append(shift_menu(allowed, timeline, wage_per_hour=wage, max_agents=pool.max_agents))
        return ShiftMenu.of_groups(by_group)

    def business(self, workload: Workload) -> Business | None:
        """What the profit of shifts for `workload` depends on. None if a revenue or a wage is missing."""
        if not self._revenues() or self.wage_is_assumed:
            return None
        return Business(
            workload=workload,
            menu=self.shift_options(),
            revenue_per_call=self._revenues(),
            line_cost_per_hour=self.line_cost_per_hour,
        )

    def profit(self, flows: Sequence[Flows], roster: np.ndarray) -> float | None:
        """What each type's `flows` earn if the time on duty in `roster` is paid. None without all prices."""
        if not self._revenues() or not all(pool.wage_per_hour for pool in self.pools):
            return None
        per_hour = np.array([pool.wage_per_hour or 0 for pool in self.groups()])
        wages = float(per_hour @ roster.sum(axis=1)) * self.interval_minutes / 60
        return day_profit(flows, self._revenues(), self.line_cost_per_hour, wages)

    def _revenues(self) -> tuple[float, ...]:
        """Each type's revenue per call; empty unless all have one."""
        revenues = tuple(kind.revenue_per_call for kind in self.types if kind.revenue_per_call is not None)
        return revenues if len(revenues) == len(self.types) else ()
