"""Changes to the assumptions of a plan."""

from dataclasses import dataclass, replace

import numpy as np

from ccstats.errors import InputError
from ccstats.estimate import Estimate
from ccstats.queueing import Targets

from .team_model import TeamModel


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    volume_factor: float = 1
    aht_factor: float = 1
    aht_s: float | None = None
    """The week's mean handle time as logged, in place of a factor; unlogged time is added to it."""
    targets: Targets | None = None

    @classmethod
    def parse(cls, volume: str | float | None, aht: str | float | None, targets: Targets | None) -> "WhatIf":
        """`volume` is like "+10%" or the factor 1.1, and `aht` like "-5%" or 240 seconds."""
        what_if = cls(targets=targets)
        if volume is not None:
            what_if = replace(what_if, volume_factor=_number("volume", volume, "+10% or 1.1", 0.01, 10))
        if aht is None:
            return what_if
        if str(aht).strip().endswith("%"):
            return replace(what_if, aht_factor=_number("aht", aht, "+10% or 240", 0.01, 10))
        return replace(what_if, aht_s=_number("aht", aht, "+10% or 240", 5, 86400))

    def applied_to(self, team: TeamModel) -> TeamModel:
        """The team and its queues as they would be. Handle times keep their pattern over the week."""
        change = self
        if self.aht_s is not None and team.demand["calls"].any():
            logged_s = np.average(team.demand["aht_s"] - team.unlogged_wrap_s, weights=team.demand["calls"])
            if logged_s > 0:
                change = replace(self, aht_factor=self.aht_s / logged_s, aht_s=None)
        queues = {name: change._changed(queue) for name, queue in team.queues.items()}
        return replace(change._changed(team), queues=queues)

    def _changed(self, team: TeamModel) -> TeamModel:
        forecast, aht_s, sources = team.forecast.copy(), team.aht_s, dict(team.sources)
        if self.volume_factor != 1:
            forecast[["calls", "first_attempts", "upper"]] *= self.volume_factor
            sources["forecast"] = "what-if"
        if self.aht_s is not None:
            forecast["aht_s"], aht_s = self.aht_s, Estimate(self.aht_s)
            sources["aht_s"] = "what-if"
        elif self.aht_factor != 1:
            forecast["aht_s"] *= self.aht_factor
            aht_s = Estimate(aht_s.value and aht_s.value * self.aht_factor, reason=aht_s.reason)
            sources["aht_s"] = "what-if"
        targets = self.targets or team.targets
        return replace(team, forecast=forecast, aht_s=aht_s, targets=targets, sources=sources)


def _number(name: str, given: str | float, example: str, least: float, most: float) -> float:
    """A plain number, or the factor of a signed percentage. "110%" and "+2" are ambiguous, and refused."""
    text = str(given).strip()
    percent, signed = text.endswith("%"), text.startswith(("+", "-"))
    try:
        number = 1 + float(text[:-1]) / 100 if percent else float(text)
    except ValueError:
        number = np.nan
    if percent != signed or not least <= number <= most:
        raise InputError(
            f"The {name} {text!r} is not a change that can be planned for. Write one like {example}."
        )
    return number
