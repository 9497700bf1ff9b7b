"""Estimates patience, handle times and redials for each queue, each team and the whole centre."""

import json
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.estimate import EstimateSettings
from ccstats.estimate.agents.handle_time import (
    HandleTimeFit,
    fit_handle_time,
    fit_mean_handle_times,
    handle_time_histogram,
)
from ccstats.estimate.callers.count_redials import fit_count_redials
from ccstats.estimate.callers.patience import MODELS, PatienceEstimate, fit_patience
from ccstats.estimate.callers.redials import RedialFit, fit_redials
from ccstats.estimate.callers.waits import kaplan_meier
from ccstats.estimate.uncertainty import Z_95
from ccstats.queueing import Balking, Exponential, Hyperexponential

from ..context import Context
from ..groups import Groups, Queues, rows_of, tabulator
from . import observations

# Below this share of calls with a caller id, enough redials could hide among the rest to matter.
NEARLY_ALL_IDENTIFIED = 0.98
FEW_IDENTIFIED = 0.1


@dataclass(frozen=True)
class Evidence:
    settings: EstimateSettings
    interval_s: float
    waits: pd.DataFrame
    handle_times: pd.DataFrame
    gaps: pd.DataFrame
    counts: pd.DataFrame
    totals: pd.Series
    wants_curve: bool


@dataclass(frozen=True)
class Behaviour:
    patience: PatienceEstimate
    curve: pd.DataFrame | None
    handle: HandleTimeFit
    histogram: pd.DataFrame
    redials: RedialFit
    redial_method: str
    id_share: float | None


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings, groups = context.settings.estimate, Groups.read(connection)
    [(interval_s,)] = connection.execute("SELECT 60 * interval_minutes FROM workspace_settings").fetchall()
    totals = observations.totals(connection, settings).set_index("queue")
    readers = (observations.waits, observations.handle_times, observations.redial_gaps, observations.counts)
    finders = [rows_of(read(connection, settings)) for read in readers]

    def evidence(queues: Queues) -> Evidence:
        waits, handle_times, gaps, counts = (find(queues) for find in finders)
        sums, wants_curve = totals.loc[list(queues)].sum(), queues in groups.queues.values()
        return Evidence(settings, interval_s, waits, handle_times, gaps, counts, sums, wants_curve)

    found = groups.map(context, estimate_behaviour, evidence)
    by_queue = tabulator(found, groups.queues, "queue")
    assumed = [
        {"scope": scope, "name": name}
        | _assumed(
            found[queues], *(found[groups.teams[team]] for team in (groups.team_of(queues), WHOLE_CENTRE))
        )
        for scope, names in groups.scopes.items()
        for name, queues in names.items()
    ]
    return {
        "patience_curve": by_queue(lambda each: each.curve),
        "patience_fit": by_queue(lambda each: _patience_rows(each.patience)),
        "patience_steps": by_queue(lambda each: each.patience.steps),
        "handle_time_fit": by_queue(lambda each: [asdict(each.handle)]),
        "handle_time_histogram": by_queue(lambda each: each.histogram),
        "retrial_fit": by_queue(lambda each: [_redial_row(each)]),
        "retrial_curve": by_queue(lambda each: each.redials.curve),
        "caller_behaviour": pd.DataFrame(assumed),
    }


def estimate_behaviour(evidence: Evidence) -> Behaviour:
    settings, totals = evidence.settings, evidence.totals
    patience = fit_patience(
        evidence.waits, model=settings.patience_model, method=settings.patience_method, balk_s=settings.balk_s
    )
    if not patience.queued and not totals["timed"]:
        patience = replace(patience, reason="the data has no waiting times of single calls")
    curve = None
    if evidence.wants_curve and patience.fits:
        curve = kaplan_meier(evidence.waits)
        curve = curve.assign(**{name: fit.law.survival(curve["t_s"]) for name, fit in patience.fits.items()})

    handle = fit_handle_time(evidence.handle_times, longest_s=settings.longest_handle_s)
    if handle.mean_s is None and len(evidence.counts):
        handle = fit_mean_handle_times(
            evidence.counts["aht_s"].to_numpy(), evidence.counts["handled"].to_numpy()
        )

    single_calls = totals["offered"] - totals["counted"]
    id_share = totals["identified"] / single_calls if single_calls else None
    method = "counts" if len(evidence.counts) and not id_share else "caller_ids"
    redials = (
        _redials_from_counts(evidence) if method == "counts" else _redials_from_ids(evidence.gaps, id_share)
    )
    return Behaviour(
        patience,
        curve,
        handle,
        handle_time_histogram(evidence.handle_times, handle),
        redials,
        method,
        id_share,
    )


