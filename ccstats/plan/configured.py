"""Fills a team's model with configured figures, where its data gives none."""

from dataclasses import dataclass, replace

from ccstats.estimate import Estimate
from ccstats.queueing import Exponential, parse_patience

from .team_model import TeamModel

_NOT_USED = "measured, so the configured one is not used"


@dataclass(frozen=True)
class Configured:
    """The figures of [staffing] that stand in for missing data. A measured one always wins."""

    aht_s: float | None = None
    patience: str | None = None

    def fill(self, team: TeamModel) -> TeamModel:
        return self._with_patience(self._with_handle_time(team))

    def _with_handle_time(self, team: TeamModel) -> TeamModel:
        if not self.aht_s:
            return team
        if team.aht_s.value is not None:
            return replace(team, aht_s=replace(team.aht_s, reason=_NOT_USED))
        aht_s = Estimate(self.aht_s, reason=f"configured as {self.aht_s:g} s, since {team.aht_s.reason}")
        return replace(team, aht_s=aht_s, sources={**team.sources, "aht_s": "configured"})

    def _with_patience(self, team: TeamModel) -> TeamModel:
        if not self.patience:
            return team
        if team.patience is not None:
            return replace(team, patience_reason=_NOT_USED)
        law = parse_patience(self.patience)
        return replace(
            team,
            patience=law,
            exponential_patience=law if isinstance(law, Exponential) else None,
            patience_reason=f"configured as {self.patience}, since {team.patience_reason}",
            sources={**team.sources, "patience": "configured"},
        )
