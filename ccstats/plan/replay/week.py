"""One team's past week: the plan that earlier data would have given, simulated with the calls that came."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from ccstats.estimate import expected_redials
from ccstats.queueing import Targets
from ccstats.queueing.measures import TOLERANCE
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

from ..queue_inputs import QueueInputs
from ..risk import chance_of_targets, day_load_sd
from ..staffing import planned_agents
from ..tally import Tally
from ..team_model import TeamModel
from ..team_simulation import SimulatedService, simulate_team

_REAL_COLUMNS = ["interval_start", "day", "offered", "observed_sl1", "observed_sl7", "logged_aht_s", "agents"]


@dataclass(frozen=True)
class RealWeek:
    """What happened to one team in one week.

    Attributes:
        intervals: Every interval of the days to replay, in time order: interval_start, day, offered,
            observed_sl1, observed_sl7, logged_aht_s and agents (NaN if unknown).
        calls: The offered calls that the log has singly: arrived_at, queue, and handle_s (NaN if unknown).
    """

    intervals: pd.DataFrame
    calls: pd.DataFrame


def replay_week(team: TeamModel, real: RealWeek, *, by_day: bool = False) -> pd.DataFrame:
    """Plan a week as `team` was known before it, and simulate three rosters with its real calls.

    The rosters are the plan's, Erlang C's on the four-week average, and the real one. They meet the same
    callers. Each is run once: a real day happens once too, and `met` must have its luck.
    A day that only one of the forecast and the log has as open is left out: a manager knows that.

    Returns:
        The week's rows of `plan_replay`, without the team, week, corrected chance and fingerprint.
    """
    if team.no_plan_reason:
        return pd.DataFrame()
    agents, plan = _plan(team, by_day)
    rosters = team.forecast[["interval_start", "aht_s"]].assign(planned=agents, erlang_c=_erlang_c(team))
    rows = real.intervals[real.intervals["day"].isin(plan["day"])]
    rows = rows.loc[rows.groupby("day")["offered"].transform("sum") > 0, _REAL_COLUMNS]
    rosters["interval_start"] = rosters["interval_start"].astype(rows["interval_start"].dtype)
    rows = rows.merge(rosters, how="left", on="interval_start")
    # Calls at times that the plan has as closed count against it, as they do in the real service level.
    rows = rows[(rows["offered"] > 0) | (rows["agents"] > 0) | rows["planned"].notna()].reset_index(drop=True)
    if rows.empty:
        return pd.DataFrame()
    day, days = pd.factorize(rows["day"])
    seed = days[0].toordinal()
    arrivals = _first_attempts(team, rows, real.calls, np.random.default_rng(seed))
    world = replace(team, forecast=_known_demand(rows))

    @cache
    def simulated(roster: str, tau_s: float) -> SimulatedService:
        on_duty = rows[roster].fillna(0).to_numpy(float)
        timed = world if tau_s == world.tau_s else replace(world, tau_s=tau_s)
        return simulate_team(timed, on_duty, seed=seed, replications=1, arrivals=arrivals)

    def service(roster: str, queue: QueueInputs | None = None) -> Tally:
        if not rows[roster].sum():
            return Tally.empty(len(days))
        return (
            simulated(roster, queue.tau_s if queue else team.tau_s)
            .tally(queue.name if queue else None)
            .by(day)
        )

    def hours(roster: str) -> pd.Series:
        return rows[roster].groupby(day).sum(min_count=1) * team.interval_s / 3600

    calls, replayed = np.bincount(day, rows["offered"]), service("planned")
    goals = [(team.inputs.joint_targets, replayed)]
    goals += [(queue.targets, service("planned", queue)) for queue in team.inputs.queues]
    in_time = (rows["observed_sl1"] * rows["offered"]).where(rows["offered"] > 0, 0)
    actual_hours = hours("agents").where(lambda known: known > 0)
    plan = plan.set_index("day").loc[days].reset_index(drop=True)
    columns = {
        "day": days,
        "calls": calls,
        "forecast_calls": plan["calls"],
        "planned_hours": hours("planned").fillna(0),
        "actual_hours": actual_hours,
        "predicted_sl1": plan["predicted_sl1"],
        "model_chance": plan["chance"],
        "replayed_sl1": replayed.measure("sl1"),
        "replayed_sl7": replayed.measure("sl7"),
        "met": _met(goals),
        "observed_sl1": np.bincount(day, in_time) / calls,
        "actual_replayed_sl1": np.where(actual_hours.notna(), service("agents").measure("sl1"), np.nan),
        "erlang_c_hours": hours("erlang_c"),
        "erlang_c_sl1": service("erlang_c").measure("sl1"),
    }
    return pd.DataFrame(columns)


def _plan(team: TeamModel, by_day: bool) -> tuple[Integers, pd.DataFrame]:
    """The agents and days of `plan_staffing`, without the cost of its explanations and confident agents."""
    inputs = team.inputs
    steady = inputs.steady_agents(
        inputs.column("first_attempts") * 3600 / team.interval_s, inputs.column("aht_s")
    )
    _, roster = planned_agents(inputs, steady, by_day=by_day)
    return roster.agents, inputs.intervals.groupby("day", as_index=False)["calls"].sum().assign(
        predicted_sl1=roster.tally.by(inputs.day).measure("sl1"),
        chance=chance_of_targets(inputs, roster, day_load_sd(inputs, roster)),
    )


def _met(goals: list[tuple[Targets, Tally]]) -> pd.Series:
    """Whether each day met all the targets; unknown with sl5, which a simulation does not measure."""
    met = np.all([tally.slack(targets) >= -TOLERANCE for targets, tally in goals], axis=0)
    return pd.Series([None] * len(met) if any(targets.sl5 for targets, _ in goals) else met, dtype="boolean")


def _erlang_c(team: TeamModel) -> Floats:
    """The usual spreadsheet's agents, given our handle time. NaN if its formula knows none of the targets."""
    if team.targets.limits().keys() <= {"sl7", "occupancy"}:
        return np.full(len(team.forecast), np.nan)
    calls_per_hour = team.forecast["four_week_average"].to_numpy(float) * 3600 / team.interval_s
    model = team.candidates["erlang_c"].without_redials()
    return model.required_agents(calls_per_hour, team.inputs.column("aht_s"), team.targets).astype(float)


