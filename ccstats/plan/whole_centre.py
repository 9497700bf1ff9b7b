"""The whole centre, from its teams: its model, and the `(all)` rows of tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ccstats import WHOLE_CENTRE
from ccstats.notes import Note

from .team_model import TeamModel


def as_one_team(centre: TeamModel, teams: Sequence[TeamModel]) -> TeamModel:
    """The estimates of the whole `centre`, with its teams' queues and their mean unlogged time."""
    calls = [team.forecast["calls"].sum() + 1e-9 for team in teams]
    sources = {team.duty_source for team in teams}
    pooled = Note("teams_pooled", "The teams are taken as one, in which any agent answers any call.")
    return replace(
        centre,
        queues=dict(sorted(queue for team in teams for queue in team.queues.items())),
        unlogged_wrap_s=float(np.average([team.unlogged_wrap_s for team in teams], weights=calls)),
        duty_source="inferred" if "inferred" in sources else min(filter(None, sources), default=None),
        caveats=(pooled, *teams[0].caveats),
    )


def with_whole_centre(
    rows: pd.DataFrame, keys: Sequence[str], sums: Sequence[str], means: Mapping[str, str]
) -> pd.DataFrame:
    """Adds a row for each value of `keys`, unless `(all)` is the one team.

    `means` maps a column to its weight. A sum is NULL if a team's figure is: a part would pass for the whole.
    """
    if rows.empty or (rows["team"] == WHOLE_CENTRE).all():
        return rows
    parts = {name: rows[name].astype(float) for name in sums}
    for name, weight in means.items():
        parts[name] = rows[name] * rows[weight]
        parts[f"{name} weight"] = rows[weight].where(rows[name].notna())
    periods = pd.DataFrame(parts).groupby([rows[key] for key in keys])
    totals = periods.sum()
    whole = totals[list(sums)].where(periods[list(sums)].count().eq(periods.size(), axis=0))
    for name in means:
        whole[name] = totals[name] / totals[f"{name} weight"].where(lambda weight: weight > 0)
    return pd.concat([rows, whole.reset_index().assign(team=WHOLE_CENTRE)], ignore_index=True)
