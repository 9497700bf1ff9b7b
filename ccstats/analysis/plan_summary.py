"""A staffing plan for people to read, in a terminal or a notebook."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ccstats.errors import InputError
from ccstats.text_table import html_table, text_table

_NO_CALLS = "There are no calls to plan for."
_COLUMNS = {
    "day": ("day", "{:%a %Y-%m-%d}"),
    "calls": ("calls", "{:,.0f}"),
    "agent_hours": ("agent h", "{:,.1f}"),
    "rostered_hours": ("rostered h", "{:,.1f}"),
    "erlang_c_hours": ("Erlang C h", "{:,.1f}"),
    "predicted_sl1": ("in time", "{:.0%}"),
    "predicted_sl7": ("abandoned", "{:.1%}"),
    "chance": ("chance", "{:.0%}"),
    "confident_hours": ("confident h", "{:,.1f}"),
}
_HEADER = [heading for heading, _ in _COLUMNS.values()]


@dataclass(frozen=True)
class TeamPart:
    team: str
    heading: str
    days: list[list[str]] = field(default_factory=list)
    notes: tuple[str, ...] = ()


def team_parts(daily: pd.DataFrame, basis: pd.DataFrame) -> list[TeamPart]:
    """From the tables `staffing_daily` and `staffing_basis`."""
    return [_team_part(row, daily[daily["team"] == row["team"]]) for _, row in basis.iterrows()]


def compared(
    part: TeamPart, daily: pd.DataFrame, baseline: pd.DataFrame, sl1: Mapping[str, float]
) -> TeamPart:
    """Adds how a what-if's hours differ from the plan's, and the service `sl1` with the plan's agents."""
    if part.team not in sl1:
        return part
    after, before = (rows_of_team(days, part.team)["rostered_hours"].sum() for days in (daily, baseline))
    hours = f"Rostered hours: {after:,.1f} against the plan's {before:,.1f} ({after - before:+,.1f})."
    service = f"With the plan's agents, sl1 would be {sl1[part.team]:.0%}."
    return TeamPart(part.team, part.heading, part.days, (*part.notes, hours, service))


def as_text(parts: Sequence[TeamPart], changes: Sequence[str] = ()) -> str:
    blocks = _what_if_heading(changes)
    for part in parts:
        table = [text_table(_HEADER, part.days)] if part.days else []
        blocks.append("\n".join([part.heading, *table, *(textwrap.fill(note, 100) for note in part.notes)]))
    return "\n\n".join(blocks) or _NO_CALLS


def as_html(parts: Sequence[TeamPart], changes: Sequence[str]) -> str:
    blocks = [html_table([], [], title=heading) for heading in _what_if_heading(changes)]
    blocks += [html_table(_HEADER, part.days, title=part.heading, notes=part.notes) for part in parts]
    return "".join(blocks) or _NO_CALLS


def rows_of_team(rows: pd.DataFrame, name: str, column: str = "team") -> pd.DataFrame:
    """A name that has no rows is an error that lists those that have."""
    name = str(name)  # a queue may be known by a number
    if name not in set(rows[column]):
        remedy = (
            f"Use one of: {', '.join(sorted(set(rows[column])))}."
            if len(rows)
            else "The table result_notes says why."
        )
        raise InputError(f"There are no such figures for the {column} {name!r}. {remedy}")
    return rows[rows[column] == name].reset_index(drop=True)


def _what_if_heading(changes: Sequence[str]) -> list[str]:
    return (
        [f"WHAT-IF ({'; '.join(changes)}). Nothing is stored, and the plan is unchanged."] if changes else []
    )


def _team_part(basis: pd.Series, days: pd.DataFrame) -> TeamPart:
    team = basis["team"]
    if pd.notna(basis["reason"]):
        return TeamPart(team, f"Team {team} has no plan, since {basis['reason']}.")
    heading = (
        f"Team {team}: {basis['targets']}, shrinkage {basis['shrinkage']:.0%}, "
        f"confidence {days['confidence'].iloc[0]:.0%}, model {basis['model']}"
    )
    rows = [
        ["-" if pd.isna(day[name]) else form.format(day[name]) for name, (_, form) in _COLUMNS.items()]
        for _, day in days.sort_values("day").iterrows()
    ]
    return TeamPart(team, heading, rows, (basis["notes"],) if pd.notna(basis["notes"]) else ())
