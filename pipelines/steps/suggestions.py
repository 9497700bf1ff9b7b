"""Looks for a change of operations that each team's own data supports."""

import math
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats.queueing import NoAbandonment, Targets
from ccstats.queueing.operations import best_blend, blend
from ccstats.queueing.operations.announcements import announcement_rules
from ccstats.queueing.operations.blending import MEASURES
from ccstats.queueing.operations.inputs import MOST_AGENTS

from ..context import Context
from . import fitted, usual_hours

QUANTILE = 0.8
# How far an announcement's coverage may miss the quantile, and how much cost it must save.
_COVERAGE_MISS, _LEAST_SAVING = 0.05, 0.1
_LEAST_WAIT_S, _FEWEST_CALLS = 60, 500
# An hour is spare if it beat the target by this much in each of this many weeks.
_SPARE_MARGIN, _FEWEST_WEEKS = 0.05, 3
_FEWEST_CALLS_AN_HOUR, _LEAST_FREED_HOURS = 20, 1


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    rows, inputs = _announcements(connection), fitted.all_inputs(connection)
    targets = blend_targets(context.settings.targets.limits())
    for team, queues in fitted.teams(connection).items():
        if spare := _spare_hour(connection, queues, inputs[team], targets):
            rows.append({"team": team, "kind": "blend", **spare})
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
        WHERE rule IN ('erlang', 'normal', 'robust') AND abs(coverage - quantile) <= {_COVERAGE_MISS}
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


def _spare_hour(
    connection: DuckDBPyConnection, queues: tuple[str, ...], inputs: fitted.Inputs, targets: Targets
) -> dict[str, Any] | None:
    """The hour of the week with the most room for other work, at its worst over the latest weeks."""
    if inputs.aht_s.value is None or not inputs.aht_s.value >= 1 or targets.sl1 is None:
        return None
    aht_s = inputs.aht_s.value + usual_hours.unlogged_wrap_s(connection, inputs.name)
    hours = (
        usual_hours.recent_hours(connection, inputs.name, queues)
        .astype({"sl1": float, "agents": float})
        .fillna({"agents": 0})
        .groupby(["weekday", "hour"], as_index=False)
        .agg(
            weeks=("sl1", "count"),
            observed_sl1=("sl1", "min"),
            calls=("calls_per_hour", "sum"),
            peak=("calls_per_hour", "max"),
            agents=("agents", "min"),
        )
    )
    hours["idle"] = hours["agents"] // 1 - hours["peak"] * aht_s / 3600
    spare = hours[
        (hours["weeks"] >= _FEWEST_WEEKS)
        & (hours["observed_sl1"] >= targets.sl1 + _SPARE_MARGIN)
        & (hours["calls"] >= _FEWEST_CALLS_AN_HOUR * hours["weeks"])
        & (hours["idle"] > _LEAST_FREED_HOURS)
        & (hours["agents"] <= MOST_AGENTS)
    ]
    if spare.empty:
        return None
    hour = spare.loc[spare["idle"].idxmax()]
    [(tau_s,)] = connection.execute("SELECT tau_s FROM workspace_settings").fetchall()
    load = hour["peak"], aht_s, math.floor(hour["agents"])
    model = {"patience": inputs.patience or NoAbandonment(), "tau_s": tau_s}
    best = best_blend(*load, targets, **model).fixed
    freed_hours = best.emails_per_hour * aht_s / 3600
    # A model that is rosier than the hour really was would overstate the room.
    is_rosy = blend(*load, 0, **model).sl1 > hour["observed_sl1"] + _SPARE_MARGIN
    if is_rosy or freed_hours < _LEAST_FREED_HOURS:
        return None
    return {
        **hour[["weekday", "hour", "weeks", "observed_sl1"]],
        "calls": round(hour["calls"]),
        "agents": load[-1],
        "threshold": best.threshold,
        "freed_hours": freed_hours,
        "predicted_sl1": best.sl1,
    }
