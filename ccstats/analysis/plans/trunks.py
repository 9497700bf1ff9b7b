"""Measures the voice menu, and sizes the centre's trunks for the busiest interval of the coming week."""

from dataclasses import replace
from typing import Any

import pandas as pd
from duckdb import DuckDBPyConnection

from ccstats import WHOLE_CENTRE
from ccstats.config.trunks import TrunkSettings
from ccstats.estimate import Estimate, MenuFit, fit_menu
from ccstats.notes import Note
from ccstats.plan.trunks import plan_trunks
from ccstats.sql_scripts import run_script

from ..context import Context
from ..estimates.observations import first_day
from ..fitted import records
from ..team_models import whole_centre_model

_WEEKS = 4
# A call left open in the log would otherwise hold a trunk for ever.
_MAX_MENU_S, _MAX_CALL_S = 1800, 4 * 3600


def tables(connection: DuckDBPyConnection, context: Context) -> dict[str, pd.DataFrame]:
    settings, since = context.settings.trunks, first_day(connection, _WEEKS)
    menus = {queue: fit_menu(rows) for queue, rows in menu_times(connection).groupby("queue")}
    [(talk_s,)] = run_script(connection, "analysis/mean_talk", since=since, max_call_s=_MAX_CALL_S).fetchall()
    row: dict[str, Any] = {"max_blocking": settings.blocking}
    if talk_s:
        limits = {"max_menu_s": _MAX_MENU_S, "max_call_s": _MAX_CALL_S}
        for peak in records(
            run_script(connection, "analysis/peak_calls", since=first_day(connection, 1), **limits)
        ):
            row |= peak
        menu = configured_menu(menus[WHOLE_CENTRE], settings)
        row |= plan_trunks(
            whole_centre_model(connection, context), talk_s=talk_s, blocking=settings.blocking, menu=menu
        )
    else:
        row["reason"] = Note("no_talk_times", "the data has no single calls with talk times")
    return {
        "menu_fit": pd.DataFrame([_menu_row(queue, menu) for queue, menu in menus.items()]),
        "trunk_plan": pd.DataFrame([row]),
    }


def menu_times(connection: DuckDBPyConnection) -> pd.DataFrame:
    since = first_day(connection, _WEEKS)
    return run_script(connection, "analysis/menu_times", since=since, max_menu_s=_MAX_MENU_S).df()


def configured_menu(menu: MenuFit, settings: TrunkSettings) -> MenuFit:
    """The figures of [trunks] replace the measured ones."""
    given = {"mean_s": settings.menu_s, "to_agent": settings.to_agent}
    return replace(menu, **{name: Estimate(value) for name, value in given.items() if value is not None})  # type: ignore[arg-type]


def _menu_row(queue: str, menu: MenuFit) -> dict[str, Any]:
    reasons = list(dict.fromkeys(filter(None, (menu.mean_s.reason, menu.to_agent.reason))))
    return {
        "queue": queue,
        "calls": menu.calls,
        "menu_s": menu.mean_s.value,
        "menu_se_s": menu.mean_s.se,
        "to_agent": menu.to_agent.value,
        "to_agent_se": menu.to_agent.se,
        "reason": Note("menu_incomplete", "; ".join(reasons)) if reasons else None,
    }
