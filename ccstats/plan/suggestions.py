"""Changes of operations that a team's own data supports."""

from typing import Any

import pandas as pd

from ccstats.queueing import NoAbandonment, Targets
from ccstats.queueing.operations import best_blend, blend
from ccstats.queueing.operations.announcements import announcement_rules
from ccstats.queueing.operations.blending import BLEND_MEASURES
from ccstats.queueing.operations.inputs import MAX_AGENTS, MAX_DURATION_S

from .team_model import TeamModel

QUANTILE = 0.8
# How far an announcement's coverage may fall short of the quantile, and how much cost it must save.
_COVERAGE_MISS, _MIN_SAVING = 0.05, 0.1
_MIN_WAIT_S, _MIN_CALLS = 60, 500
# An hour is spare if it beat the target by this much in each of this many weeks.
_SPARE_MARGIN, _MIN_WEEKS = 0.05, 3
_MIN_CALLS_AN_HOUR, _MIN_FREED_HOURS = 20, 1


def suggest_announcement(scores: pd.DataFrame) -> dict[str, Any] | None:
    """For a team with long waits: the rule that keeps its promise and clearly beats one message for everyone.

    `scores` are the team's rows of `announcement_score` at `QUANTILE`.
    """

    def of_rule(rule: str, column: str) -> pd.Series:
        return scores[column].where(scores["rule"] == rule).groupby(scores["by_priority"]).transform("max")

    good = scores.assign(mean_coverage=of_rule("mean", "coverage"))[
        scores["rule"].isin(["erlang", "normal", "robust"])
        & (scores["coverage"] >= QUANTILE - _COVERAGE_MISS)
        & (scores["cost_s"] <= (1 - _MIN_SAVING) * of_rule("fixed", "cost_s"))
        & scores["saving_se"].notna()
        & (scores["mean_wait_s"] >= _MIN_WAIT_S)
        & (scores["calls"] >= _MIN_CALLS)
        & (scores["starts_per_hour"] > 0)
    ]
    if good.empty:
        return None
    best = good.sort_values(["cost_s", "rule", "by_priority"]).iloc[0]
    first_s, fifth_s = announcement_rules([0, 4], best["starts_per_hour"] / 3600, 0, QUANTILE)[best["rule"]]
    figures = best[["team", "calls", "rule", "by_priority", "coverage", "mean_coverage", "starts_per_hour"]]
    return {"kind": "announce", **figures, "first_in_line_s": first_s, "fifth_in_line_s": fifth_s}


def blend_targets(targets: Targets) -> Targets:
    """Blending knows one service level, sl1. It is the strictest, so it stands in for the others."""
    limits = targets.limits()
    levels = [limit for name, limit in limits.items() if name == "sl1" or name not in BLEND_MEASURES]
    return Targets(**{name: limits.get(name) for name in BLEND_MEASURES} | {"sl1": max(levels, default=None)})


def suggest_blend(team: TeamModel, recent_hours: pd.DataFrame) -> dict[str, Any] | None:
    """The hour of the week with the most room for other work, taken at its worst over the latest weeks."""
    if team.queue_targets:  # blending sees one queue, so it could not keep them
        return None
    targets, aht_s = blend_targets(team.targets), team.aht_s.or_else(0) + team.unlogged_wrap_s
    if targets.sl1 is None or team.aht_s.value is None or not 1 <= aht_s <= MAX_DURATION_S:
        return None
    spare = _spare_hours(recent_hours, aht_s, targets.sl1)
    if spare.empty:
        return None
    hour = spare.loc[spare["idle"].idxmax()]
    load = hour["peak"], aht_s, int(hour["agents"])
    model: dict[str, Any] = {"patience": team.patience or NoAbandonment(), "tau_s": team.tau_s}
    best = best_blend(*load, targets, **model).fixed
    freed_hours = best.emails_per_hour * aht_s / 3600
    # A model that gives better service than the hour really had would overstate the room.
    is_optimistic = blend(*load, 0, **model).sl1 > hour["observed_sl1"] + _SPARE_MARGIN
    if freed_hours < _MIN_FREED_HOURS or is_optimistic:
        return None
    return {
        "team": team.name,
        "kind": "blend",
        **hour[["weekday", "hour", "weeks", "agents", "observed_sl1"]],
        "calls": round(hour["calls"]),
        "threshold": best.threshold,
        "freed_hours": freed_hours,
        "predicted_sl1": best.sl1,
    }


def _spare_hours(recent: pd.DataFrame, aht_s: float, target_sl1: float) -> pd.DataFrame:
    hours = (
        recent.astype({"sl1": float})
        .assign(agents=recent["agents"].astype(float).fillna(0).round(6) // 1)
        .groupby(["weekday", "hour"], as_index=False)
        .agg(
            weeks=("sl1", "count"),
            observed_sl1=("sl1", "min"),
            calls=("calls_per_hour", "sum"),
            peak=("calls_per_hour", "max"),
            agents=("agents", "min"),
        )
    )
    hours["idle"] = hours["agents"] - hours["peak"] * aht_s / 3600
    return hours[
        (hours["weeks"] >= _MIN_WEEKS)
        & (hours["observed_sl1"] >= target_sl1 + _SPARE_MARGIN)
        & (hours["calls"] >= _MIN_CALLS_AN_HOUR * hours["weeks"])
        & (hours["idle"] > _MIN_FREED_HOURS)
        & (hours["agents"] <= MAX_AGENTS)
    ]
