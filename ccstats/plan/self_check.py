"""Sets a plan beside recent weeks. A large difference gets a named cause, or else a flag."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ccstats.notes import Flag, Note

RECENT_WEEKS = 4
# What counts as large. These are judgements of what a planner would query, and were not fitted.
LARGE_CALLS, LARGE_HOURS, LARGE_PEAK = 0.15, 0.2, 0.25
_MIN_HOURS, _MIN_AGENTS, _MIN_SDS = 8, 2.5, 3
_MIN_DAYS_LEFT = 2  # a single day's calls vary too much for those limits
_MAX_DAYS_DROPPED = 2  # more empty days in a week are a shutdown, not a shorter working week
_MIN_CALLS_DUE = 8  # a day that usually has fewer has none now and then, by chance
_CLOSE = 0.1  # a cause must account for the plan to within this share
_OPEN_DAY_SHARE = 0.1  # of the busiest weekday's calls
_NOTABLY_WORSE = 1.1  # the forecast's error over that of the four-week average
_FIGURES = ["calls", "work_hours", "duty_hours", "duty_peak", "needed_hours", "needed_peak"]


@dataclass(frozen=True, kw_only=True, eq=False)
class PlanCheck:
    """One team's planned week and its past.

    Attributes:
        first_day: The first day of the planned week.
        plan: By open `day`: `calls`, `agent_hours`, `peak_agents`, `open_hours` and `work_hours`.
        past: By `day` of which nothing is missing, closed ones too: `calls`, those `in_time`, their
            `work_hours`, and the agents' `duty_hours`, `duty_peak`, `needed_hours` and `needed_peak`.
        since: For a week that has begun, its first whole day that is still to come.
        holidays: Names by day, past and future.
        closed_days: The days that are configured as closed.
        days_without_calls: The latest days on which the centre answered none.
        target_sl1: The target for the share of calls answered in time, if there is one.
    """

    first_day: date
    plan: pd.DataFrame
    past: pd.DataFrame
    since: date | None = None
    holidays: Mapping[date, str] = field(default_factory=dict)
    closed_days: Collection[date] = ()
    days_without_calls: Collection[date] = ()
    target_sl1: float | None = None

    def rows(self) -> list[dict[str, Any]]:
        """The rows of the table `plan_check`; none if there is too little to compare."""
        if not self._usual["calls"].sum() or (self.since and len(self._usual_weekdays) < _MIN_DAYS_LEFT):
            return []
        calls, hours = self._calls(), self._agents("agent_hours", "hours")
        peak = self._agents("peak_agents", "peak")
        if peak["notes"] and (isinstance(calls["notes"], Flag) or isinstance(hours["notes"], Flag)):
            peak["notes"] = Note(peak["notes"].code, peak["notes"])  # one flag is enough
        return [calls, hours, peak, self._dates()]

    @cached_property
    def _recent(self) -> pd.DataFrame:
        """The latest four of each weekday, without holidays, listed closures and weeks of shutdown."""
        days = self.past.sort_values("day")
        week = (days["day"] - pd.Timestamp(self.first_day)).dt.days // 7
        calls = days["calls"].groupby(week).transform("sum")
        is_special = days["day"].dt.date.isin([*self.holidays, *self.closed_days])
        days = days[~is_special & (calls > _OPEN_DAY_SHARE * calls[calls > 0].median())]
        to_come = pd.date_range(self.since or self.first_day, self.first_day + timedelta(days=6))
        days = days[days["day"].dt.weekday.isin(to_come.weekday)]
        return days.groupby(days["day"].dt.weekday).tail(RECENT_WEEKS)

    @cached_property
    def _usual(self) -> pd.DataFrame:
        """Each weekday's median, which one odd week cannot move."""
        days = self._recent[_FIGURES].astype(float)
        days.loc[days["calls"] == 0] = days.fillna(0)
        return days.groupby(self._recent["day"].dt.weekday).median()

    @cached_property
    def _planned(self) -> pd.DataFrame:
        """The plan on the weekdays of `_usual`, with zeros for its closed days."""
        days = pd.DataFrame({"day": pd.date_range(self.first_day, periods=7)})
        days = days.merge(self.plan.astype({"day": days["day"].dtype}), how="left").fillna(0)
        return days.set_index(days["day"].dt.weekday).loc[self._usual.index]

    @property
    def _name(self) -> str:
        last_day = self.first_day + timedelta(days=6)
        return f"The plan for {_days([self.since])} to {_days([last_day])}" if self.since else "The plan"

    def _against(self, planned: float, usual: float, basis: str = "offered") -> str:
        change = f"{abs(planned / usual - 1):.0%} {'more' if planned > usual else 'fewer'}"
        when = "on those days of" if self.since else "in"
        return f"{change} than the {usual:,.0f} {basis} {when} a recent week"

    def _calls(self) -> dict[str, Any]:
        planned, usual = self._planned["calls"].sum(), self._usual["calls"].sum()
        row = {"measure": "calls", "planned": planned, "recent": usual, "basis": "offered", "notes": None}
        if not _calls_differ(planned, usual):
            return row
        said = f"{self._name} is for {planned:,.0f} calls, {self._against(planned, usual)}"
        ordinary = ~self._planned["day"].dt.date.isin([*self.holidays, *self.closed_days])
        if not _calls_differ(self._planned["calls"][ordinary].sum(), self._usual["calls"][ordinary].sum()):
            return row | {"notes": Note("calls_explained", f"{said}, because of a holiday or closed day.")}
        latest = self._recent.groupby(self._recent["day"].dt.weekday)["calls"].last().sum()
        if _is_close(planned, latest):
            cause = f"it follows the latest week, which had {latest:,.0f}"
        elif _is_close(planned / usual, self._change_last_year()):
            cause = "calls changed in the same way at this time last year"
        else:
            return row | {"notes": Flag("calls_unexplained", f"{said}, for no known cause: check it first.")}
        return row | {"notes": Flag("calls_changed", f"{said}: {cause}.")}

    def _change_last_year(self) -> float:
        weeks = (self.past["day"] - pd.Timestamp(self.first_day - timedelta(weeks=52))).dt.days // 7
        means = self.past["calls"].groupby(weeks).mean()
        before = means.reindex(range(-RECENT_WEEKS, 0)).dropna()
        return float(means.get(0, np.nan) / before.median()) if before.any() else np.nan

    def _agents(self, measure: str, figure: str) -> dict[str, Any]:
        """Hours or the peak, against those on duty or, if they are unknown, those that were needed."""
        total = np.sum if figure == "hours" else np.max
        duty, needed = (
            float(total(self._usual[f"{kind}_{figure}"].to_numpy())) for kind in ("duty", "needed")
        )
        planned, has_duty = float(total(self._planned[measure].to_numpy())), duty > 0
        usual, basis = (duty, "on duty") if has_duty else (needed, "needed")
        row = {"measure": measure, "planned": planned, "recent": usual, "basis": basis, "notes": None}
        share, least = (LARGE_HOURS, _MIN_HOURS) if figure == "hours" else (LARGE_PEAK, _MIN_AGENTS)
        if not usual > 0 or abs(planned - usual) <= max(share * usual, least):
            return row
        what = "agent hours" if figure == "hours" else "agents at its peak"
        said = f"{self._name} has {planned:,.0f} {what}, {self._against(planned, usual, basis)}"
        cause = self._cause(planned / usual, share, needed / usual if has_duty else np.nan)
        if cause:
            return row | {"notes": Note(f"{figure}_explained", f"{said}: {cause}.")}
        return row | {"notes": Flag(f"{figure}_unexplained", f"{said}, for no known cause: check it first.")}

    def _cause(self, change: float, tolerance: float, need: float) -> str | None:
        """Why agents change by this factor. The recent `need`, as a factor too, is NaN without duty."""
        calls = self._planned["calls"].sum() / self._usual["calls"].sum()
        usual_work = self._usual["work_hours"].sum(skipna=False)
        work = self._planned["work_hours"].sum() / usual_work if usual_work > 0 else calls
        if _is_in_step(change, calls):
            return "it is in step with the calls"
        if _is_in_step(change, work):
            return "it is in step with the calls and their handle time"
        if change > 1 and self._planned["agent_hours"].sum() <= 1.5 * self._planned["open_hours"].sum():
            return "every open interval needs at least one whole agent"
        if np.isnan(need):
            return None
        misfit = abs(change / max(need * work, 1e-9) - 1)
        timed = self._recent.dropna(subset="in_time")
        if self.target_sl1 and timed["calls"].sum() and _is_close(work, 1):
            sl1 = timed["in_time"].sum() / timed["calls"].sum()
            if change < 1 and sl1 < self.target_sl1:
                return None  # fewer agents for the same work, although the target was missed
            if (change < 1) == (sl1 > self.target_sl1) and misfit <= 2 * tolerance:
                return f"recent weeks answered {sl1:.0%} in time, against a target of {self.target_sl1:.0%}"
        causes = {
            f"recent weeks had {'more' if need < 1 else 'fewer'} agents than the target needed": need,
            f"the calls bring {abs(work - 1):.0%} {'less' if work < 1 else 'more'} work": work,
        }
        named = [text for text, factor in causes.items() if (factor - 1) * np.sign(change - 1) > _CLOSE / 2]
        return ", and ".join(named) if named and misfit <= tolerance else None

    @cached_property
    def _usual_weekdays(self) -> set[int]:
        """The weekdays on which the team has lately been open; Monday is 0."""
        calls = self._usual["calls"]
        return set(calls.index[calls > _OPEN_DAY_SHARE * calls.max()])

    def _dates(self) -> dict[str, Any]:
        # The forecast itself says how it takes a holiday, unless the day is listed as closed.
        days = self._planned[~self._planned["day"].dt.date.isin(self.holidays.keys() - set(self.closed_days))]
        is_busy = self._planned["calls"] > _OPEN_DAY_SHARE * self._planned["calls"].max()
        lost = days.loc[(days["calls"] == 0) & days.index.isin(self._usual_weekdays), "day"]
        was_closed = (self._usual["calls"][days.index] == 0) & (days["calls"] >= _MIN_CALLS_DUE / 2)
        new = days.loc[is_busy[days.index] & was_closed, "day"]
        notes = []
        if len(lost):
            why = ", as listed in closed_days" if lost.dt.date.isin(self.closed_days).all() else ""
            notes.append(Flag("day_closed", f"No agents are planned for {_days(lost)}{why}."))
        if len(new):
            notes.append(
                Flag("day_opened", f"Agents are planned for {_days(new)}, which was usually closed.")
            )
        if flag := self._open_after_no_calls(days.loc[is_busy[days.index], "day"]):
            notes.append(flag)
        last_call = self.past.loc[self.past["calls"] > 0, "day"].max()
        if not self.since and (wait := (pd.Timestamp(self.first_day) - last_call).days) > 14:
            text = f"The last whole day with calls, {_days([last_call])}, is {wait} days before the plan."
            notes.append(Flag("old_data", text))
        counts = {"planned": int(is_busy.sum()), "recent": len(self._usual_weekdays)}
        return {"measure": "open_days", **counts, "basis": "offered", "notes": tuple(notes)}

    def _open_after_no_calls(self, planned: pd.Series) -> Flag | None:
        """One empty Friday may be a lost export or the start of a four-day week: only the reader knows."""
        unexplained = set(self.days_without_calls) - {*self.holidays, *self.closed_days}
        due = self._usual["calls"][planned.index]
        empty = sorted(day for day in unexplained if due.get(day.weekday(), 0) >= _MIN_CALLS_DUE)
        if self.since or not 0 < len(empty) <= _MAX_DAYS_DROPPED:
            return None
        return Flag(
            "day_in_doubt",
            f"No calls were answered on {_days(empty)}, yet agents are planned for "
            f"{_days(planned[sorted(day.weekday() for day in empty)])}: "
            "if you no longer open then, list such days in closed_days under [forecast].",
        )


