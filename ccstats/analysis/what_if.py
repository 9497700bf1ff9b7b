"""A staffing plan under changed assumptions, beside the real one. It only reads the warehouse."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ccstats.errors import InputError
from ccstats.plan import expected_service
from ccstats.queueing import Targets, parse_targets
from ccstats.queueing.checks import checked

from .context import Context
from .plans.staffing import Brief, plan_tables, read_briefs

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class WhatIf:
    volume_factor: float
    aht_factor: float
    aht_s: float | None
    """The week's mean handle time as logged; unlogged wrap-up is added to it."""
    targets: Targets | None
    staffing: dict[str, float]
    """Keys of [staffing] to replace."""
    changes: tuple[str, ...]
    """The options given, for the heading."""

    @classmethod
    def parse(
        cls,
        *,
        volume: str | None,
        aht: str | None,
        targets: list[str] | None,
        shrinkage: float | None,
        confidence: float | None,
    ) -> "WhatIf":
        checked("--shrinkage (a share, such as 0.3)", shrinkage or 0, minimum=0, maximum=0.9)
        checked("--confidence", 0.9 if confidence is None else confidence, minimum=0.5, maximum=0.99)
        staffing = {"shrinkage": shrinkage, "confidence": confidence}
        given = {"volume": volume, "aht": aht, "target": targets and ", ".join(targets), **staffing}
        in_seconds = aht is not None and not aht.strip().endswith("%")
        return cls(
            volume_factor=1 if volume is None else _number("--volume", volume, "+10% or 1.1", 0.01, 10),
            aht_factor=1 if aht is None or in_seconds else _number("--aht", aht, "+10% or 240", 0.01, 10),
            aht_s=_number("--aht", aht, "+10% or 240", 5, 86400) if aht is not None and in_seconds else None,
            targets=parse_targets(targets) if targets else None,
            staffing={key: value for key, value in staffing.items() if value is not None},
            changes=tuple(f"{name} {value}" for name, value in given.items() if value not in (None, [])),
        )

    def applied_to(self, brief: Brief) -> Brief:
        inputs = brief.inputs
        calls, logged_s = inputs.column("calls"), inputs.column("aht_s") - brief.unlogged_wrap_s
        if self.aht_s is not None and calls.any():
            shape = logged_s / np.average(logged_s, weights=calls)
            logged_s = self.aht_s * np.nan_to_num(shape, nan=1)
        changed = inputs.changed(
            calls=calls * self.volume_factor,
            first_attempts=inputs.column("first_attempts") * self.volume_factor,
            aht_s=logged_s * self.aht_factor + brief.unlogged_wrap_s,
        )
        return replace(brief, inputs=replace(changed, targets=self.targets or inputs.targets))


@dataclass(frozen=True)
class Comparison:
    plan: Tables
    what_if: Tables
    sl1_with_planned_agents: dict[str, float]
    """By team: the week's service level if the what-if came true and the roster stayed as planned."""


def compare(context: Context, what_if: WhatIf) -> Comparison:
    with context.read() as connection:
        briefs = read_briefs(connection, context)
    changed = {team: what_if.applied_to(brief) for team, brief in briefs.items()}
    staffing = context.settings.staffing.model_copy(update=what_if.staffing)
    settings = context.settings.model_copy(update={"staffing": staffing})
    plan, kept = plan_tables(briefs, context), {}
    for team, brief in changed.items():
        if not (brief.reason or briefs[team].reason):
            service = expected_service(brief.inputs, plan["staffing"].query("team == @team")["agents"])
            kept[team] = (service["sl1"] * service["offered"]).sum() / max(service["offered"].sum(), 1e-9)
    return Comparison(plan, plan_tables(changed, replace(context, settings=settings)), kept)


def _number(option: str, text: str, example: str, least: float, most: float) -> float:
    """A plain number, or the factor of a signed percentage. "110%" and "+2" are ambiguous, and refused."""
    text = text.strip()
    percent, signed = text.endswith("%"), text.startswith(("+", "-"))
    try:
        number = 1 + float(text[:-1]) / 100 if percent else float(text)
    except ValueError:
        number = np.nan
    if percent != signed or not least <= number <= most:
        raise InputError(
            f"{option} {text!r} is not a change that can be planned for. Write one like {example}."
        )
    return number
