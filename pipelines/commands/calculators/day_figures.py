"""What the fluid model, the stochastic evaluator and simulation each say about one day's roster."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

from ccstats.config.scenarios.day import DayFile
from ccstats.plan.shifts import Timeline, Workload, predict_service
from ccstats.queueing.fluid import Flows, Service
from ccstats.queueing.fluid.paths import has_fluid_model
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.simulate import Results

ScenarioPath = Annotated[Path, typer.Argument(metavar="FILE", help="The scenario, in TOML.")]
Figures = dict[str, Any]

_OF_FLOWS = (
    "first_attempts",
    "redials",
    "served",
    "abandoned",
    "p_served",
    "p_abandoned",
    "p_served_in_the_end",
    "p_lost",
    "p_to_orbit",
    "redial_share",
    "mean_wait_s",
    "occupancy",
)
_OF_SERVICE = ("sl1", "sl2", "sl3", "sl4", "sl5", "sl6", "sl7", "asa_s", "p_wait")
_SIMULATED = ("sl1", "sl7", "asa_s", "mean_wait_s")


def fits_fluid_model(workload: Workload) -> bool:
    return all(has_fluid_model(demand.patience) for demand in workload.demands)


def measures(flows: Flows) -> Figures:
    """Of the whole day."""
    total = flows.total()
    figures = {name: getattr(total, name) for name in _OF_FLOWS}
    return figures | {name: total.measure(name) for name in _OF_SERVICE if isinstance(total, Service)}


def by_type(day: DayFile, figures: list[Figures]) -> Figures:
    """One type's figures stand alone; two go under their names."""
    if len(figures) == 1:
        return figures[0]
    return {"types": {kind.name: own for kind, own in zip(day.types, figures, strict=True)}}


def stochastic_service(workload: Workload, timeline: Timeline, agents: Any) -> Service | None:
    """None for two call types, and for a queue that grows beyond what the evaluator can follow."""
    try:
        return predict_service(workload, timeline, agents[0]) if workload.groups == 1 else None
    except EndlessQueueError:
        return None


def simulated_figures(day: DayFile, results: Results) -> Figures:
    figures = []
    for name in results.type_names:
        estimates = {measure: results.measure(measure, of=name) for measure in _SIMULATED}
        errors = {f"{measure}_se": estimates[measure].standard_error for measure in ("sl1", "sl7")}
        figures.append({measure: estimate.value for measure, estimate in estimates.items()} | errors)
    return {"days": len(results.answered_by), **by_type(day, figures)}


def service_in_words(views: dict[str, Any], tau_s: float) -> str:
    """From simulation or else the stochastic evaluator, never from the fluid model."""
    source = "simulated" if views["simulated"] else "stochastic"
    by_name = views[source].get("types", {"": views[source]})
    return "\n".join(
        f"{f'{name}: ' if name else ''}{figures['sl1']:.1%} of calls are answered within {tau_s:g} s "
        f"and {figures['sl7']:.1%} hang up ({source})."
        if math.isfinite(figures["sl1"])
        else f"There are no calls{name and f' of the type {name}'}."
        for name, figures in by_name.items()
    )