def _redials_from_ids(gaps: pd.DataFrame, id_share: float | None) -> RedialFit:
    if not id_share:
        return RedialFit(0, reason="no call has a caller id")
    if id_share < FEW_IDENTIFIED:
        return RedialFit(
            0, reason=f"only {id_share:.0%} of calls have a caller id; {FEW_IDENTIFIED:.0%} are needed"
        )
    fit = fit_redials(gaps)
    if fit.probability is None or id_share >= NEARLY_ALL_IDENTIFIED:
        return fit
    return replace(
        fit, reason=f"only {id_share:.0%} of calls have a caller id, and a redial without one goes unseen"
    )


def _redials_from_counts(evidence: Evidence) -> RedialFit:
    counts = evidence.counts.groupby("interval_start", as_index=False)[["calls", "abandoned", "agents"]].sum(
        min_count=1
    )
    abandoned = int(counts["abandoned"].sum())
    if not abandoned:
        return RedialFit(0, reason="the data has neither caller ids nor abandoned calls")
    fit = fit_count_redials(counts, evidence.interval_s)
    reason = fit.reason and fit.reason[0].lower() + fit.reason[1:].removesuffix(".")
    return RedialFit(abandoned, fit.probability, fit.lower, fit.upper, fit.mean_delay_s, reason=reason)


def _patience_rows(estimate: PatienceEstimate) -> list[dict[str, Any]]:
    rows = []
    for model in dict.fromkeys([*MODELS, estimate.chosen or MODELS[0]]):
        row = {
            "model": model,
            "chosen": model == estimate.chosen,
            "queued": estimate.queued,
            "abandoned": estimate.abandoned,
        }
        if model not in estimate.fits:
            rows.append(row | {"reason": estimate.reason})
            continue
        fit = estimate.fits[model]
        law, errors = fit.law, list(fit.standard_errors.values())
        match law:
            case Exponential():
                row |= {"share_1": 1.0, "mean_1_s": law.mean_s, "mean_1_se_s": errors[0]}
            case Balking():
                row |= {"share_1": law.share, "mean_1_s": 0.0, "mean_2_s": law.mean_s}
                row |= {"share_1_se": errors[0], "mean_2_se_s": errors[1]}
            case Hyperexponential():
                row |= asdict(law) | dict(
                    zip(("share_1_se", "mean_1_se_s", "mean_2_se_s"), errors, strict=True)
                )
        row |= {"mean_s": float(law.integrated_survival(1e12)), "median_s": float(law.time_at_survival(0.5))}
        rows.append(row | {"distance": fit.distance, "distance_to_s": estimate.distance_to_s, "bic": fit.bic})
    return rows


def _redial_row(behaviour: Behaviour) -> dict[str, Any]:
    fit = behaviour.redials
    row = {name: value for name, value in vars(fit).items() if name != "curve"}
    if fit.curve is not None:
        for outcome in ("abandoned", "answered"):
            row[f"{outcome}_back_in_hour"] = np.interp(
                3600, fit.curve["delay_s"], fit.curve[f"after_{outcome}"]
            )
    is_lower_bound = fit.curve is not None and fit.reason is not None
    return row | {
        "method": behaviour.redial_method,
        "id_share": behaviour.id_share,
        "is_lower_bound": is_lower_bound,
    }


def _assumed(own: Behaviour, team: Behaviour, centre: Behaviour) -> dict[str, Any]:
    """What plans assume: a queue with too few calls of its own takes its team's figures, and says so."""

    def borrowed(reason: str | None) -> str:
        return f"taken from the whole team, since {reason}"

    patience, handle, redials = own.patience, own.handle, own.redials
    patience_reason = None if patience.chosen else patience.reason
    if patience.chosen is None and team.patience.chosen:
        patience, patience_reason = team.patience, borrowed(patience.reason)
    if handle.mean_s is None and team.handle.mean_s is not None:
        handle = replace(team.handle, reason=borrowed(handle.reason))
    if handle.mean_s is None and team.handle.calls and centre.handle.mean_s is not None:
        # A team with a handful of calls would otherwise leave the whole centre without a total.
        handle = replace(centre.handle, reason=f"taken from the whole centre, since {handle.reason}")
    if redials.probability is None and team.redials.probability is not None:
        redials = replace(team.redials, reason=borrowed(redials.reason))
    has_band = redials.probability is not None and redials.upper is not None
    return {
        "patience_model": patience.chosen,
        "patience": json.dumps(asdict(patience.patience)) if patience.patience else None,  # type: ignore[call-overload]
        "patience_cv": patience.abandoned**-0.5 if patience.chosen else None,
        "patience_reason": patience_reason,
        "aht_s": handle.mean_s,
        "aht_se_s": handle.mean_se_s,
        "handle_cv": handle.cv,
        "aht_reason": handle.reason,
        "redial_probability": redials.probability,
        "redial_probability_se": ((redials.upper or 0) - (redials.lower or 0)) / (2 * Z_95)
        if has_band
        else None,
        "redial_delay_s": redials.mean_delay_s,
        "redial_delay_se_s": redials.mean_delay_se_s,
        "redial_reason": redials.reason,
    }
