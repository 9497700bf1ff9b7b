"""`ccstats calc pooling`."""

import logging

from ccstats.config.reading import naming_file, read_toml
from ccstats.config.scenarios.skills import SkillsFile
from ccstats.plan.skills import compare_pooling

from .multiskill import Calls, SkillsPath
from .options import AsJson, Seed, Short, TargetTexts, Tau
from .output import show
from .skill_mix import Trials, design_figures

log = logging.getLogger(__name__)


def pooling(
    file: SkillsPath,
    target: TargetTexts = None,
    tau: Tau = 20,
    short: Short = 5,
    calls: Calls = 1_000_000,
    trials: Trials = 15,
    seed: Seed = 0,
    as_json: AsJson = False,
) -> None:
    """Single pooling or chaining? All agents can answer the file's `easy` type, or else its first."""
    scenario = read_toml(file, SkillsFile)
    targets = scenario.targets_by_type(target)
    log.info("Staffing each design, and confirming it by simulation")
    with naming_file(file):
        designs = compare_pooling(
            scenario.types_to_staff(),
            targets,
            easy=scenario.easy or scenario.types[0].name,
            one_skill_wage=scenario.one_skill_wage,
            two_skill_wage=scenario.two_skill_wage,
            seed=seed,
            tau_s=tau,
            short_s=short,
            calls=calls,
            trials=trials,
        )
    summary = (
        f"Single pooling costs {designs.single_pooling.cost:g}, chaining {designs.chaining.cost:g} and "
        f"dedicated teams {designs.dedicated.cost:g}. Simulation confirmed each."
    )
    show(design_figures(vars(designs), as_json, in_full=["single_pooling", "chaining"]), as_json, summary)
