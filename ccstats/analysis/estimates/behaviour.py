"""Estimates the call flow, patience, handle times and redials of each queue and team, and of them all."""

import json
from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.estimate.agents.handle_time import HandleTimeFit
from ccstats.estimate.behaviour import (
    ARRIVAL_WEEKS,
    FULL_ID_SHARE,
    BehaviourFit,
    assumed_behaviour,
    fit_behaviour,
    share_with_ids,
)
from ccstats.estimate.callers import redials
from ccstats.estimate.callers.call_flow import CallFlowFit, fit_call_flow, pooled_call_flow
from ccstats.estimate.callers.count_patience import ONLY_EXPONENTIAL
from ccstats.estimate.callers.lead_in import waits_until_offered
from ccstats.estimate.callers.patience import MODELS, PatienceEstimate
from ccstats.notes import Note
from ccstats.queueing import Balking, Exponential, Hyperexponential
from ccstats.sql_scripts import run_script

from ..context import Context
from ..groups import Groups, Queues, rows_of, stacked
from . import observations
from .single_calls import single_calls


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """Each queue's fits, and in `caller_behaviour` what plans assume of each queue and team."""
    settings, groups = context.settings.estimate, Groups.read(connection)
    since = observations.first_day(connection, settings.history_weeks)
    _, minutes = observations.clock(connection)
    [(tau_s,)] = connection.execute("SELECT tau_s FROM workspace_settings").fetchall()
    totals = run_script(connection, "analysis/call_totals", since=since).df().set_index("queue")
    recent = observations.first_day(connection, min(settings.history_weeks, ARRIVAL_WEEKS))
    calls = single_calls(
        connection, groups.queues.get(WHOLE_CENTRE, ()), recent, observations.last_day(connection)
    )
    teams = groups.real_teams
    flows = context.map_teams(
        fit_call_flow,
        {team: calls(queues) for team, queues in teams.items()},
        instead=lambda own, _: fit_call_flow(own[:0]),
    )
    waits = rows_of(_until_offered(observations.waits(connection, settings), teams, flows))
    handle_times = rows_of(run_script(connection, "analysis/handle_times", since=since).df())
    gaps = rows_of(redial_gaps(connection, since, int(totals["identified"].get(WHOLE_CENTRE, 0))))
    counts = rows_of(run_script(connection, "analysis/counted_intervals", since=since).df())

    def task(queues: Queues) -> Callable[[], BehaviourFit]:
        own_totals = totals.loc[list(queues)].sum().to_dict()
        # A redial may reach any of a team's queues.
        needs_times = queues in groups.teams.values() and (share_with_ids(own_totals) or 0) < FULL_ID_SHARE
        return partial(
            fit_behaviour,
            waits=waits(queues),
            handle_times=handle_times(queues),
            gaps=gaps(queues),
            counts=counts(queues),
            totals=own_totals,
            interval_s=60 * minutes,
            tau_s=tau_s,
            longest_handle_s=settings.longest_handle_s,
            with_curve=queues in groups.queues.values(),
            calls=calls(queues) if needs_times else None,
            model=settings.patience_model,
            method=settings.patience_method,
            balk_s=settings.balk_s,
        )

    fits = groups.map(context, task, instead=_no_fit)
    assumed, delays = [], []
    for scope, names in groups.scopes.items():
        for name, queues in names.items():
            team, centre = groups.teams[groups.team_of(queues)], groups.teams[WHOLE_CENTRE]
            row = assumed_behaviour(fits[queues], fits[team], fits[centre])
            law = row["patience"] and json.dumps(asdict(row["patience"]))
            delays += [(scope, name, *phase) for phase in row.pop("redial_delays")]
            assumed.append(row | {"scope": scope, "name": name, "patience": law})

    def by_queue(rows: Callable[[BehaviourFit], Any]) -> pd.DataFrame:
        return stacked("queue", {name: rows(fits[queues]) for name, queues in groups.queues.items()})

    return {
        "patience_curve": by_queue(lambda fit: fit.patience_curve),
        "patience_fit": by_queue(lambda fit: _patience_rows(fit.patience)),
        "patience_steps": by_queue(lambda fit: fit.patience.steps),
        "handle_time_fit": by_queue(lambda fit: [asdict(fit.handle)]),
        "handle_time_histogram": by_queue(lambda fit: fit.handle_histogram),
        "retrial_fit": by_queue(lambda fit: [_redial_row(fit)]),
        "retrial_curve": by_queue(lambda fit: fit.redials.curve),
        "caller_behaviour": pd.DataFrame(assumed),
        "redial_delays": pd.DataFrame(delays, columns=["scope", "name", "share", "mean_s"]),
        **_call_flow_tables(teams, flows),
    }


