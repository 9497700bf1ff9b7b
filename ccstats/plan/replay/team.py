"""Which of a team's past weeks are replayed, and what the plan for each may know."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ccstats.estimate import Estimate, ForecastFit, Volumes
from ccstats.estimate.agents.handle_time import ALWAYS_REAL_S
from ccstats.estimate.arrivals.opening_hours import infer_opening_hours
from ccstats.estimate.behaviour import ARRIVAL_WEEKS, best_redials
from ccstats.estimate.forecast import horizon
from ccstats.estimate.uncertainty import Flags
from ccstats.estimate.volumes import FIELDS
from ccstats.notes import Note

from ..backtest.scores import score
from ..backtest.team import TeamHistory, chosen_model
from ..bounds import within_bounds
from ..team_model import TeamModel
from .week import RealWeek, replay_week

MIN_EARLIER_WEEKS = 3
KEPT_WEEKS = 52
_MIN_WEEKS, _USUAL_WEEKS = 2, 12
# Unless configured, a first run replays at most about this much.
_MAX_TEAM_WEEKS, _MAX_CALLS = 36, 1_000_000
_REDIAL_WEEKS = 6
_SHARE_DAYS = 28
_EPOCH = pd.Timestamp(0)


def weeks_to_replay(teams: int, weekly_calls: float) -> int:
    """How many of the latest weeks to replay. A very large centre starts with fewer, and gains one a week."""
    affordable = min(_MAX_TEAM_WEEKS / max(teams, 1), _MAX_CALLS / max(weekly_calls, 1))
    return int(np.clip(affordable, _MIN_WEEKS, _USUAL_WEEKS))


def redial_week(week: pd.Timestamp, first_week: pd.Timestamp) -> pd.Timestamp:
    """The week before which the plan for `week` has its redials fitted.

    They are slow to fit and to change, so that is every sixth week from the first that can be replayed.
    """
    return week - pd.Timedelta(weeks=(week - first_week).days // 7 % _REDIAL_WEEKS)


@dataclass(frozen=True)
class CallerIds:
    """What caller ids had shown when the `week` began: the `gaps` of `fit_redials`, and the ids' `share`."""

    week: pd.Timestamp
    gaps: pd.DataFrame
    share: float | None


