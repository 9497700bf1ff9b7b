"""Estimates opening hours, arrival rates and peakedness."""

import logging
from dataclasses import asdict, dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.forecast import stretches
from ccstats.estimate.arrivals.net_peakedness import (
    Arrivals,
    at_least_poisson,
    daily_peakedness,
    net_peakedness,
    planning_peakedness,
)
from ccstats.estimate.arrivals.opening_hours import as_stretches, from_stretches, infer_opening_hours
from ccstats.estimate.arrivals.rates import ArrivalFit, arrival_rates, fit_arrivals
from ccstats.estimate.uncertainty import Estimate, Flags
from ccstats.estimate.volumes import Days, Volumes
from ccstats.schema import Weekday

from .. import fitted
from ..context import Context
from ..groups import Groups, Queues, stacked, tabulator
from . import observations
from .holiday_calendar import holidays_between

log = logging.getLogger(__name__)

PEAKEDNESS_WEEKS = 26
CURVE_WEEKS = 12
METHODS = ("replay", "timestamps", "counts")


@dataclass(frozen=True)
class Evidence:
    volumes: Volumes
    is_open: Flags
    is_ordinary: Flags
    arrivals: Arrivals | None
    aht_s: float | None
    redial_probability: float | None


@dataclass(frozen=True)
class Findings:
    rates: pd.DataFrame
    fit: ArrivalFit
    redial_share: float | None
    days: pd.DataFrame | None
    peakedness: list[dict[str, Any]]
    for_plans: dict[str, Any]


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    groups = Groups.read(connection)
    volumes = observations.volumes(connection, PEAKEDNESS_WEEKS)
    pooled = {
        team: Volumes.pooled([volumes[queue] for queue in queues]) for team, queues in groups.teams.items()
    }
    hours, sources = _opening_hours(groups, pooled, context)
    found: dict[Queues, Findings] = {}
    if volumes:
        days = pooled[WHOLE_CENTRE].days
        arrivals, is_ordinary = (
            observations.arrivals(connection, days[0].item()),
            _ordinary(connection, context, days),
        )
        inputs = fitted.inputs_by_queues(connection)

        def evidence(queues: Queues) -> Evidence:
            team = groups.team_of(queues)
            return Evidence(
                volumes[queues[0]] if len(queues) == 1 else pooled[team],
                hours[team],
                is_ordinary,
                Arrivals.pooled([arrivals[queue] for queue in queues]),
                inputs[queues].aht_s.value or context.settings.staffing.aht_s,
                inputs[queues].redial_probability.value,
            )

        found = groups.map(context, estimate_arrivals, evidence)
    by_queue = tabulator(found, groups.queues, "queue")
    stretches_by_team = {team: as_stretches(hours[team]).assign(source=sources[team]) for team in hours}
    return {
        "opening_hours": stacked("team", stretches_by_team),
        "arrival_rates": by_queue(lambda each: each.rates),
        "arrival_fit": by_queue(lambda each: [asdict(each.fit) | {"redial_share": each.redial_share}]),
        "peakedness": by_queue(lambda each: each.peakedness),
        "peakedness_days": tabulator(found, groups.teams, "name")(lambda each: each.days).assign(
            scope="team"
        ),
        "planning_peakedness": pd.DataFrame(
            {"scope": scope, "name": name, **found[queues].for_plans}
            for scope, names in groups.scopes.items()
            for name, queues in names.items()
        ),
    }


def _opening_hours(
    groups: Groups, pooled: dict[str, Volumes], context: Context
) -> tuple[dict[str, Flags], dict[str, str]]:
    configured = context.settings.forecast.opening_hours
    for team in sorted(configured.keys() - groups.teams.keys()):
        log.warning(
            "Opening hours are set for %r, which is not a team. The teams are in the table teams.", team
        )
    hours, sources = {}, {}
    for team in groups.real_teams:
        week = configured.get(team, configured.get(WHOLE_CENTRE))
        if week is None:
            hours[team], sources[team] = infer_opening_hours(pooled[team]), "inferred"
            continue
        rows = [
            (get_args(Weekday).index(day) + 1, *each)
            for day, text in week.items()
            for each in stretches(text)
        ]
        frame = pd.DataFrame(rows, columns=["weekday", "opens_minute", "closes_minute"])
        hours[team], sources[team] = from_stretches(frame, int(pooled[team].interval_s // 60)), "configured"
    if hours:
        hours[WHOLE_CENTRE] = np.logical_or.reduce(list(hours.values()))
        sources[WHOLE_CENTRE] = "inferred" if "inferred" in sources.values() else "configured"
    return hours, sources


def _ordinary(connection: DuckDBPyConnection, context: Context, days: Days) -> Flags:
    """The days that are no holidays and on which the clocks did not change."""
    [(timezone,)] = connection.execute("SELECT coalesce(timezone, 'UTC') FROM workspace_settings").fetchall()
    odd = connection.execute(
        "SELECT day FROM intervals GROUP BY day "
        "HAVING epoch(max(interval_end)) - epoch(min(interval_start)) <> 86400"
    ).fetchall()
    holidays = holidays_between(context.settings.forecast, timezone, days[0].item(), days[-1].item())
    return ~np.isin(days, np.array([*holidays, *(day for (day,) in odd)], dtype="datetime64[D]"))


def estimate_arrivals(evidence: Evidence) -> Findings:
    recent = evidence.volumes.last(7 * CURVE_WEEKS).while_open(evidence.is_open)
    time_s = evidence.arrivals.time_s if evidence.arrivals else None
    fit = fit_arrivals(recent, evidence.is_ordinary[-len(recent.days) :], time_s)
    redial_share = None
    if evidence.redial_probability is not None and np.nansum(recent.calls):
        redial_share = evidence.redial_probability * np.nansum(recent.abandoned) / np.nansum(recent.calls)

    days = None
    if evidence.aht_s:
        days = daily_peakedness(evidence.volumes, evidence.is_ordinary, evidence.aht_s, evidence.arrivals)
    z = {method: _peakedness(days, method, evidence) for method in (*METHODS, "counts_thesis")}
    rows = [
        {"method": method, "z": z[method].value, "lower": z[method].lower, "upper": z[method].upper}
        | {
            "aht_s": evidence.aht_s,
            "days": 0 if days is None else int(days[method].count()),
            "reason": z[method].reason,
        }
        for method in METHODS
    ]
    if evidence.aht_s:
        rows[-1] |= {
            "z_thesis": z["counts_thesis"].value,
            "interval_in_ahts": recent.interval_s / evidence.aht_s,
        }
    within = z["timestamps"] if days is None or z["timestamps"].value is None else planning_peakedness(days)
    total = at_least_poisson(z["counts"] if z["timestamps"].value is None else z["timestamps"])
    for_plans = {"within_z": within.value, "within_z_se": within.se, "within_reason": within.reason}
    for_plans |= {"total_z": total.value, "total_z_se": total.se, "total_reason": total.reason}
    return Findings(arrival_rates(recent), fit, redial_share, days, rows, for_plans)


def _peakedness(days: pd.DataFrame | None, method: str, evidence: Evidence) -> Estimate:
    if evidence.arrivals is None and not method.startswith("counts"):
        return Estimate(None, reason="the data has no arrival times of single calls")
    if days is None:
        return Estimate(None, reason="peakedness needs a handle time; set aht_s under [staffing]")
    if method == "replay" and days["timestamps"].count() > days["replay"].count():
        return Estimate(None, reason="too few calls have a handle time to replay")
    return net_peakedness(days, method)
