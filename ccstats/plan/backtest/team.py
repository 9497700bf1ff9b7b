"""One team's backtest: what each past week's model may know, the scores, and the agents that were needed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.estimate import Estimate, PatienceEstimate, planning_peakedness
from ccstats.estimate.behaviour import MAX_UNTIMED_HANG_UPS
from ccstats.estimate.callers.call_flow import fit_call_flow
from ccstats.estimate.callers.count_patience import with_count_patience, with_reported_waits
from ccstats.estimate.callers.lead_in import waits_until_offered
from ccstats.notes import Note
from ccstats.queueing import CallFlow, Exponential

from ..configured import Configured
from ..service_model import Calibration
from ..team_model import TeamModel
from .scores import score
from .weekly import MODELS, backtest

# Unless configured, the weeks are cut to about this many intervals with calls, over all teams.
_MAX_INTERVALS = 30_000
_MIN_WEEKS, _MAX_WEEKS = 4, 52
_MIN_EARLIER_CALLS = 100
_DAY_S = 86400
_EPOCH = pd.Timestamp(0)


@dataclass(frozen=True, kw_only=True)
class TeamHistory:
    """One team's past. The weeks to predict begin at `first_week`; the frames reach further back."""

    team: TeamModel
    """As it is known today. Only the review of staffing, which is hindsight, may use its estimates."""
    intervals: pd.DataFrame
    interval_s: float
    waits: pd.DataFrame
    counts: pd.DataFrame
    """The rows of interval reports, as `fit_count_patience` takes them, with their `week`."""
    peakedness_days: pd.DataFrame
    first_week: pd.Timestamp
    no_duty_reason: str | None
    fit_patience: Callable[[pd.DataFrame], PatienceEstimate]
    configured: Configured
    calls: pd.DataFrame | None = None
    """Single calls, as `fit_call_flow` takes them, with their `day` counted from 1970."""

    def model_before(self, week: pd.Timestamp) -> TeamModel | None:
        """The team as it was known when the week began; None if too little was."""
        earlier = self.intervals[self.intervals["week"] < week]
        timed = earlier[earlier["aht_s"].notna()]
        if earlier["offered"].sum() < _MIN_EARLIER_CALLS:
            return None
        aht_s = Estimate(None)
        if timed["offered"].sum() >= _MIN_EARLIER_CALLS:
            aht_s = Estimate(float(np.average(timed["aht_s"], weights=timed["offered"])))
        waits = self.waits[self.waits["week"] < week]
        counts = self.counts[self.counts["week"] < week]
        hang_ups = (earlier["offered"] * earlier["observed_sl7"]).sum()
        untimed = hang_ups - waits["abandoned"].sum() - counts["abandoned"].sum()
        # The waits of those who stayed, without those of the callers who left, make callers seem patient.
        usable = waits.iloc[:0] if untimed > MAX_UNTIMED_HANG_UPS * waits["abandoned"].sum() else waits
        flow = CallFlow()
        if self.calls is not None:
            fit = fit_call_flow(self.calls.iloc[: np.searchsorted(self.calls["day"], (week - _EPOCH).days)])
            flow, usable = fit.flow, waits_until_offered(usable, fit.lead_in)
        patience = with_count_patience(self.fit_patience(usable), counts, self.team.tau_s)
        exponential = patience.fits["exponential"].law if patience.fits else None
        known = TeamModel(
            interval_s=self.interval_s,
            tau_s=self.team.tau_s,
            short_s=self.team.short_s,
            aht_s=aht_s,
            call_flow=flow,
            # The order of service is a rule of the ACD, which its manager knew at the time.
            priorities=self.team.priorities,
            priority_shares=self.team.priority_shares,
            patience=patience.patience,
            patience_cv=(patience.count_cv or patience.abandoned**-0.5) if patience.chosen else 0,
            exponential_patience=exponential if isinstance(exponential, Exponential) else None,
            peakedness=planning_peakedness(
                self.peakedness_days[self.peakedness_days["day"] < week], first_attempts=True
            ),
        )
        known = self.configured.fill(known, with_reported_waits(waits, counts), hang_ups)
        return known if known.aht_s.value else None


@dataclass(frozen=True)
class TeamBacktest:
    predictions: pd.DataFrame
    choices: pd.DataFrame
    review: pd.DataFrame
    reason: Note | None
    """Why there are no predictions."""