@dataclass(frozen=True, kw_only=True)
class TeamPast:
    """What one team's past plans are made from. Each method reads only what lies before its week.

    Attributes:
        history: As for the backtest. Of today's model, only the settings and priorities are read.
        weeks: What happened in each week to replay.
        caller_ids: For each of them, as of its `redial_week`.
        unlogged_wrap_s: By week in order, the mean of the four weeks before it.
        volumes: Each queue's calls.
        history_weeks: How many weeks of them a forecast is made from.
        forecast: `forecast_with_estimates` for seven days, with the calendar filled in.
        is_open: The configured opening hours; None if they are inferred.
        special_days: The holidays and closed days.
        timezone: Of the days.
        choices: The team's rows of `model_choice`, each of which was made from the weeks before its own.
        scored: The backtest's scored predictions by ccstats, with their `day` and `week`.
        by_day: Whether a plan meets its targets by the day, instead of in every interval.
    """

    history: TeamHistory
    weeks: Mapping[pd.Timestamp, RealWeek]
    caller_ids: Mapping[pd.Timestamp, CallerIds]
    unlogged_wrap_s: pd.Series
    volumes: Mapping[str, Volumes]
    history_weeks: int
    forecast: Callable[..., ForecastFit]
    is_open: Flags | None
    special_days: frozenset[Any]
    timezone: str
    choices: pd.DataFrame
    scored: pd.DataFrame
    by_day: bool

    def redials_before(self, week: pd.Timestamp) -> dict[str, Any]:
        """The fields of the team's model for redials, fitted when the `redial_week` named `week` began."""
        ids = next(each for each in self.caller_ids.values() if each.week == week)
        calls, counts = self._calls_before(week), self.history.counts
        fit, _ = best_redials(
            ids.gaps, ids.share, calls, counts[counts["week"] < week], self.history.interval_s
        )
        return {
            "redial_probability": Estimate(fit.probability),
            "redial_delay_s": Estimate(fit.mean_delay_s),
            "redial_delays": tuple(fit.delays),
        }

    def model_before(self, week: pd.Timestamp, redials: Mapping[str, Any]) -> TeamModel | None:
        """The team as a run on the eve of `week` would have had it; None without enough handle times."""
        if (known := self.history.model_before(week)) is None:
            return None
        today = self.history.team
        choices, scored = self.choices[self.choices["week"] <= week], self.scored[self.scored["week"] < week]
        choice = chosen_model(choices.iloc[-1].to_dict()) if len(choices) else {}
        queues = {
            name: _before(each, week).last(7 * self.history_weeks) for name, each in self.volumes.items()
        }
        pooled = Volumes.pooled(list(queues.values()))
        team = replace(
            known,
            name=today.name,
            targets=today.targets,
            queue_targets=today.queue_targets,
            aht_s=_logged_aht_s(pooled) if np.nansum(pooled.handle_s) else known.aht_s,
            handle_cv=self._handle_cv(week),
            unlogged_wrap_s=next(iter(self.unlogged_wrap_s[self.unlogged_wrap_s.index <= week][::-1]), 0),
            backtest_error=score(scored).get("sl1_day_error") if len(scored) else None,
            priorities={},
            priority_shares=(),
            **choice,
            **redials,
        )
        team = self._with_forecast(within_bounds(team), pooled, week)
        if today.priorities or today.queue_targets:
            team = _with_queues(team, queues).with_priorities(today.priorities)
        return team

    def _calls_before(self, week: pd.Timestamp) -> pd.DataFrame | None:
        if (calls := self.history.calls) is None:
            return None
        end = (week - _EPOCH).days
        return calls.iloc[slice(*np.searchsorted(calls["day"], [end - 7 * ARRIVAL_WEEKS, end]))]

    def _handle_cv(self, week: pd.Timestamp) -> Estimate:
        calls = self._calls_before(week)
        handle_s = pd.Series([] if calls is None else calls["handle_s"], dtype=float)
        handle_s = handle_s[handle_s.between(0, ALWAYS_REAL_S)]
        return Estimate(float(handle_s.std() / handle_s.mean()) if handle_s.nunique() > 1 else None)

    def _with_forecast(self, team: TeamModel, pooled: Volumes, week: pd.Timestamp) -> TeamModel:
        fit = self.forecast(
            volumes=pooled,
            redial_probability=team.redial_probability,
            redial_delay_s=team.redial_delay_s,
            handle_cv=team.handle_cv,
            is_open=infer_opening_hours(pooled, self.special_days) if self.is_open is None else self.is_open,
        )
        if fit.forecast is None:
            return team
        start = week.tz_localize(self.timezone, ambiguous=True, nonexistent="shift_forward")
        intervals = horizon.future_intervals(
            fit.forecast.days, int(team.interval_s // 60), self.timezone, start
        )
        return replace(team, forecast=horizon.by_interval(fit.forecast, intervals))


def replay_team(past: TeamPast) -> tuple[pd.DataFrame, Note | None]:
    """The team's rows of `plan_replay` as `replay_week` gives them, and why a week could not be planned."""
    redials, weeks, reason = cache(past.redials_before), [], None
    for week, real in past.weeks.items():
        team = past.model_before(week, redials(past.caller_ids[week].week))
        if team is None:
            reason = Note("no_handle_times", "the weeks before have too few calls with a handle time")
        elif team.demand.empty:
            reason = Note("no_forecast", "the weeks before are too thin to forecast from")
        elif team.no_plan_reason:
            reason = team.no_plan_reason
        elif len(rows := replay_week(team, real, by_day=past.by_day)):
            weeks.append(rows.assign(week=week))
    return pd.concat(weeks, ignore_index=True) if weeks else pd.DataFrame(), reason


def _before(volumes: Volumes, week: pd.Timestamp) -> Volumes:
    end = int(np.searchsorted(volumes.days, np.datetime64(week.date())))
    return Volumes(volumes.days[:end], *(getattr(volumes, name)[:end] for name in FIELDS))


def _logged_aht_s(volumes: Volumes) -> Estimate:
    handled = np.nansum(volumes.handled)
    return Estimate(float(np.nansum(volumes.handle_s) / handled) if handled else None)


def _with_queues(team: TeamModel, volumes: Mapping[str, Volumes]) -> TeamModel:
    """Each queue gets its recent share of the team's forecast, which saves forecasting them all."""
    calls = {name: np.nansum(each.calls[-_SHARE_DAYS:]) for name, each in volumes.items()}
    total, rows = max(sum(calls.values()), 1), team.forecast[["interval_start", "first_attempts"]]
    queues = {
        name: TeamModel(
            name=name,
            aht_s=_logged_aht_s(volumes[name]),
            forecast=rows.assign(first_attempts=rows["first_attempts"] * own / total),
        )
        for name, own in calls.items()
        if own
    }
    return replace(team, queues=queues)
