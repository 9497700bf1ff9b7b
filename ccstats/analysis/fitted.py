"""Reads the latest estimates and forecasts back from the warehouse, for the steps that use them."""

import json
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.estimate.uncertainty import Estimate
from ccstats.queueing import Balking, Exponential, Hyperexponential, Patience, StepHazard

Scope = Literal["queue", "team"]

_LAWS: dict[str, type[Patience]] = {
    "exponential": Exponential,
    "balking": Balking,
    "hyperexponential": Hyperexponential,
    "step_hazard": StepHazard,
}


@dataclass(frozen=True)
class Inputs:
    """What a model needs to know of a queue or team. A reason beside a value is a caveat."""

    name: str
    patience: Patience | None
    patience_cv: float | None
    """The relative standard error of the rate at which callers hang up."""
    patience_reason: str | None
    aht_s: Estimate
    handle_cv: Estimate
    redial_probability: Estimate
    redial_delay_s: Estimate
    peakedness: Estimate
    """Bursts within an interval: for a model that knows or draws each interval's volume."""
    total_peakedness: Estimate
    """With the noise from one interval to the next as well: for a model that does neither."""


def teams(connection: DuckDBPyConnection) -> dict[str, tuple[str, ...]]:
    """Each team's queues. `(all)` is a key only if it is the one team."""
    rows = connection.execute(
        "SELECT team, list(queue ORDER BY queue) FROM teams GROUP BY team ORDER BY team"
    )
    return {team: tuple(queues) for team, queues in rows.fetchall()}


def all_inputs(connection: DuckDBPyConnection, scope: Scope = "team") -> dict[str, Inputs]:
    """Of every team or every queue, and of `(all)`."""
    cursor = connection.execute(
        "FROM caller_behaviour LEFT JOIN planning_peakedness USING (scope, name) WHERE scope = ? ORDER BY 2",
        [scope],
    )
    columns = [column[0] for column in cursor.description]
    rows = (dict(zip(columns, row, strict=True)) for row in cursor.fetchall())
    return {row["name"]: _inputs(row) for row in rows}


def inputs_by_queues(connection: DuckDBPyConnection) -> dict[tuple[str, ...], Inputs]:
    """Of every queue, every team and `(all)`, by the sorted queues that each stands for."""
    members = teams(connection)
    members[WHOLE_CENTRE] = tuple(sorted(queue for queues in members.values() for queue in queues))
    by_queue = {(queue,): inputs for queue, inputs in all_inputs(connection, "queue").items()}
    return by_queue | {members[team]: inputs for team, inputs in all_inputs(connection, "team").items()}


def team_inputs(connection: DuckDBPyConnection, team: str) -> Inputs:
    return _one(connection, "team", team)


def queue_inputs(connection: DuckDBPyConnection, queue: str) -> Inputs:
    return _one(connection, "queue", queue)


def planned_week(connection: DuckDBPyConnection) -> date | None:
    """The first day of the first whole week after the data; None without a forecast."""
    [(week,)] = connection.execute("SELECT min(week) FROM team_forecast WHERE weeks_ahead = 1").fetchall()
    return week


def team_forecast(connection: DuckDBPyConnection, team: str | None, *, weeks_ahead: int = 1) -> pd.DataFrame:
    """One week's open intervals in time order, with counts per interval. `None` stands for every team."""
    return _forecast(connection, "team_forecast", "team", team, weeks_ahead)


def queue_forecast(
    connection: DuckDBPyConnection, queue: str | None, *, weeks_ahead: int = 1
) -> pd.DataFrame:
    return _forecast(connection, "forecast", "queue", queue, weeks_ahead)


def _forecast(
    connection: DuckDBPyConnection, table: str, scope: Scope, name: str | None, weeks_ahead: int
) -> pd.DataFrame:
    return connection.execute(
        f"FROM {table} WHERE {scope} = coalesce(?, {scope}) AND weeks_ahead = ? ORDER BY 1, interval_start",
        [name, weeks_ahead],
    ).df()


def _one(connection: DuckDBPyConnection, scope: Scope, name: str) -> Inputs:
    known = all_inputs(connection, scope)
    if name not in known:
        remedy = f"Use one of: {', '.join(known)}." if known else "Run `ccstats estimate` first."
        raise InputError(f"There are no estimates for the {scope} {name!r}. {remedy}")
    return known[name]


def _inputs(row: dict[str, Any]) -> Inputs:
    model, handle_cv, delay_s = row["patience_model"], row["handle_cv"], row["redial_delay_s"]
    return Inputs(
        name=row["name"],
        patience=_LAWS[model](**json.loads(row["patience"])) if model else None,
        patience_cv=row["patience_cv"],
        patience_reason=row["patience_reason"],
        aht_s=Estimate(row["aht_s"], row["aht_se_s"], row["aht_reason"]),
        handle_cv=Estimate(handle_cv, reason=row["aht_reason"]),
        redial_probability=Estimate(
            row["redial_probability"], row["redial_probability_se"], row["redial_reason"]
        ),
        redial_delay_s=Estimate(
            delay_s,
            row["redial_delay_se_s"],
            None if delay_s else row["redial_reason"] or "no redials were found",
        ),
        peakedness=Estimate(row["within_z"], row["within_z_se"], row["within_reason"]),
        total_peakedness=Estimate(row["total_z"], row["total_z_se"], row["total_reason"]),
    )