def _no_fit(reason: Note) -> BehaviourFit:
    patience, handle = PatienceEstimate(0, 0, reason=reason), HandleTimeFit(0, reason=reason)
    return BehaviourFit(
        patience, None, handle, pd.DataFrame(), redials.RedialFit(0, reason=reason), "caller_ids", None
    )


def _until_offered(
    waits: pd.DataFrame, teams: dict[str, Queues], flows: dict[str, CallFlowFit]
) -> pd.DataFrame:
    of_queues = rows_of(waits)
    parts = [waits_until_offered(of_queues(queues), flows[team].lead_in) for team, queues in teams.items()]
    return pd.concat([part for part in parts if len(part)] or [waits], ignore_index=True)


def _call_flow_tables(teams: dict[str, Queues], flows: dict[str, CallFlowFit]) -> dict[str, pd.DataFrame]:
    centre = {WHOLE_CENTRE: pooled_call_flow(list(flows.values()))} if flows else {}
    queues = {queue: flows[team].of_queue(queue) for team, members in teams.items() for queue in members}
    scopes = {"queue": queues | centre, "team": flows | centre}
    fits = {
        scope: stacked("name", {name: [fit.row] for name, fit in of.items()}) for scope, of in scopes.items()
    }
    exits = {
        scope: stacked("name", {name: fit.exits for name, fit in of.items()}) for scope, of in scopes.items()
    }
    return {"call_flow_fit": stacked("scope", fits), "queue_exits": stacked("scope", exits)}


def redial_gaps(
    connection: DuckDBPyConnection, since: date, identified_calls: int, before: date = date(9000, 1, 1)
) -> pd.DataFrame:
    """The `gaps` of `fit_redials`, by queue, as a log that ended `before` that day would show them."""
    return run_script(
        connection,
        "analysis/redial_gaps",
        since=since,
        before=before,
        one_in=identified_calls // observations.MAX_CALLS + 1,
        shared_number_factor=redials.SHARED_NUMBER_FACTOR,
        transfer_s=redials.TRANSFER_S,
        bin_starts_s=redials.GAP_EDGES_S.tolist(),
    ).df()


def _patience_rows(estimate: PatienceEstimate) -> list[dict[str, Any]]:
    """A row for each law, written as a mixture of two phases. The step hazard has one only if chosen."""
    rows = []
    for model in [*MODELS, "step_hazard"] if estimate.chosen == "step_hazard" else MODELS:
        row = {"model": model, "chosen": model == estimate.chosen}
        row |= {"queued": estimate.queued, "abandoned": estimate.abandoned}
        if model not in estimate.fits:
            rows.append(row | {"reason": ONLY_EXPONENTIAL if estimate.count_cv else estimate.reason})
            continue
        if estimate.count_cv:
            row["reason"] = estimate.reason
        fit = estimate.fits[model]
        law, errors = fit.law, list(fit.standard_errors.values())
        match law:
            case Exponential():
                row |= {"share_1": 1.0, "mean_1_s": law.mean_s, "mean_1_se_s": errors[0]}
            case Balking():
                row |= {"share_1": law.share, "mean_1_s": 0.0, "mean_2_s": law.mean_s}
                row |= {"share_1_se": errors[0], "mean_2_se_s": errors[1]}
            case Hyperexponential():
                row |= asdict(law)
                row |= {"share_1_se": errors[0], "mean_1_se_s": errors[1], "mean_2_se_s": errors[2]}
        row |= {"mean_s": float(law.integrated_survival(1e12)), "median_s": float(law.time_at_survival(0.5))}
        rows.append(row | {"distance": fit.distance, "distance_to_s": estimate.distance_to_s, "bic": fit.bic})
    return rows


def _redial_row(fit: BehaviourFit) -> dict[str, Any]:
    row: dict[str, Any] = vars(fit.redials) | {"method": fit.redial_method, "id_share": fit.id_share}
    curve, _ = row.pop("curve"), row.pop("delays")
    if curve is not None:
        for outcome in ("abandoned", "answered"):
            row[f"{outcome}_back_in_hour"] = np.interp(3600, curve["delay_s"], curve[f"after_{outcome}"])
    return row | {"is_lower_bound": curve is not None and fit.redials.reason is not None}
