"""Looks for a change of operations that each team's own data supports."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.queueing import NoAbandonment, Targets
from ccstats.queueing.operations import best_blend, blend
from ccstats.queueing.operations.announcements import announcement_rules
from ccstats.queueing.operations.blending import MEASURES
from ccstats.queueing.operations.inputs import MAX_AGENTS, MAX_DURATION_S

from .. import fitted, usual_hours
from ..context import Context

QUANTILE = 0.8
# How far an announcement's coverage may fall short of the quantile, and how much cost it must save.
_COVERAGE_MISS, _LEAST_SAVING = 0.05, 0.1
_LEAST_WAIT_S, _FEWEST_CALLS = 60, 500
# An hour is spare if it beat the target by this much in each of this many weeks.
_SPARE_MARGIN, _FEWEST_WEEKS = 0.05, 3
_FEWEST_CALLS_AN_HOUR, _LEAST_FREED_HOURS = 20, 1


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    rows = [
        *_announcements(connection),
        *_blends(connection, blend_targets(context.settings.targets.limits())),
    ]
    return {"suggestions": pd.DataFrame(rows).convert_dtypes()}


def blend_targets(limits: dict[str, float]) -> Targets:
    """Blending knows one service level, sl1. It is the strictest, so it stands in for the others."""
    levels = [limit for name, limit in limits.items() if name == "sl1" or name not in MEASURES]
    return Targets(**{name: limits.get(name) for name in MEASURES} | {"sl1": max(levels, default=None)})


def _announcements(connection: DuckDBPyConnection) -> list[dict[str, Any]]:
    """Teams with long waits, and a rule that keeps its promise and clearly beats one message for everyone."""
    best = connection.execute(
        f"""
        SELECT team, 'announce' AS kind, calls, rule, by_priority, coverage, mean_coverage, starts_per_hour
        FROM (
            SELECT
                *, max(coverage) FILTER (rule = 'mean') OVER alike AS mean_coverage,
                max(cost_s) FILTER (rule = 'fixed') OVER alike AS fixed_cost_s
            FROM announcement_score WHERE quantile = {QUANTILE}
            WINDOW alike AS (PARTITION BY team, by_priority)
        )
        WHERE rule IN ('erlang', 'normal', 'robust') AND coverage >= quantile - {_COVERAGE_MISS}
            AND cost_s <= {1 - _LEAST_SAVING} * fixed_cost_s AND saving_se IS NOT NULL
            AND mean_wait_s >= {_LEAST_WAIT_S} AND calls >= {_FEWEST_CALLS} AND starts_per_hour > 0
        QUALIFY row_number() OVER (PARTITION BY team ORDER BY cost_s, rule, by_priority) = 1
        ORDER BY team
        """
    ).df()
    rows: list[dict[str, Any]] = best.to_dict("records")
    for row in rows:
        heard_s = announcement_rules([0, 4], row["starts_per_hour"] / 3600, 0, QUANTILE)[row["rule"]]
        row["first_in_line_s"], row["fifth_in_line_s"] = heard_s
    return rows


def _blends(connection: DuckDBPyConnection, targets: Targets) -> Iterator[dict[str, Any]]:
    """Each team's hour of the week with the most room for other work, at its worst over the latest weeks."""
    [(tau_s, minutes)] = connection.execute(
        "SELECT tau_s, interval_minutes FROM workspace_settings"
    ).fetchall()
    if targets.sl1 is None or 60 % minutes:  # longer intervals do not show a single hour
        return
    inputs, wrap_s = fitted.all_inputs(connection), usual_hours.unlogged_wrap_s(connection)
    aht_s = {team: known.aht_s.or_else(math.nan) + wrap_s.get(team, 0) for team, known in inputs.items()}
    hours = usual_hours.recent_hours(connection, fitted.teams(connection))
    for hour in _spare_hours(hours, aht_s, targets.sl1).to_dict("records"):
        load = hour["peak"], hour["aht_s"], int(hour["agents"])
        model = {"patience": inputs[hour["team"]].patience or NoAbandonment(), "tau_s": tau_s}
        best = best_blend(*load, targets, **model).fixed
        freed_hours = best.emails_per_hour * hour["aht_s"] / 3600
        # A model that is rosier than the hour really was would overstate the room.
        is_rosy = blend(*load, 0, **model).sl1 > hour["observed_sl1"] + _SPARE_MARGIN
        if freed_hours >= _LEAST_FREED_HOURS and not is_rosy:
            yield {
                **{
                    name: hour[name]
                    for name in ("team", "weekday", "hour", "weeks", "agents", "observed_sl1")
                },
                "kind": "blend",
                "calls": round(hour["calls"]),
                "threshold": best.threshold,
                "freed_hours": freed_hours,
                "predicted_sl1": best.sl1,
            }


def _spare_hours(recent: pd.DataFrame, aht_s: dict[str, float], target_sl1: float) -> pd.DataFrame:
    hours = (
        recent.astype({"sl1": float})
        .assign(agents=recent["agents"].astype(float).fillna(0).round(6) // 1)
        .groupby(["team", "weekday", "hour"], as_index=False)
        .agg(
            weeks=("sl1", "count"),
            observed_sl1=("sl1", "min"),
            calls=("calls_per_hour", "sum"),
            peak=("calls_per_hour", "max"),
            agents=("agents", "min"),
        )
    )
    hours["aht_s"] = hours["team"].map(aht_s).astype(float)
    hours["idle"] = hours["agents"] - hours["peak"] * hours["aht_s"] / 3600
    spare = hours[
        (hours["weeks"] >= _FEWEST_WEEKS)
        & (hours["observed_sl1"] >= target_sl1 + _SPARE_MARGIN)
        & (hours["calls"] >= _FEWEST_CALLS_AN_HOUR * hours["weeks"])
        & (hours["idle"] > _LEAST_FREED_HOURS)
        & (hours["agents"] <= MAX_AGENTS)
        & hours["aht_s"].between(1, MAX_DURATION_S)
    ]
    return spare.sort_values("idle", ascending=False, kind="stable").drop_duplicates("team")
