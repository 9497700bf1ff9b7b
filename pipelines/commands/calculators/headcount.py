"""`ccstats calc headcount`."""

from dataclasses import asdict
from typing import Annotated

import typer

from ccstats.config.reading import read_toml
from ccstats.config.scenarios.headcount import HeadcountFile

from .day_figures import Figures, ScenarioPath
from .options import AsJson
from .output import show

Risk = Annotated[float | None, typer.Option(help="The accepted chance of an interval short of agents.")]


def headcount(file: ScenarioPath, risk: Risk = None, as_json: AsJson = False) -> None:
    """How many agents for one shift, when calls and back-office work are uncertain?"""
    day = read_toml(file, HeadcountFile)
    choices, needed = day.headcounts(risk)
    chosen = choices.at_risk or choices.stochastic
    answer: Figures = {"agents": chosen.agents}
    for name, choice in asdict(choices).items():
        if choice:
            choice["expected_overtime_hours"] = choice.pop("expected_overtime") * (day.interval_minutes / 60)
            answer[name] = choice
    answer["needed"] = [
        {"busyness": factor, "agents": row} for factor, row in zip(day.busyness.values, needed, strict=True)
    ]
    summary = (
        f"Roster {chosen.agents} agents, at an expected cost of {chosen.expected_cost:,.2f} and with a "
        f"{chosen.p_short:.0%} chance of being short at some time. The worst day costs least with "
        f"{choices.robust.agents}."
    )
    show(answer, as_json, summary)
