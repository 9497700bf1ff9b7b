"""Measures the voice menu, and sizes the centre's trunks for the busiest interval of the coming week."""

from dataclasses import replace
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.errors import InputError
from ccstats.estimate import MenuFit, fit_menu
from ccstats.queueing import NoAbandonment, Targets
from ccstats.queueing.trunks import MenuTraffic, cheapest_trunks

from .. import fitted
from ..context import Context
from ..estimates.observations import first_day

_WEEKS = 4
# A call left open in the log would otherwise hold a trunk for ever.
_LONGEST_MENU_S, _LONGEST_CALL_S = 1800, 4 * 3600

_MENU_TIMES = f"""
    SELECT coalesce(queue, '{WHOLE_CENTRE}') AS queue, went_on, menu_s, count(*) AS calls
    FROM (
        SELECT queue, outcome <> 'menu' AS went_on,
            CASE WHEN menu_s <= {_LONGEST_MENU_S} THEN round(menu_s, 1) END AS menu_s
        FROM dated_calls WHERE day >= ? AND outcome NOT IN ('blocked', 'unknown')
    )
    GROUP BY GROUPING SETS ((queue, went_on, menu_s), (went_on, menu_s)) ORDER BY ALL
"""
_TIME_ON_THE_LINE = f"""
    SELECT avg(talk_s + coalesce(hold_s, 0)) FROM dated_calls
    WHERE day >= ? AND outcome = 'answered' AND talk_s + coalesce(hold_s, 0) <= {_LONGEST_CALL_S}
"""
_OBSERVED_PEAK = f"""
    WITH held AS (
        SELECT
            epoch(arrived_at) - least(greatest(coalesce(menu_s, 0), 0), {_LONGEST_MENU_S}) AS start_s,
            epoch(arrived_at) + least(
                coalesce(wait_s, 0) + coalesce(talk_s, 0) + coalesce(hold_s, 0), {_LONGEST_CALL_S}
            ) AS end_s
        FROM dated_calls WHERE day >= ? AND outcome <> 'blocked'
    ),
    changes AS (
        SELECT at_s, sum(change) AS change
        FROM (SELECT start_s AS at_s, 1 AS change FROM held UNION ALL SELECT end_s, -1 FROM held)
        GROUP BY at_s
    )
    SELECT (sum(change) OVER (ORDER BY at_s))::INTEGER AS observed_peak,
        to_timestamp(at_s) AS observed_peak_at
    FROM changes ORDER BY observed_peak DESC, at_s LIMIT 1
"""


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    since = first_day(connection, _WEEKS)
    times = connection.execute(_MENU_TIMES, [since]).df()
    menus = {queue: fit_menu(rows) for queue, rows in times.groupby("queue")}
    [(talk_s,)] = connection.execute(_TIME_ON_THE_LINE, [since]).fetchall()
    row: dict[str, Any] = {"max_blocking": context.settings.trunks.blocking}
    if talk_s:
        for peak in connection.execute(_OBSERVED_PEAK, [first_day(connection, 1)]).df().to_dict("records"):
            row |= peak
        row |= _plan(connection, context, menus[WHOLE_CENTRE], talk_s)
    else:
        row["reason"] = "the data has no single calls with talk times"
    return {
        "menu_fit": pd.DataFrame([_menu_row(queue, menu) for queue, menu in menus.items()]),
        "trunk_plan": pd.DataFrame([row]),
    }


def _menu_row(queue: str, menu: MenuFit) -> dict[str, Any]:
    return {
        "queue": queue,
        "calls": menu.calls,
        "menu_s": menu.mean_s.value,
        "menu_se_s": menu.mean_s.se,
        "to_agent": menu.to_agent.value,
        "to_agent_se": menu.to_agent.se,
        "reason": "; ".join(dict.fromkeys(filter(None, (menu.mean_s.reason, menu.to_agent.reason)))) or None,
    }


def _plan(connection: DuckDBPyConnection, context: Context, menu: MenuFit, talk_s: float) -> dict[str, Any]:
    """The centre is taken as one pool that just meets the targets. After-call work holds no trunk."""
    settings, forecast = context.settings.trunks, fitted.team_forecast(connection, WHOLE_CENTRE)
    if not (forecast["calls"] > 0).any():
        return {"reason": "there is no forecast of calls for the coming week"}
    busiest = forecast.loc[forecast["calls"].idxmax()]
    [(minutes, tau_s, short_s)] = connection.execute(
        "SELECT coalesce((SELECT max(interval_minutes) FROM forecast_fit), interval_minutes), tau_s, short_s "
        "FROM workspace_settings"
    ).fetchall()
    menu_s = menu.mean_s.value if settings.menu_s is None else settings.menu_s
    to_agent = settings.to_agent or menu.to_agent.value
    per_call = 60 / minutes / (to_agent or 1)

    def trunks_for(traffic: MenuTraffic) -> int:
        targets = Targets(**context.settings.targets.limits())
        return cheapest_trunks(
            traffic, targets, max_blocking=settings.blocking, tau_s=tau_s, short_s=short_s
        ).trunks

    try:
        expected = MenuTraffic(
            calls_per_hour=busiest["calls"] * per_call,
            aht_s=talk_s,
            menu_s=menu_s or 0,
            to_agent=to_agent or 1,
            patience=fitted.team_inputs(connection, WHOLE_CENTRE).patience or NoAbandonment(),
        )
        high = replace(expected, calls_per_hour=max(busiest["calls"], busiest["upper"]) * per_call)
        trunks = {"trunks": trunks_for(expected), "trunks_high": trunks_for(high)}
    except InputError as error:
        return {"reason": str(error).rstrip(".")}
    return {
        "interval_start": busiest["interval_start"],
        "calls_per_hour": expected.calls_per_hour,
        "menu_s": menu_s,
        "to_agent": to_agent,
        **trunks,
        "notes": _notes(menu_s, to_agent),
    }


def _notes(menu_s: float | None, to_agent: float | None) -> str | None:
    if menu_s is None:
        return "The log has no menu times, so a voice menu needs more trunks. Set menu_s under [trunks]."
    if to_agent is None and menu_s > 0:
        return "No logged call ended in the menu; any that do need trunks too. Set to_agent under [trunks]."
    return None
