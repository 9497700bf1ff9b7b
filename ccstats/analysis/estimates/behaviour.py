"""Estimates patience, handle times and redials for each queue, each team and the whole centre."""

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
from ccstats.estimate.behaviour import BehaviourFit, assumed_behaviour, fit_behaviour
from ccstats.estimate.callers import redials
from ccstats.estimate.callers.count_patience import ONLY_EXPONENTIAL
from ccstats.estimate.callers.patience import MODELS, PatienceEstimate
from ccstats.queueing import Balking, Exponential, Hyperexponential
from ccstats.sql_scripts import run_script

from ..context import Context
from ..groups import Groups, Queues, rows_of, stacked
from . import observations


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    """Each queue's fits, and in `caller_behaviour` what plans assume of each queue and team."""
    settings, groups = context.settings.estimate, Groups.read(connection)
    since = observations.first_day(connection, settings.history_weeks)
    _, minutes = observations.clock(connection)
    [(tau_s,)] = connection.execute("SELECT tau_s FROM workspace_settings").fetchall()
    totals = run_script(connection, "analysis/call_totals", since=since).df().set_index("queue")
    waits = rows_of(observations.waits(connection, settings))
    handle_times = rows_of(run_script(connection, "analysis/handle_times", since=since).df())
    gaps = rows_of(_redial_gaps(connection, since, int(totals["identified"].get(WHOLE_CENTRE, 0))))
    counts = rows_of(run_script(connection, "analysis/counted_intervals", since=since).df())

    def task(queues: Queues) -> Callable[[], BehaviourFit]:
        return partial(
            fit_behaviour,
            waits=waits(queues),
            handle_times=handle_times(queues),
            gaps=gaps(queues),
            counts=counts(queues),
            totals=totals.loc[list(queues)].sum().to_dict(),
            interval_s=60 * minutes,
            tau_s=tau_s,
            longest_handle_s=settings.longest_handle_s,
            with_curve=queues in groups.queues.values(),
            model=settings.patience_model,
            method=settings.patience_method,
            balk_s=settings.balk_s,
        )

    fits = groups.map(context, task)
    assumed = []
    for scope, names in groups.scopes.items():
        for name, queues in names.items():
            team, centre = groups.teams[groups.team_of(queues)], groups.teams[WHOLE_CENTRE]
            row = assumed_behaviour(fits[queues], fits[team], fits[centre])
            law = row["patience"] and json.dumps(asdict(row["patience"]))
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
    }


def _redial_gaps(connection: DuckDBPyConnection, since: date, identified_calls: int) -> pd.DataFrame:
    return run_script(
        connection,
        "analysis/redial_gaps",
        since=since,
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
    curve = row.pop("curve")
    if curve is not None:
        for outcome in ("abandoned", "answered"):
            row[f"{outcome}_back_in_hour"] = np.interp(3600, curve["delay_s"], curve[f"after_{outcome}"])
    return row | {"is_lower_bound": curve is not None and fit.redials.reason is not None}