def first_week_to_predict(intervals: pd.DataFrame, weeks: int | None) -> pd.Timestamp:
    """From every team's intervals. Without `weeks`, a centre with very many teams gets fewer."""
    busiest_week = (intervals["offered"] > 0).groupby(intervals["week"]).sum().max()
    count = weeks or int(np.clip(_MAX_INTERVALS // max(1, busiest_week), _MIN_WEEKS, _MAX_WEEKS))
    return intervals["week"].drop_duplicates().sort_values().iloc[-count:].min()


def with_duty(intervals: pd.DataFrame, duty: pd.DataFrame) -> pd.DataFrame:
    """Adds the agents on duty, and their handle time. Where they are unknown, the logged one is taken."""
    rows = intervals.merge(duty, on=["team", "interval_start"], how="left")
    logged_aht_s = rows["logged_aht_s"].where(rows["agents"].isna())
    return rows.assign(aht_s=rows["aht_s"].fillna(logged_aht_s).clip(lower=1))


def backtest_team(history: TeamHistory) -> TeamBacktest:
    recent = history.intervals[history.intervals["week"] >= history.first_week]
    staffed = recent[recent["agents"].notna()]
    reason = None
    if history.interval_s >= _DAY_S:
        # A day must not be staffed, or calibrated, as if it were flat.
        reason, recent = Note("daily_totals", "daily totals do not show when calls came"), recent[:0]
    elif recent[["observed_sl1", "observed_sl7"]].isna().all(axis=None):
        reason = Note(
            "no_outcomes", "the data has neither waits nor abandoned calls to compare predictions with"
        )
    elif staffed.empty and history.no_duty_reason:
        reason = Note("no_agents", history.no_duty_reason)
    weeks = [] if reason else staffed["week"].unique()
    result = backtest(staffed, {week: model for week in weeks if (model := history.model_before(week))})
    if result.predictions.empty and not reason:
        needs = f"an earlier week with {_MIN_EARLIER_CALLS} calls and their handle times"
        reason = Note("no_earlier_week", f"the models need {needs}")
    choice = result.choices.iloc[-1].to_dict() if len(result.choices) else None
    review = _review(replace(history.team, **chosen_model(choice)), recent, history.interval_s)
    return TeamBacktest(result.predictions, result.choices, review, reason)


def chosen_model(choice: Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields of a `TeamModel` that a row of `model_choice` sets."""
    if choice is None:
        return {"backtest_choice": None, "calibration": Calibration()}
    mean_s = choice["mean_patience_s"]
    return {
        "backtest_choice": choice["model"],
        "calibration": Calibration(
            choice["load_factor"], choice["variability_factor"], choice["slope_factor"], choice["odds_factor"]
        ),
        "exponential_patience": Exponential(mean_s) if pd.notna(mean_s) else None,
    }


def _review(team: TeamModel, recent: pd.DataFrame, interval_s: float) -> pd.DataFrame:
    """The agents that each interval needed. Calls that came while nobody was on duty count too."""
    rows = recent[(recent["offered"] > 0) | (recent["agents"] > 0)].assign(needed=np.nan)
    if usual_aht_s := team.aht_s.value:
        rows["needed"] = team.needed_agents(
            rows["offered"].to_numpy(float) * 3600 / interval_s,
            rows["aht_s"].fillna(usual_aht_s).to_numpy(float),
            interval_s,
        )
    return rows[["interval_start", "offered", "agents", "needed", "occupancy"]]


def score_teams(predictions: pd.DataFrame, reasons: Mapping[str, Note | None]) -> pd.DataFrame:
    """The rows of `backtest_score`. `reasons` has every team, and why any has no predictions."""
    scored = dict(list(predictions[predictions["scored"].astype(bool)].groupby(["team", "model"])))
    if reasons:
        reasons = {WHOLE_CENTRE: next(iter(reasons.values())), **reasons}
    rows = []
    for team, reason in reasons.items():
        for model in MODELS:
            row: dict[str, Any] = {"days": 0, "intervals": 0, "calls": 0, "reason": reason}
            if (team, model) in scored:
                row = dict(score(scored[team, model]))
                if scored[team, model]["predicted_sl1"].isna().all():
                    row["reason"] = Note(
                        "no_patience", "the weeks before did not show how long callers will wait"
                    )
            rows.append({"team": team, "model": model, **row})
    return pd.DataFrame(rows)
