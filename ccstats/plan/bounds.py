"""Keeps estimates that lie at the edge of their range within what the models can take."""

from dataclasses import replace

from ccstats.estimate import Estimate
from ccstats.notes import Note

from .team_model import TeamModel

MAX_REDIAL_PROBABILITY = 0.95
"""If everybody rang again, an overloaded queue would grow for ever. This allows 20 tries on average."""


def within_bounds(team: TeamModel) -> TeamModel:
    """The team with each such estimate moved to the nearest usable value, which its reason then says."""
    found = team.redial_probability.value
    if found is None or found <= MAX_REDIAL_PROBABILITY:
        return team
    text = f"estimated at {found:.0%}, but taken as {MAX_REDIAL_PROBABILITY:.0%}, since nobody tries for ever"
    return replace(
        team,
        redial_probability=Estimate(MAX_REDIAL_PROBABILITY, reason=Note("redials_capped", text)),
        caveats=(*team.caveats, Note("redials_capped", f"Redials after hanging up are {text}.")),
    )
