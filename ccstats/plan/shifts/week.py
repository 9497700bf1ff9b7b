"""One team's shifts for a forecast week, as tables."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.queueing.fluid import Demand, Service

from ..team_model import TeamModel
from .business import Business
from .least_cost import Per, least_cost_shifts
from .options import ShiftMenu, shift_menu
from .profit import most_profitable_shifts
from .rules import USUAL_SHIFTS, Integers, ShiftType, Timeline
from .schedule import Schedule
from .simulation import replications_for, simulate_roster, simulated_profit
from .workload import Workload, predict_service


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
    try:
        summary |= week.simulated(schedule)
        service = predict_service(week.workload, week.timeline, on_duty).grouped(rows)
    except InputError as error:
        summary["reason"] = Note("beyond_the_model", f"their service could not be worked out. {error}")
    else:
        coverage = coverage.assign(**_predicted(service, "sl1", "sl7"))
        summary |= _predicted(service.total(), "sl1", "sl7", "occupancy")
    if request.team.service_model.patience.share_never_leaving == 1:
        # That nobody hangs up is then an assumption, not a finding.
        coverage["predicted_sl7"] = summary["predicted_sl7"] = summary["simulated_sl7"] = np.nan
    return WeekOfShifts(week.shift_rows(schedule), coverage, week.shortfall_rows(schedule), summary)


def _predicted(service: Service, *measures: str) -> dict[str, Any]:
    return {f"predicted_{name}": service.measure(name) for name in measures}


@dataclass(frozen=True, eq=False)
class _Week:
    """Periods run in elapsed time from the first open interval to the last, whatever the clocks do."""

    request: WeekRequest
    start: pd.Timestamp
    menu: ShiftMenu
    interval_of_period: Integers
    workload: Workload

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
        return cls(request, start, menu, rows, _workload(request, rows, menu.timeline))

    @property
    def timeline(self) -> Timeline:
        return self.menu.timeline

    def business(self) -> Business | None:
        if self.request.revenue_per_call is None or not len(self.menu):
            return None
        return Business(
            workload=self.workload,
            menu=self.menu,
            revenue_per_call=(self.request.revenue_per_call,),
            line_cost_per_hour=self.request.line_cost_per_hour,
        )

    def schedule(self) -> Schedule:
        request = self.request
        if request.for_profit and (business := self.business()):
            return most_profitable_shifts(business, thorough=request.thorough)
        needed = request.needed[self.interval_of_period] * self.timeline.is_open
        return least_cost_shifts(
            self.workload,
            self.menu,
            request.team.targets,
            per=request.per,
            needed=needed,
            thorough=request.thorough,
        )

    def simulated(self, schedule: Schedule) -> dict[str, Any]:
        calls = 1_000_000 if self.request.thorough else 100_000
        weeks = replications_for(self.workload, self.timeline, calls=calls)
        results = simulate_roster(
            self.workload, self.timeline, schedule.agents_on_duty, seed=self.request.seed, replications=weeks
        )
        sl1, business = results.measure("sl1"), self.business()
        return {
            "simulated_weeks": weeks,
            "simulated_sl1": sl1.value,
            "simulated_sl1_lower": np.maximum(sl1.lower, 0),
            "simulated_sl1_upper": np.minimum(sl1.upper, 1),
            "simulated_sl7": results.measure("sl7").value,
            "simulated_asa_s": results.measure("asa_s").value,
            "simulated_profit": simulated_profit(business, results, schedule.cost).value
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
        slope_factor=model.calibration.slope_factor,
        shrinkage=request.shrinkage,
        day_cv=float(day_cv),
        interval_cv=float(interval_cv),
        handle_cv=team.handle_cv.or_else(1),
    )
