"""`ccstats calc skill-mix`."""

import logging
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ccstats.config.reading import read_toml
from ccstats.config.scenarios.skills import SkillsFile, faults_of
from ccstats.errors import InputError
from ccstats.plan.skills import Mix, cheapest_loss_mix, cheapest_mix, cross_training
from ccstats.plan.skills.search import TRIAL_CALLS

from .multiskill import Calls, ScenarioFile
from .options import AsJson, Seed, Short, TargetTexts, Tau
from .output import show

log = logging.getLogger(__name__)

Trials = Annotated[
    int, typer.Option("--trials", min=0, max=200, help="The most designs to try by simulation.")
]
Premium = Annotated[
    float | None,
    typer.Option("--premium", help="What each further skill adds to a wage of 1, instead of the file's."),
]
MaxLoss = Annotated[
    float | None,
    typer.Option("--max-loss", help="Calls cannot wait, and no type may lose more than this share of them."),
]
MaxPools = Annotated[int | None, typer.Option("--max-pools", help="By default twice the number of types.")]


def skill_mix(
    file: ScenarioFile,
    target: TargetTexts = None,
    max_loss: MaxLoss = None,
    premium: Premium = None,
    max_pools: MaxPools = None,
    tau: Tau = 20,
    short: Short = 5,
    calls: Calls = TRIAL_CALLS,
    trials: Trials = 25,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Which mix of skills is cheapest? If the file has pools, also which cross-training pays most."""
    if target and max_loss is not None:
        raise InputError(
            "--max-loss is for calls that cannot wait, and --target for calls that can. Keep one."
        )
    scenario = read_toml(file, SkillsFile)
    targets = scenario.targets_by_type(target)
    shared: dict[str, Any] = {
        "premium": scenario.premium if premium is None else premium,
        "seed": seed,
        "calls": calls,
    }
    further: dict[str, Any] = {}
    log.info("Searching for a mix, and confirming it by simulation")
    with faults_of(file):
        types = scenario.types_to_staff()
        if max_loss is not None:
            losing = cheapest_loss_mix(types, max_loss, trials=trials, max_pools=max_pools, **shared)
            designs = {name: getattr(losing, name) for name in ("recommended", "dedicated", "flexible")}
            further["approximate"] = {
                "cost": losing.approximate.cost,
                "search_complete": losing.approximate.complete,
                "pools": [
                    {"skills": skills, "agents": agents}
                    for skills, agents in losing.approximate.pools.items()
                ],
            }
        else:
            shared |= {"tau_s": tau, "short_s": short}
            today = (
                cross_training(types, scenario.agents(), targets, **shared)
                if any(scenario.agents().values())
                else None
            )
            designs = vars(
                cheapest_mix(types, targets, trials=trials, max_pools=max_pools, **shared).against(today)
            )
            if today:
                designs = {**designs, "current": today.current}
                further["training"] = [
                    {
                        "pool": step.pool,
                        "learns": step.skill,
                        "agents": step.agents,
                        "saving": step.saving,
                        "sl1_gain": step.sl1_gain,
                    }
                    for step in today.training
                ]
    best = designs["recommended"]
    summary = (
        f"The recommended {best.agents} agents cost {best.cost:g} single-skill wages, against "
        f"{designs['dedicated'].cost:g} if dedicated and {designs['flexible'].cost:g} if fully flexible. "
        "Simulation confirmed each."
    )
    show(shown(designs, as_json, in_full=["recommended"]) | further, as_json, summary)


def shown(designs: Mapping[str, Mix], as_json: bool, *, in_full: list[str]) -> dict[str, Any]:
    """JSON has every design in full. People get a table of costs, and the details of those named."""
    if as_json:
        return {
            name: _details(mix) | {"types": _service(mix), "routes": mix.routes}
            for name, mix in designs.items()
        }
    costs = [{"design": name, "agents": mix.agents, "cost": mix.cost} for name, mix in designs.items()]
    return {"costs": costs} | {
        name: {
            "pools": _details(designs[name])["pools"],
            "types": [{"type": kind, **row} for kind, row in _service(designs[name]).items()],
        }
        for name in in_full
    }


def _details(mix: Mix) -> dict[str, Any]:
    return {
        "cost": mix.cost,
        "agents": mix.agents,
        "simulated_calls": mix.simulated_calls,
        "pools": mix.pools,
    }


def _service(mix: Mix) -> dict[str, dict[str, float]]:
    return {
        name: {measure: found.value for measure, found in row.items()} for name, row in mix.service.items()
    }
