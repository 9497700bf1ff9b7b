"""Passes on why an estimate or a plan was declined."""

from collections.abc import Iterable

import pandas as pd

from ccstats import WHOLE_CENTRE

from ..blocks import Caveat
from ..units import quoted

MAX_REASONS = 3


def because(statement: str, reason: object) -> str:
    """Make one sentence of a statement and its stored reason, which may be missing."""
    if pd.isna(reason):
        return f"{statement}."
    why = str(reason).rstrip(".")
    why = why[:1].lower() + why[1:] if why[:2].istitle() else why
    return f"{statement}, since {why}." if ":" in why else f"{statement}: {why}."


def for_teams(teams: Iterable[str]) -> str:
    """Such as " for “Sales” and “Help”"; nothing for the whole centre."""
    names = quoted((team for team in dict.fromkeys(teams) if team != WHOLE_CENTRE), limit=4)
    return f" for {names}" if names else ""


def declined(rows: pd.DataFrame, statement: str) -> list[Caveat]:
    """A caveat for each of the commonest values in the `reason` column, naming the teams that have it."""
    groups = sorted(rows.groupby("reason")["team"], key=lambda group: -group[1].nunique())
    notes = [Caveat(because(statement + for_teams(teams), why)) for why, teams in groups[:MAX_REASONS]]
    if others := [teams for _, teams in groups[MAX_REASONS:]]:
        notes.append(Caveat(f"{statement}{for_teams(pd.concat(others))}, for other reasons."))
    return notes
