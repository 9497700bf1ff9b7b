"""Passes on why an estimate or a plan was declined."""

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Block, Caveat
from ..units import listed

MAX_REASONS = 3


def because(statement: str, reason: object) -> str:
    if pd.isna(reason):
        return f"{statement}."
    why = str(reason).rstrip(".")
    why = why[:1].lower() + why[1:] if why[:2].istitle() else why
    return f"{statement}, since {why}." if ":" in why else f"{statement}: {why}."


def for_teams(teams: pd.Series) -> str:
    """Such as " for “Sales” and “Help”"; nothing for the whole centre."""
    names = listed([f"“{team}”" for team in teams.unique() if team != WHOLE_CENTRE], limit=4)
    return names and f" for {names}"


def declined(rows: pd.DataFrame, statement: str) -> list[Block]:
    """A note for each of the commonest reasons among rows of teams."""
    groups = sorted(rows.groupby("reason")["team"], key=lambda group: -group[1].nunique())
    notes: list[Block] = [
        Caveat(because(statement + for_teams(teams), why)) for why, teams in groups[:MAX_REASONS]
    ]
    if others := [teams for _, teams in groups[MAX_REASONS:]]:
        notes.append(Caveat(f"{statement}{for_teams(pd.concat(others))}, for other reasons."))
    return notes
