"""One team's shifts for a forecast week, as tables."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.queueing import rostered_agents
from ccstats.queueing.fluid import Demand
from ccstats.queueing.measures import fraction
from ccstats.queueing.patience import Floats
from ccstats.simulate.run_length import run_length

from ..outlook import expected_tallies, steady_abandonment
from ..scorecard import Scorecard
from ..search import fewest_agents
from ..tally import Tally
from ..team_model import TeamModel
from ..team_simulation import simulate_team
from .business import Business
from .closing import past_closing
from .least_cost import Per, TargetSearch, cover, relaxed, surplus
from .options import ShiftMenu, shift_menu
from .profit import most_profitable_shifts
from .rules import USUAL_SHIFTS, Integers, ShiftType, Timeline
from .schedule import Schedule
from .simulation import simulated_profit
from .workload import Workload


@dataclass(frozen=True, kw_only=True, eq=False)
class WeekRequest:
    team: TeamModel
    needed: Integers
    """People to roster in each of the team's intervals."""
    shrinkage: float = 0
    types: tuple[ShiftType, ...] = USUAL_SHIFTS
    wage_per_hour: float = 1
    max_agents: int | None = None
    per: Per = "interval"
    for_profit: bool = False
    revenue_per_call: float | None = None
    line_cost_per_hour: float = 0
    thorough: bool = True
    seed: int = 0
    """Of the simulation. The search draws no random numbers, so the check is independent of it."""


@dataclass(frozen=True)
class WeekOfShifts:
    shifts: pd.DataFrame
    coverage: pd.DataFrame
    shortfalls: pd.DataFrame
    summary: dict[str, Any]
    queues: pd.DataFrame
    """The service of each queue that has its own targets."""


def plan_week(request: WeekRequest) -> WeekOfShifts:
    """The shifts, what the evaluator expects of them, and what they give in simulation."""
    week = _Week.of(request)
    schedule = week.schedule()
    intervals, on_duty, is_open = request.team.demand, schedule.agents_on_duty, week.timeline.is_open
    rows = week.interval_of_period
    coverage = intervals[["interval_start", "calls"]].assign(
        needed=request.needed,
        on_duty=np.bincount(rows[is_open], on_duty[is_open]) / np.bincount(rows[is_open]),
    )
    summary = {
        "goal": "profit" if request.for_profit else request.per,
        "calls": intervals["calls"].sum(),
        "shifts": schedule.agents.sum(),
        "paid_hours": schedule.paid_hours,
        "needed_hours": request.needed.sum() * request.team.interval_s / 3600,
        "cost": schedule.cost,
    }
    card = week.expected(on_duty)
    by_interval, whole = (
        _predicted(card.tally, "sl1", "sl7"),
        _predicted(card.tally.total(), "sl1", "sl7", "occupancy"),
    )
    coverage, queues = coverage.assign(**by_interval), _queue_rows(request.team, card)
    summary |= {name: values.item() for name, values in whole.items()}
    try:
        summary |= week.simulated(schedule)
    except InputError as error:
        summary["reason"] = Note("beyond_the_model", f"they could not be simulated. {error}")
    if request.team.service_model.patience.share_never_leaving == 1:
        # That nobody hangs up is then an assumption, not a finding.
        coverage["predicted_sl7"] = queues["predicted_sl7"] = np.nan
        summary["predicted_sl7"] = summary["simulated_sl7"] = np.nan
    shifts = week.shift_rows(schedule)
    summary["notes"] = past_closing(shifts, intervals["interval_start"], request.team.interval_s)
    return WeekOfShifts(shifts, coverage, week.shortfall_rows(schedule), summary, queues)


