"""`ccstats calc skill-mix`."""

import logging
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ccstats.config.reading import naming_file, read_toml
from ccstats.config.scenarios.skills import SkillsFile
from ccstats.errors import InputError
from ccstats.plan.skills import Mix, cheapest_loss_mix
from ccstats.plan.skills.designs import compare_designs
from ccstats.plan.skills.search import TRIAL_CALLS

from .multiskill import Calls, SkillsPath
from .options import AsJson, Seed, Short, TargetTexts, Tau
from .output import named_rows, show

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
    file: SkillsPath,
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
    premium = scenario.premium if premium is None else premium
    search: dict[str, Any] = {"premium": premium, "seed": seed, "calls": calls}
    search |= {"trials": trials, "max_pools": max_pools}
    further: dict[str, Any] = {}
    log.info("Searching for a mix, and confirming it by simulation")
    with naming_file(file):
        types = scenario.types_to_staff()
        if max_loss is not None:
            mixes = cheapest_loss_mix(types, max_loss, **search)
            designs = {name: getattr(mixes, name) for name in ("recommended", "dedicated", "flexible")}
            start = mixes.approximate
            pools = [{"skills": skills, "agents": agents} for skills, agents in start.pools.items()]
            further["approximate"] = {"cost": start.cost, "search_complete": start.complete, "pools": pools}
        else:
            designs, training = compare_designs(
                types, scenario.agents(), targets, tau_s=tau, short_s=short, **search
            )
            if training is not None:
                further["training"] = [
                    {"pool": step.pool, "learns": step.skill, **_pick(step, "agents", "saving", "sl1_gain")}
                    for step in training
                ]
    best = designs["recommended"]
    summary = (
        f"The recommended {best.agents} agents cost {best.cost:g} single-skill wages, against "
        f"{designs['dedicated'].cost:g} if dedicated and {designs['flexible'].cost:g} if fully flexible. "
        "Simulation confirmed each."
    )
    show(design_figures(designs, as_json, in_full=["recommended"]) | further, as_json, summary)


def design_figures(designs: Mapping[str, Mix], as_json: bool, *, in_full: list[str]) -> dict[str, Any]:
    """What to print: as JSON every design, and otherwise a table of costs and the designs `in_full`."""
    if as_json:
        return {
            name: _pick(mix, "cost", "agents", "simulated_calls", "pools")
            | {"types": _service(mix), "routes": mix.routes}
            for name, mix in designs.items()
        }
    costs = [{"design": name, "agents": mix.agents, "cost": mix.cost} for name, mix in designs.items()]
    return {"costs": costs} | {
        name: {"pools": designs[name].pools, "types": named_rows("type", _service(designs[name]))}
        for name in in_full
    }


def _pick(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _service(mix: Mix) -> dict[str, dict[str, float]]:
    return {
        name: {measure: found.value for measure, found in row.items()} for name, row in mix.service.items()
    }
