"""The telephone lines needed, beside the most calls that were in progress at once."""

from typing import Any

import pandas as pd

from ..blocks import Block, Caveat, Column, Section, Table
from ..columns import QUEUE
from ..units import COUNT, DECIMAL, MOMENT, PERCENT, SECONDS, SHARE, counted
from ..week import Week
from .reasons import because

_PLAN = [
    Column("interval_start", "Busiest interval", MOMENT),
    Column("calls_per_hour", "Calls per hour", COUNT),
    Column("menu_s", "Seconds in the menu", DECIMAL),
    Column("to_agent", "Go on to an agent", SHARE),
    Column("max_blocking", "May find no line", SHARE),
    Column("trunks", "Trunks for the forecast", COUNT),
    Column("trunks_high", "Trunks for a busy day", COUNT),
    Column("observed_peak", "Most calls at once", COUNT),
    Column("observed_peak_at", "When", MOMENT),
]
_MENU = [
    QUEUE,
    Column("calls", "Calls", COUNT),
    Column("menu_s", "Seconds in the menu", DECIMAL),
    Column("to_agent", "Go on to an agent", SHARE),
    Column("reason", "Note"),
]


def section(week: Week) -> Section | None:
    rows = week.result("trunk_plan").dropna(subset="observed_peak")
    if rows.empty:
        return None
    [plan] = rows.itertuples()
    seen = (
        f"In the last seven days of the log, at most {counted(plan.observed_peak, 'call')} held a line "
        f"at once, on {MOMENT(plan.observed_peak_at)}."
    )
    blocks: list[Block] = [seen, Caveat(because("There is no figure for the trunks needed", plan.reason))]
    if pd.notna(plan.trunks):
        blocks = [f"{_needed(plan)} {seen}", _basis(plan)]
    if pd.notna(plan.notes):
        blocks.append(Caveat(plan.notes))
    menu = week.result("menu_fit").sort_values(["calls", "queue"], ascending=[False, True])
    blocks.append(Table("Trunks", rows, _PLAN, sheet="Trunks"))
    if menu["menu_s"].notna().any():
        blocks.append(Table("Voice menu", menu, _MENU, sheet="Voice menu"))
    return Section("Telephone lines", blocks)


def _needed(plan: Any) -> str:
    return (
        f"With {counted(plan.trunks, 'trunk')}, no more than {100 * plan.max_blocking:.3g}% of callers "
        f"find every line busy at the forecast peak, {MOMENT(plan.interval_start)}. "
        f"A busy day needs {COUNT(plan.trunks_high)}."
    )


def _basis(plan: Any) -> str:
    said = "This assumes enough agents to meet the target, since longer queues hold more lines."
    if plan.menu_s > 0:
        going_on = f", and {PERCENT(plan.to_agent)} go on to an agent" if pd.notna(plan.to_agent) else ""
        said += f" Callers spend {SECONDS(plan.menu_s)} in the voice menu{going_on}."
    return f"{said} Outgoing calls, and any that the export leaves out, need lines too."
