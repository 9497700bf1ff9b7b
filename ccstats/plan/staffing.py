"""One team's staffing plan: agents by interval, how they differ from Erlang C's, and each day's risk."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.notes import Note
from ccstats.queueing import required_agents
from ccstats.queueing.checks import checked
from ccstats.queueing.measures import SERVICE_LEVELS
from ccstats.queueing.staffing import Integers

from .outlook import TeamInputs, abandonment, steady_abandonment
from .risk import chance_of_targets, confident_agents, day_load_sd
from .search import PlannedAgents, fewest_agents
from .shrinkage import rostered_by_day
from .team_model import TeamModel

_NOTABLE_OVERSHOOT = 0.02


@dataclass(frozen=True)
class StaffingPlan:
    """One team's agents for a week.

    Attributes:
        intervals: The columns of the table `staffing`.
        days: The columns of the table `staffing_daily`.
        overshoot: Why the plan should do clearly better than its service-level target; None if it should not.
        reason: Why there is no plan, but only the forecast; None if there is one.
    """

    intervals: pd.DataFrame
    days: pd.DataFrame
    overshoot: str | None
    reason: str | None = None


def plan_staffing(
    inputs: TeamInputs,
    *,
    shrinkage: float = 0.0,
    confidence: float = 0.9,
    target_period: Literal["interval", "day"] = "interval",
) -> StaffingPlan:
    """The fewest agents whose expected service meets the targets in every interval or over every day.

    Args:
        inputs: The team's forecast, model and targets, such as `study.team(name).inputs`.
        shrinkage: The share of rostered time that is not spent on the phones.
        confidence: The chance with which `confident_agents` meet a day's targets.
        target_period: Whether each interval must meet the targets, or each day as a whole.

    Returns:
        The agents by interval and by day, and how they differ from Erlang C's.

    Example:
        >>> import pandas as pd
        >>> from ccstats.plan import ServiceModel, TeamInputs, plan_staffing
        >>> from ccstats.queueing import Targets
        >>> hour = pd.DataFrame({"interval_start": [pd.Timestamp("2026-01-05 09:00")], "day": "Monday"})
        >>> hour = hour.assign(calls=200, first_attempts=200, aht_s=180, day_cv=0, interval_cv=0)
        >>> erlang_c = ServiceModel(carries_over=False)
        >>> inputs = TeamInputs(intervals=hour, interval_s=3600, model=erlang_c, targets=Targets(sl1=0.8))
        >>> plan_staffing(inputs, shrinkage=0.3).intervals[["agents", "rostered"]].values.tolist()
        [[14, 20]]
    """
    checked("confidence", confidence, minimum=0.5, maximum=0.99)
    if inputs.intervals.empty or target_period not in ("interval", "day"):
        raise InputError("A plan needs at least one interval, and a target_period of interval or day.")
    by_day = target_period == "day"
    steps = _steady_steps(inputs)
    steady = np.sum(list(steps.values()), axis=0)
    carried, roster = planned_agents(inputs, steady, by_day=by_day)
    load_sd = day_load_sd(inputs, roster)
    confident = confident_agents(inputs, roster, load_sd, confidence)
    rostered, confident_rostered = (
        rostered_by_day(agents, shrinkage, inputs.day, inputs.column("calls"))
        for agents in (roster.agents, confident)
    )
    intervals = inputs.intervals[["interval_start", "calls", "first_attempts", "aht_s"]].assign(
        agents=roster.agents,
        rostered=rostered,
        rostered_fractional=roster.agents / (1 - shrinkage),
        confident_agents=confident,
        confident_rostered=np.maximum(confident_rostered, rostered),
        **steps,
        carry_over_change=carried.agents - steady,
        uncertainty_change=roster.agents - carried.agents,
        **{f"predicted_{name}": roster.tally.measure(name) for name in ("sl1", "sl7", "asa_s", "occupancy")},
    )
    days = _days(inputs, intervals, roster).assign(
        chance=chance_of_targets(inputs, roster, load_sd), confidence=confidence
    )
    if inputs.out_of_reach:  # no hours would give that confidence
        days["confident_hours"] = np.nan
    overshoot = _overshoot(inputs, roster, by_day)
    return StaffingPlan(intervals, days, Note("overshoot", overshoot) if overshoot else None)


def planned_agents(
    inputs: TeamInputs, steady: Integers, *, by_day: bool
) -> tuple[PlannedAgents, PlannedAgents]:
    """From the `steady` state's agents: those for a certain forecast with carry-over, and then the plan's."""
    certain = replace(inputs.changed(day_cv=0.0, interval_cv=0.0), smooth=False)
    carried = fewest_agents(certain, steady, steady_abandonment(inputs, steady), by_day=by_day)
    return carried, fewest_agents(inputs, carried.agents, abandonment(carried.tally), by_day=by_day)


def plan_team(team: TeamModel, **options: Any) -> StaffingPlan:
    """The team's plan with the `options` of `plan_staffing`, or its bare forecast and why it has no plan."""
    if not (reason := team.no_plan_reason):
        return plan_staffing(team.inputs, **options)
    return unplanned(team, reason)


