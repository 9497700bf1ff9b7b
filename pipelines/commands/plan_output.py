"""Prints a staffing plan, or a what-if beside it."""

import json
import textwrap
from typing import Any

import pandas as pd

from ccstats.analysis.what_if import Comparison, Tables, WhatIf

from ..terminal import printable, show_result

_HOURS = "{:,.1f}".format
_SHARE = "{:.0%}".format
_COLUMNS = {
    "calls": ("calls", "{:,.0f}".format),
    "agent_hours": ("agent h", _HOURS),
    "rostered_hours": ("rostered h", _HOURS),
    "erlang_c_hours": ("Erlang C h", _HOURS),
    "predicted_sl1": ("sl1", _SHARE),
    "predicted_sl7": ("sl7", "{:.1%}".format),
    "chance": ("chance", _SHARE),
    "confident_hours": ("confident h", _HOURS),
}


def show_plan(tables: Tables, as_json: bool) -> None:
    if as_json:
        show_result(json.dumps({"what_if": [], **_records(tables)}, indent=2))
        return
    teams = [_team(tables, basis) for _, basis in tables["staffing_basis"].iterrows()]
    show_result(printable("\n\n".join(teams) or "There are no calls to plan for."))


def show_what_if(what_if: WhatIf, comparison: Comparison, as_json: bool) -> None:
    kept = comparison.sl1_with_planned_agents
    if as_json:
        answer = {"what_if": what_if.changes, "sl1_with_planned_agents": kept, **_records(comparison.what_if)}
        show_result(json.dumps(answer, indent=2))
        return
    parts = [f"WHAT-IF ({'; '.join(what_if.changes)}). Nothing is stored, and the plan is unchanged."]
    for _, basis in comparison.what_if["staffing_basis"].iterrows():
        lines = [_team(comparison.what_if, basis)]
        if (team := basis["team"]) in kept:
            planned, changed = (_days(tables, team) for tables in (comparison.plan, comparison.what_if))
            before, after = planned["rostered_hours"].sum(), changed["rostered_hours"].sum()
            lines.append(
                f"Rostered hours: {after:,.1f} against the plan's {before:,.1f} ({after - before:+,.1f})."
            )
            lines.append(f"With the plan's agents, sl1 would be {kept[team]:.0%}.")
        parts.append("\n".join(lines))
    show_result(printable("\n\n".join(parts)))


def _days(tables: Tables, team: str) -> pd.DataFrame:
    days = tables["staffing_daily"]
    return days[days["team"] == team].sort_values("day")


def _team(tables: Tables, basis: pd.Series) -> str:
    if pd.notna(basis["reason"]):
        return f"Team {basis['team']} has no plan, since {basis['reason']}."
    days = _days(tables, basis["team"])
    cells = {heading: days[name].map(form, na_action="ignore") for name, (heading, form) in _COLUMNS.items()}
    table = pd.DataFrame({"day": days["day"].dt.strftime("%a %Y-%m-%d"), **cells}).fillna("-")
    heading = (
        f"Team {basis['team']}: {basis['targets']}, shrinkage {basis['shrinkage']:.0%}, "
        f"confidence {days['confidence'].iloc[0]:.0%}, model {basis['model']}"
    )
    notes = textwrap.wrap(basis["notes"], 100) if pd.notna(basis["notes"]) else []
    return "\n".join([heading, table.to_string(index=False), *notes])


def _records(tables: Tables) -> dict[str, Any]:
    def plain(rows: pd.DataFrame) -> Any:
        forms = {"interval_start": pd.Timestamp.isoformat, "day": lambda day: day.date().isoformat()}
        times = {name: rows[name].map(form) for name, form in forms.items() if name in rows}
        return json.loads(
            rows.drop(columns="run_id", errors="ignore").assign(**times).to_json(orient="records")
        )

    return {name: plain(rows) for name, rows in tables.items()}
