"""Reads the latest teams and estimates back from the warehouse."""

import json
from typing import Any, Literal

from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate import Estimate
from ccstats.estimate.callers.call_flow import stored_flow
from ccstats.plan import TeamModel
from ccstats.plan.bounds import within_bounds
from ccstats.queueing import Balking, CallFlow, Exponential, Hyperexponential, Patience, StepHazard
from ccstats.sql_scripts import run_script

_LAWS: dict[str, type[Patience]] = {
    "exponential": Exponential,
    "balking": Balking,
    "hyperexponential": Hyperexponential,
    "step_hazard": StepHazard,
}
_REASONS = {
    "patience_model": "patience_reason",
    "aht_s": "aht_reason",
    "redial_probability": "redial_reason",
    "within_z": "within_reason",
    "total_z": "total_reason",
}


def teams(connection: DuckDBPyConnection) -> dict[str, tuple[str, ...]]:
    """Each team's queues. `(all)` is a key only if it is the one team."""
    rows = connection.execute(
        "SELECT team, list(queue ORDER BY queue) FROM teams GROUP BY team ORDER BY team"
    )
    return {team: tuple(queues) for team, queues in rows.fetchall()}


def estimates(connection: DuckDBPyConnection, scope: Literal["queue", "team"]) -> dict[str, TeamModel]:
    """The callers, handle times and peakedness of every team or every queue, and of `(all)`."""
    members = teams(connection)
    names = list(members) if scope == "team" else [queue for queues in members.values() for queue in queues]
    names = [*names, WHOLE_CENTRE] if names else []
    rows = records(run_script(connection, "analysis/estimates", scope=scope, names=names))
    return {row["name"]: within_bounds(_model(row)) for row in rows}


def inputs_by_queues(connection: DuckDBPyConnection) -> dict[tuple[str, ...], TeamModel]:
    """The estimates of every queue, every team and `(all)`, by the sorted queues that each stands for."""
    members = teams(connection)
    members[WHOLE_CENTRE] = tuple(sorted(queue for queues in members.values() for queue in queues))
    by_queue = {(queue,): model for queue, model in estimates(connection, "queue").items()}
    return by_queue | {members[team]: model for team, model in estimates(connection, "team").items()}


def records(cursor: DuckDBPyConnection) -> list[dict[str, Any]]:
    """A query's rows by column name. Unlike in a data frame, NULL stays None."""
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor.fetchall()]


def _model(row: dict[str, Any]) -> TeamModel:
    # A figure that has neither a value nor a reason comes from a part that failed.
    row = row | {
        reason: "it could not be estimated"
        for value, reason in _REASONS.items()
        if row[value] is None and row[reason] is None
    }
    law, delay_s = row["patience_model"], row["redial_delay_s"]
    no_delay_reason = None if delay_s else row["redial_reason"] or "no redials were found"
    return TeamModel(
        name=row["name"],
        call_flow=stored_flow(row["flow"], row["exits"] or ()) if row["flow"] else CallFlow(),
        sources={} if row["flow"] and row["flow"]["ring_s"] is not None else {"call_flow": "not in the data"},
        patience=_LAWS[law](**json.loads(row["patience"])) if law else None,
        patience_cv=row["patience_cv"] or 0,
        patience_reason=row["patience_reason"],
        aht_s=Estimate(row["aht_s"], row["aht_se_s"], row["aht_reason"]),
        handle_cv=Estimate(row["handle_cv"], reason=row["aht_reason"]),
        redial_probability=Estimate(
            row["redial_probability"], row["redial_probability_se"], row["redial_reason"]
        ),
        redial_delay_s=Estimate(delay_s, row["redial_delay_se_s"], no_delay_reason),
        redial_delays=tuple(row["delays"] or ()),
        peakedness=Estimate(row["within_z"], row["within_z_se"], row["within_reason"]),
        total_peakedness=Estimate(row["total_z"], row["total_z_se"], row["total_reason"]),
    )