def _known_demand(rows: pd.DataFrame) -> pd.DataFrame:
    """The real intervals in the shape of a forecast without error."""
    timed = rows["logged_aht_s"].notna() * rows["offered"]
    day_aht_s = (rows["logged_aht_s"] * timed).groupby(rows["day"]).transform("sum")
    day_aht_s /= timed.groupby(rows["day"]).transform("sum")
    aht_s = rows["logged_aht_s"].fillna(day_aht_s).fillna(rows["aht_s"])
    counts = dict.fromkeys(("calls", "first_attempts", "upper"), rows["offered"].astype(float))
    return rows[["interval_start", "day"]].assign(
        **counts, aht_s=aht_s, day_cv=0.0, interval_cv=0.0, aht_cv=0.0
    )


def _first_attempts(
    team: TeamModel, rows: pd.DataFrame, calls: pd.DataFrame, rng: np.random.Generator
) -> pd.DataFrame:
    """The real calls less the redials that the real hang-ups caused, since each roster causes its own.

    Which calls those were is drawn at random within each interval. So are the times of calls that an
    interval report only counts.
    """
    starts, length = pd.DatetimeIndex(rows["interval_start"]), pd.Timedelta(seconds=team.interval_s)
    place = starts.searchsorted(calls["arrived_at"], side="right") - 1
    within = (place >= 0) & (pd.DatetimeIndex(calls["arrived_at"]) - starts[place] < length)
    calls, place, offered = calls[within], place[within], rows["offered"].to_numpy(int)
    counted = np.repeat(
        np.arange(len(rows)), np.maximum(offered - np.bincount(place, minlength=len(rows)), 0)
    )
    if len(counted):
        drawn = pd.DataFrame({"arrived_at": starts[counted] + length * rng.random(len(counted))})
        calls, place = pd.concat([calls, drawn]) if len(calls) else drawn, np.append(place, counted)

    slot = np.asarray((starts - starts[0]) // length)
    hang_ups = np.bincount(slot, np.nan_to_num(rows["observed_sl7"].to_numpy(float)) * offered)
    phases = team.redial_phases or ((1.0, team.interval_s / 2),)
    redials = sum(
        expected_redials(hang_ups, team.interval_s, share * team.redial_probability.or_else(0), delay_s)[slot]
        for share, delay_s in phases
    )
    is_first = rng.random(len(calls)) >= (redials / np.maximum(offered, 1))[place]
    return calls[is_first].sort_values("arrived_at", ignore_index=True)
