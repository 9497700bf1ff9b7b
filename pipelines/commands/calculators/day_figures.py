"""What `calc fluid` and `calc shifts` both print about one day's roster."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ccstats.config.scenarios.day import DayFile
from ccstats.plan.shifts import Timeline
from ccstats.queueing.fluid import Flows, Service
from ccstats.queueing.measures import SERVICE_LEVELS
from ccstats.simulate import Results

ScenarioPath = Annotated[Path, typer.Argument(metavar="FILE", help="The scenario, in TOML.")]
Figures = dict[str, Any]

_COUNTS = ("first_attempts", "redials", "served", "abandoned")
_SHARES = ("p_served", "p_abandoned", "p_served_in_the_end", "p_lost", "p_to_orbit", "redial_share")


def day_totals(flows: Flows) -> Figures:
    """The whole day's figures. Only the stochastic evaluator's flows have service levels."""
    total = flows.total()
    figures = {name: getattr(total, name) for name in (*_COUNTS, *_SHARES, "mean_wait_s", "occupancy")}
    if isinstance(total, Service):
        figures |= {name: total.measure(name) for name in (*SERVICE_LEVELS, "sl7", "asa_s", "p_wait")}
    return figures


def by_type(scenario: DayFile, figures: list[Figures]) -> Figures:
    """Put the figures of two call types under their names. Those of a single type stand alone."""
    if len(figures) == 1:
        return figures[0]
    return {"types": {kind.name: own for kind, own in zip(scenario.types, figures, strict=True)}}


def simulated_figures(scenario: DayFile, results: Results) -> Figures:
    """Each call type's simulated service, with standard errors."""
    figures = [
        {name: results.measure(name, of=kind).value for name in ("sl1", "sl7", "asa_s", "mean_wait_s")}
        | {f"{name}_se": results.measure(name, of=kind).standard_error for name in ("sl1", "sl7")}
        for kind in results.type_names
    ]
    return {"days": len(results.answered_by), **by_type(scenario, figures)}


def service_in_words(models: Figures, tau_s: float) -> Iterator[str]:
    """A sentence for each call type, from simulation if there is one and never from the fluid model."""
    source = "simulated" if models["simulated"] else "stochastic"
    for name, figures in models[source].get("types", {"": models[source]}).items():
        if math.isfinite(figures["sl1"]):
            label = f"{name}: " if name else ""
            yield (
                f"{label}{figures['sl1']:.1%} of calls are answered within {tau_s:g} s "
                f"and {figures['sl7']:.1%} hang up ({source})."
            )
        else:
            yield f"There are no calls of the type {name}." if name else "There are no calls."


def clock(timeline: Timeline, period: int) -> str:
    """The time of day at which a period begins; it may lie outside the timeline."""
    hours, minutes = divmod(int(timeline.clock_minutes[0]) + period * timeline.period_minutes, 60)
    return f"{hours % 24:02}:{minutes:02}"