def unplanned(team: TeamModel, reason: str) -> StaffingPlan:
    """The team's bare forecast, and the reason why it has no plan."""
    intervals = team.demand[["interval_start", "calls", "first_attempts"]]
    days = team.demand.groupby("day", as_index=False)["calls"].sum()
    return StaffingPlan(intervals.assign(reason=[reason] * len(intervals)), days, None, reason)


def _steady_steps(inputs: TeamInputs) -> dict[str, Integers]:
    """Erlang C's agents, and the changes that the steady-state effects make to them, one after another."""
    model, per_hour, aht_s = inputs.model, 3600 / inputs.interval_s, inputs.column("aht_s")
    calls, first_attempts = (inputs.column(name) * per_hour for name in ("calls", "first_attempts"))
    agents = required_agents(calls, aht_s, inputs.targets, tau_s=model.tau_s, short_s=model.short_s)
    plain = model.uncalibrated().without_redials()
    # Erlang C staffs for every call seen in the past; we staff for first attempts and the redials we cause.
    stages = {
        "patience_change": (replace(plain, peakedness=1.0), calls),
        "peakedness_change": (plain, calls),
        "redial_change": (model.uncalibrated(), first_attempts),
        "calibration_change": (model, first_attempts),
    }
    steps, last_model, last_calls = {"erlang_c_agents": agents}, None, calls
    for name, (stage, rates) in stages.items():
        before = agents
        if stage != last_model or (rates != last_calls).any():
            agents = stage.required_agents(rates, aht_s, inputs.targets, agents if last_model else None)
        steps[name], last_model, last_calls = agents - before, stage, rates
    for_queues = inputs.steady_agents(first_attempts, aht_s, agents) if inputs.queues else agents
    steps["queue_targets_change"] = for_queues - agents
    return steps


def _days(inputs: TeamInputs, intervals: pd.DataFrame, roster: PlannedAgents) -> pd.DataFrame:
    days, outcomes = intervals.groupby(inputs.intervals["day"], sort=False), roster.tally.by(inputs.day)
    hours = inputs.interval_s / 3600
    columns = {
        "calls": days["calls"].sum(),
        "agent_hours": days["agents"].sum() * hours,
        "rostered_hours": days["rostered"].sum() * hours,
        "erlang_c_hours": days["erlang_c_agents"].sum() * hours,
        "confident_hours": days["confident_agents"].sum() * hours,
        "peak_agents": days["agents"].max(),
        "predicted_sl1": outcomes.measure("sl1"),
        "predicted_sl7": outcomes.measure("sl7"),
    }
    return pd.DataFrame(columns).reset_index()


def _overshoot(inputs: TeamInputs, roster: PlannedAgents, by_day: bool) -> str | None:
    levels = {name: limit for name, limit in inputs.joint_targets.limits().items() if name in SERVICE_LEVELS}
    week = roster.tally.total()
    excess = {name: week.measure(name)[0] - limit for name, limit in levels.items()}
    name = min(excess, key=lambda name: excess[name], default=None)
    if name is None or not excess[name] > _NOTABLE_OVERSHOOT:
        return None
    reached = levels[name] + excess[name]
    outcome = f"The service level should reach {reached:.0%} against a target of {levels[name]:.0%}"
    if inputs.queues:
        return f"{outcome}, because agents are whole and the queues' own targets must hold too."
    if len(inputs.targets.limits()) > len(levels):
        return f"{outcome}, because agents are whole and the other targets must hold too."
    if np.average(roster.agents <= 1, weights=roster.tally.count("offered")) > 0.5:
        return f"{outcome}, because an open interval needs at least one whole agent."
    if by_day:
        return f"{outcome}, because agents are whole: with fewer, days would miss it."
    return (
        f"{outcome}, because agents are whole: with one fewer, an interval would miss it. "
        'To meet it by the day instead, set target_period = "day" under [staffing].'
    )