def shifts_and_shortfalls(request: WeekRequest) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The shifts of `plan_week` and where they fall short, without the slow look at their service."""
    week = _Week.of(request)
    schedule = week.schedule()
    return week.shift_rows(schedule), week.shortfall_rows(schedule)


def _predicted(tally: Tally, *measures: str) -> dict[str, Floats]:
    return {f"predicted_{name}": tally.measure(name) for name in measures}


def _queue_rows(team: TeamModel, card: Scorecard) -> pd.DataFrame:
    rows = []
    for queue, (targets, tally) in zip(team.inputs.queues, card.goals()[1:], strict=True):
        week = tally.total()
        figures = {"calls": week.count("offered"), "meets_targets": week.meets(targets)}
        figures |= _predicted(week, "sl1", "sl7", "asa_s")
        limits = ", ".join(f"{name}={limit:g}" for name, limit in targets.limits().items())
        row = {"queue": queue.name, "targets": limits, "tau_s": queue.tau_s}
        rows.append(row | {name: values.item() for name, values in figures.items()})
    return pd.DataFrame(rows)


@dataclass(frozen=True, eq=False)
class _Week:
    """Periods run in elapsed time from the first open interval to the last, whatever the clocks do."""

    request: WeekRequest
    start: pd.Timestamp
    menu: ShiftMenu
    interval_of_period: Integers

    @classmethod
    def of(cls, request: WeekRequest) -> "_Week":
        starts = request.team.demand["interval_start"]
        start, length = starts.iloc[0], round(request.team.interval_s / 60)
        offsets = ((starts - start).dt.total_seconds() // 60).to_numpy(dtype=np.int64)
        period = int(np.gcd.reduce([length, *offsets]))
        minutes = np.arange(0, offsets[-1] + length, period)
        rows = np.searchsorted(offsets, minutes, side="right") - 1
        local = (start + pd.to_timedelta(minutes, unit="min")).tz_localize(None)
        clock = ((local - local[0].normalize()).total_seconds() // 60).to_numpy(dtype=np.int64)
        timeline = Timeline(period, clock, minutes - offsets[rows] < length, start.weekday())
        menu = shift_menu(
            request.types, timeline, wage_per_hour=request.wage_per_hour, max_agents=request.max_agents
        )
        rows = np.repeat(rows, len(menu.timeline) // len(timeline))
        return cls(request, start, menu, rows)

    @property
    def timeline(self) -> Timeline:
        return self.menu.timeline

    def business(self) -> Business | None:
        if self.request.revenue_per_call is None or not len(self.menu):
            return None
        return Business(
            workload=_workload(self.request, self.interval_of_period, self.timeline),
            menu=self.menu,
            revenue_per_call=(self.request.revenue_per_call,),
            line_cost_per_hour=self.request.line_cost_per_hour,
        )

    def schedule(self) -> Schedule:
        request = self.request
        if request.for_profit and (business := self.business()):
            return most_profitable_shifts(business, thorough=request.thorough)
        needed = request.needed[self.interval_of_period] * self.timeline.is_open
        if request.per == "interval":
            return cover(self.menu, needed, thorough=request.thorough)
        return TargetSearch(self._slack, self.menu, request.thorough).meet_over(
            request.per, self._lowest(), needed
        )

    def expected(self, on_duty: Integers, *, for_search: bool = False) -> Scorecard:
        on_phones = np.round(on_duty[self.timeline.is_open] * (1 - self.request.shrinkage), 8)
        return expected_tallies(self.request.team.inputs, on_phones, for_search=for_search)

    def _slack(self, on_duty: Integers) -> Floats:
        """Each interval's surplus for each target, shared among its periods."""
        by_interval = [
            surplus(name, limit, *fraction(name, tally.count))
            for targets, tally in self.expected(on_duty, for_search=True).goals()
            for name, limit in targets.limits().items()
        ]
        shares = self.timeline.is_open * self.timeline.period_s / self.request.team.interval_s
        return np.array(by_interval)[:, self.interval_of_period] * shares

    def _lowest(self) -> Integers:
        """The people with whom every period meets the relaxed targets."""
        inputs, shrinkage = self.request.team.inputs, self.request.shrinkage
        queues = tuple(replace(queue, targets=relaxed(queue.targets)) for queue in inputs.queues)
        inputs = replace(inputs, targets=relaxed(inputs.targets), queues=queues)
        guess = np.ceil(self.request.needed * (1 - shrinkage)).astype(np.int64)
        agents = fewest_agents(inputs, guess, steady_abandonment(inputs, guess)).agents
        return rostered_agents(agents, shrinkage)[self.interval_of_period] * self.timeline.is_open

    def simulated(self, schedule: Schedule) -> dict[str, Any]:
        request, on_duty = self.request, schedule.agents_on_duty[self.timeline.is_open]
        calls = 1_000_000 if request.thorough else 100_000
        weeks = run_length(calls, request.team.demand["first_attempts"].sum()).replications
        service = simulate_team(
            request.team, on_duty, seed=request.seed, replications=weeks, shrinkage=request.shrinkage
        )
        sl1, business = service.estimate("sl1"), self.business()
        return {
            "simulated_weeks": weeks,
            "simulated_sl1": sl1.value,
            "simulated_sl1_lower": np.maximum(sl1.lower, 0),
            "simulated_sl1_upper": np.minimum(sl1.upper, 1),
            "simulated_sl7": service.estimate("sl7").value,
            "simulated_asa_s": service.estimate("asa_s").value,
            "simulated_profit": simulated_profit(business, service.results, schedule.cost).value
            if business
            else np.nan,
        }

    def times(self, periods: list[int]) -> pd.DatetimeIndex:
        return self.start + pd.to_timedelta(np.array(periods) * self.timeline.period_minutes, unit="min")

    def shift_rows(self, schedule: Schedule) -> pd.DataFrame:
        staffed = schedule.staffed()
        starts = self.times([shift.start for shift, _ in staffed])
        edges = sorted({edge for shift, _ in staffed for pause in shift.breaks for edge in pause})
        clock = dict(zip(edges, self.times(edges).strftime("%H:%M"), strict=True))
        return pd.DataFrame(
            {
                "day": starts.tz_localize(None).normalize(),
                "shift": [shift.kind.name for shift, _ in staffed],
                "starts_at": starts,
                "ends_at": self.times([shift.end for shift, _ in staffed]),
                "breaks": [
                    ", ".join(f"{clock[a]}-{clock[b]}" for a, b in shift.breaks) for shift, _ in staffed
                ],
                "agents": [agents for _, agents in staffed],
                "paid_hours": [agents * shift.paid_hours for shift, agents in staffed],
                "cost": [agents * shift.cost for shift, agents in staffed],
            }
        )

    def shortfall_rows(self, schedule: Schedule) -> pd.DataFrame:
        gaps = schedule.shortfalls
        return pd.DataFrame(
            {
                "starts_at": self.times([gap.start for gap in gaps]),
                "ends_at": self.times([gap.end for gap in gaps]),
                "agents": [gap.agents for gap in gaps],
                "at_fault": [gap.limit for gap in gaps],
            }
        )


def _workload(request: WeekRequest, rows: Integers, timeline: Timeline) -> Workload:
    """The team as the search for profit takes it."""
    team = request.team
    model, intervals = team.service_model, team.demand
    calls = intervals["first_attempts"].to_numpy()
    day_cv, interval_cv = (
        np.average(intervals[cv], weights=calls + 1e-9) for cv in ("day_cv", "interval_cv")
    )
    demand = Demand(
        calls_per_hour=calls[rows] * timeline.is_open * 3600 / team.interval_s,
        aht_s=intervals["aht_s"].to_numpy()[rows] * model.load_factor,
        patience=model.patience,
        redial_probability=model.redial_probability,
        redial_delay_s=team.redial_delay_s.or_else(Demand.redial_delay_s),
    )
    return Workload(
        demands=(demand,),
        tau_s=model.tau_s,
        short_s=model.short_s,
        peakedness=model.calibrated_peakedness,
        shrinkage=request.shrinkage,
        day_cv=float(day_cv),
        interval_cv=float(interval_cv),
        handle_cv=team.handle_cv.or_else(1),
    )
