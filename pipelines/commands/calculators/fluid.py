"""`ccstats calc fluid`."""

from typing import Annotated

import typer

from ccstats.config.reading import naming_file, read_toml
from ccstats.config.scenarios.day import DayFile
from ccstats.plan.shifts import Timeline
from ccstats.plan.shifts.day import Day, paths_by_type
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid import FluidPath, TwoClassPath, diffusion
from ccstats.queueing.fluid.demand import MAX_AGENTS
from ccstats.queueing.patience import Floats

from .day_figures import (
    Figures,
    ScenarioPath,
    by_type,
    clock,
    day_totals,
    service_in_words,
    simulated_figures,
)
from .options import AsJson, Seed
from .output import show


def fluid(
    file: ScenarioPath,
    agents: Annotated[
        int | None, typer.Option(min=0, max=MAX_AGENTS, help="On duty in each pool, in place of the file's.")
    ] = None,
    days: Annotated[int, typer.Option(min=1, max=366, help="Repeat the day, and show the last.")] = 1,
    carry_over: Annotated[float, typer.Option(help="The share of pending redials made next morning.")] = 1,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """How do queue and redials move through a day? The fluid path with its 95% band, and what chance adds."""
    checked("--carry-over", carry_over, minimum=0, maximum=1)
    scenario = read_toml(file, DayFile)
    with naming_file(file):
        day = Day(scenario.workload(), scenario.timeline(), scenario.roster(agents), days, carry_over)
    models = {"simulated": None, "stochastic": _stochastic(scenario, day), "fluid": _fluid(scenario, day)}
    notes = [] if models["fluid"] else ["The fluid model is left out, because it needs exponential patience."]
    if not models["stochastic"]:
        models["simulated"] = simulated_figures(scenario, day.simulated(seed=seed, calls=1_000_000))
        if days > 1:
            notes.append("The simulation is of the first day.")
    show(models, as_json, "\n".join([*service_in_words(models, scenario.tau_s), *notes]))


def _stochastic(scenario: DayFile, day: Day) -> Figures | None:
    if (path := day.stochastic()) is None:
        return None
    service = {name: path.service.measure(name) for name in ("sl1", "sl7", "asa_s", "occupancy")}
    columns = {"agents": day.roster[0], **service, "in_system": path.in_system, "in_orbit": path.in_orbit}
    return {
        "profit": scenario.profit([path.service], day.roster),
        **day_totals(path.service),
        "carried_over": path.carried_over,
        "intervals": _rows(day.timeline, columns),
    }


def _fluid(scenario: DayFile, day: Day) -> Figures | None:
    if (run := day.fluid()) is None:
        return None
    paths = paths_by_type(run)
    figures: Figures = {"profit": scenario.profit([path.flows for path in paths], day.roster)}
    if isinstance(run, TwoClassPath):
        figures["generalist_occupancy"] = run.generalist_occupancy
    # The band has two columns for each call type: callers in the system, then in the orbit.
    lower, upper = diffusion(run).band()
    of_types = [
        _path_figures(path, lower[:, 2 * index :], upper[:, 2 * index :], day.timeline)
        for index, path in enumerate(paths)
    ]
    return figures | by_type(scenario, of_types)


def _path_figures(path: FluidPath, lower: Floats, upper: Floats, timeline: Timeline) -> Figures:
    steps = (len(path.time_s) - 1) // len(timeline)
    interval_ends = slice(steps, None, steps)
    flows = path.flows.in_parts(len(timeline))
    columns = {
        name: getattr(flows, name) for name in ("mean_wait_s", "p_served", "redial_share", "occupancy")
    }
    for column, (name, callers) in enumerate([("system", path.in_system), ("orbit", path.in_orbit)]):
        columns[f"in_{name}"] = callers[interval_ends]
        columns[f"{name}_lower"] = lower[interval_ends, column]
        columns[f"{name}_upper"] = upper[interval_ends, column]
    return {
        **day_totals(path.flows),
        "carried_over": path.carried_over,
        "intervals": _rows(timeline, columns),
    }


def _rows(timeline: Timeline, columns: dict[str, Floats]) -> list[Figures]:
    return [
        {"start": clock(timeline, row)} | {name: values[row].round(6) for name, values in columns.items()}
        for row in range(len(timeline))
    ]