def forecast_flag(
    scores: pd.DataFrame, day_error: float | None, four_week_error: float | None
) -> Flag | None:
    """A flag if the forecast has lately done clearly worse than the four-week average.

    Args:
        scores: The latest weeks' rows of `forecast_scores`, one for each week.
        day_error: The error of day totals when the method was tried on past weeks.
        four_week_error: The same for the four-week average.
    """
    scored = scores.dropna(subset=["wape", "four_week_wape"])
    trials = [("a day's", day_error, four_week_error)]
    if scored["offered"].sum():
        ours, plain = (
            np.average(scored[name], weights=scored["offered"]) for name in ("wape", "four_week_wape")
        )
        trials.insert(0, ("an interval's", ours, plain))
    for whose, ours, plain in trials:
        if ours is not None and plain is not None and ours > max(_NOTABLY_WORSE * plain, plain + 0.01):
            return Flag(
                "forecast_worse",
                f"The forecast has lately done worse than a plain four-week average: it missed {whose} calls "
                f"by {ours:.0%}, against {plain:.0%}.",
            )
    return None


def _calls_differ(planned: float, usual: float) -> bool:
    return bool(abs(planned - usual) > max(LARGE_CALLS * usual, _MIN_SDS * np.sqrt(max(planned, usual))))


def _is_in_step(change: float, load: float) -> bool:
    """Agents follow the load in proportion or, in a small team, as slowly as its square root."""
    low, high = sorted([load, np.sqrt(load)])
    return not _is_close(load, 1) and bool((1 - _CLOSE) * low <= change <= (1 + _CLOSE) * high)


def _is_close(value: float, other: float) -> bool:
    return bool(abs(value - other) <= _CLOSE * other)


def _days(days: Collection[date]) -> str:
    return ", ".join(f"{day:%a} {day.day} {day:%b}" for day in days)
