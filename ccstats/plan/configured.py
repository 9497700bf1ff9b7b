"""Fills a team's model with configured figures, where its data gives none."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import pdtr

from ccstats.estimate import Estimate
from ccstats.queueing import Exponential, Patience, parse_patience

from .team_model import TeamModel

_NOT_USED = "measured, so the configured one is not used"
# The log refutes a patience if it has under half the hang-ups to expect, and so few are this unlikely.
_MAX_CHANCE = 0.001


@dataclass(frozen=True)
class Configured:
    """The figures of [staffing] that stand in for missing data. A measured one always wins."""

    aht_s: float | None = None
    patience: str | None = None

    def fill(self, team: TeamModel, waits: pd.DataFrame, hang_ups: float) -> TeamModel:
        """`waits` are as `fit_patience` takes them. `hang_ups` also counts those without a wait."""
        return self._with_patience(self._with_handle_time(team), waits, hang_ups)

    def _with_handle_time(self, team: TeamModel) -> TeamModel:
        if not self.aht_s:
            return team
        if team.aht_s.value is not None:
            return replace(team, aht_s=replace(team.aht_s, reason=_NOT_USED))
        aht_s = Estimate(self.aht_s, reason=f"configured as {self.aht_s:g} s, since {team.aht_s.reason}")
        return replace(team, aht_s=aht_s, sources={**team.sources, "aht_s": "configured"})

    def _with_patience(self, team: TeamModel, waits: pd.DataFrame, hang_ups: float) -> TeamModel:
        if not self.patience:
            return team
        if team.patience is not None:
            return replace(team, patience_reason=_NOT_USED)
        law = parse_patience(self.patience)
        expected = _expected_hang_ups(law, waits)
        if hang_ups < expected / 2 and pdtr(hang_ups, expected) < _MAX_CHANCE:
            refuted = (
                f"the configured {self.patience} is not used, since about {expected:,.0f} would have hung up"
            )
            reason = f"{team.patience_reason}, and {refuted} under it"
            return replace(team, patience_reason=reason, sources={**team.sources, "patience": "refuted"})
        return replace(
            team,
            patience=law,
            exponential_patience=law if isinstance(law, Exponential) else None,
            patience_reason=f"configured as {self.patience}, since {team.patience_reason}",
            sources={**team.sources, "patience": "configured"},
        )


def _expected_hang_ups(law: Patience, waits: pd.DataFrame) -> float:
    """The law's hazard, summed over the time for which callers were seen to wait."""
    cumulative_hazard = -np.log(np.maximum(law.survival(waits["wait_s"].to_numpy(float)), 1e-3))
    return float(cumulative_hazard @ (waits["abandoned"] + waits["censored"]).to_numpy(float))
