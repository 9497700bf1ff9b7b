"""`ccstats calc fluid`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ccstats.config.reading import read_toml
from ccstats.config.scenarios.day import DayFile, clock
from ccstats.errors import InputError
from ccstats.plan.shifts import Timeline, Workload, simulate_roster
from ccstats.plan.shifts.simulation import replications_for
from ccstats.plan.shifts.workload import fluid_run
from ccstats.queueing.checks import checked
from ccstats.queueing.fluid import Flows, FluidPath, TwoClassPath, diffusion, stochastic_path
from ccstats.queueing.fluid.demand import MAX_AGENTS, means_over
from ccstats.queueing.fluid.stochastic import EndlessQueueError
from ccstats.queueing.patience import Floats

from .day_figures import (
    Figures,
    ScenarioPath,
    by_type,
    fits_fluid_model,
    measures,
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
    day = read_toml(file, DayFile)
    workload, timeline = day.workload(), day.timeline()
    roster = _roster(day, agents, len(timeline), file)
    views = {
        "simulated": None,
        "stochastic": _stochastic(day, workload, timeline, roster, days, carry_over),
        "fluid": _fluid(day, workload, timeline, roster, days, carry_over),
    }
    notes = [] if views["fluid"] else ["The fluid model is left out, because it needs exponential patience."]
    if not views["stochastic"]:
        replications = replications_for(workload, timeline, calls=1_000_000)
        results = simulate_roster(workload, timeline, roster, seed=seed, replications=replications)
        views["simulated"] = simulated_figures(day, results)
        notes += ["The simulation is of the first day."] * (days > 1)
    show(views, as_json, "\n".join([service_in_words(views, day.tau_s), *notes]))


def _roster(day: DayFile, agents: int | None, periods: int, file: Path) -> Floats:
    rosters = [pool.agents if agents is None or pool not in day.pools else [agents] for pool in day.groups()]
    if None in rosters:
        raise InputError(f"{file}: a pool has no agents. Add agents = 100 under [[pools]], or use --agents.")
    return np.array([means_over(roster or 0, periods) for roster in rosters])


def _next_day(workload: Workload, pending: list[float], carry_over: float) -> Workload:
    demands = zip(workload.demands, pending, strict=True)
    return replace(
        workload, demands=tuple(replace(one, in_orbit_at_start=carry_over * n) for one, n in demands)
    )


def _profit(day: DayFile, flows: list[Flows], roster: Floats) -> float | None:
    """Wages are paid for the time on duty."""
    profit = 0.0
    for kind, of_type in zip(day.types, flows, strict=True):
        if kind.revenue_per_call is None or not all(pool.wage_per_hour for pool in day.pools):
            return None
        profit += of_type.profit(
            revenue_per_call=kind.revenue_per_call, line_cost_per_hour=day.line_cost_per_hour
        ).sum()
    wages = np.array([pool.wage_per_hour or 0 for pool in day.groups()])
    return profit - float(wages @ roster.sum(axis=1)) * day.interval_minutes / 60


def _stochastic(
    day: DayFile, workload: Workload, timeline: Timeline, roster: Floats, days: int, carry_over: float
) -> Figures | None:
    if workload.groups > 1:
        return None
    agents = workload.on_phones(roster[0])
    try:
        for _ in range(days):
            path = stochastic_path(
                workload.demands[0], agents, interval_s=timeline.period_s, **workload.model
            )
            workload = _next_day(workload, [path.carried_over], carry_over)
    except EndlessQueueError:
        return None
    columns = {name: path.service.measure(name) for name in ("sl1", "sl7", "asa_s", "occupancy")}
    columns = {"agents": roster[0], **columns, "in_system": path.in_system, "in_orbit": path.in_orbit}
    return {
        "profit": _profit(day, [path.service], roster),
        **measures(path.service),
        "carried_over": path.carried_over,
        "intervals": _rows(timeline, columns),
    }


def _fluid(
    day: DayFile, workload: Workload, timeline: Timeline, roster: Floats, days: int, carry_over: float
) -> Figures | None:
    if not fits_fluid_model(workload):
        return None
    for _ in range(days):
        run = fluid_run(workload, timeline, roster)
        paths = run.classes if isinstance(run, TwoClassPath) else (run,)
        workload = _next_day(workload, [path.carried_over for path in paths], carry_over)
    lower, upper = diffusion(run).band()
    figures = [
        _of_path(path, lower[:, 2 * index :], upper[:, 2 * index :], timeline)
        for index, path in enumerate(paths)
    ]
    shared = {"generalist_occupancy": run.generalist_occupancy} if isinstance(run, TwoClassPath) else {}
    return {"profit": _profit(day, [path.flows for path in paths], roster), **shared, **by_type(day, figures)}


def _of_path(path: FluidPath, lower: Floats, upper: Floats, timeline: Timeline) -> Figures:
    steps = (len(path.time_s) - 1) // len(timeline)
    flows, ends = path.flows.in_parts(len(timeline)), slice(steps, None, steps)
    columns = {
        name: getattr(flows, name) for name in ("mean_wait_s", "p_served", "redial_share", "occupancy")
    }
    for place, name in enumerate(("system", "orbit")):
        columns[f"in_{name}"] = getattr(path, f"in_{name}")[ends]
        columns |= {f"{name}_lower": lower[ends, place], f"{name}_upper": upper[ends, place]}
    return {**measures(path.flows), "carried_over": path.carried_over, "intervals": _rows(timeline, columns)}


def _rows(timeline: Timeline, columns: dict[str, Floats]) -> list[Figures]:
    return [
        {
            "start": clock(timeline, period),
            **{name: values[period].round(6) for name, values in columns.items()},
        }
        for period in range(len(timeline))
    ]
