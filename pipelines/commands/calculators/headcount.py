"""`ccstats calc headcount`."""

from dataclasses import asdict
from typing import Annotated, Self

import numpy as np
import typer
from pydantic import Field, model_validator

from ccstats.config.reading import read_toml
from ccstats.config.scenarios.day import OutcomesSection, Rates
from ccstats.config.targets import TargetSettings
from ccstats.plan.shifts import Headcount, Outcomes, single_shift_headcount
from ccstats.queueing import Targets, parse_patience, required_agents
from ccstats.schema import NonNegative, PatienceText, Positive, Section, Wage

from .day_figures import Figures, ScenarioPath
from .options import AsJson
from .output import show


class HeadcountFile(Section):
    interval_minutes: Annotated[int, Field(ge=1, le=1440)] = 30
    calls_per_hour: Rates = Field(min_length=1, max_length=288)
    """In each interval of a day whose busyness is 1."""
    aht_s: Positive
    patience: PatienceText = "none"
    tau_s: NonNegative = 20
    targets: TargetSettings = TargetSettings()
    wage_per_hour: Wage
    overtime_per_hour: Wage
    shortage_per_hour: Wage
    """The penalty for each agent that the calls need and do not get."""
    busyness: OutcomesSection = OutcomesSection(values=[1])
    back_office_hours: OutcomesSection = OutcomesSection(values=[0])
    risk: Annotated[float, Field(ge=0, lt=1)] | None = None

    @model_validator(mode="after")
    def _prices_rise(self) -> Self:
        if not self.wage_per_hour <= self.overtime_per_hour <= self.shortage_per_hour:
            raise ValueError("wage_per_hour, overtime_per_hour and shortage_per_hour must rise in that order")
        return self


def headcount(
    file: ScenarioPath,
    risk: Annotated[
        float | None, typer.Option(help="The accepted chance of an interval short of agents.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """How many agents for one shift, when calls and back-office work are uncertain?"""
    day = read_toml(file, HeadcountFile)
    hours = day.interval_minutes / 60
    busyness, work = day.busyness.outcomes(), day.back_office_hours
    factors = np.append(busyness.values, busyness.weights @ busyness.values)
    *needed, on_average_day = required_agents(
        np.outer(factors, day.calls_per_hour),
        day.aht_s,
        Targets(**day.targets.limits()),
        patience=parse_patience(day.patience),
        tau_s=day.tau_s,
    )
    choices = single_shift_headcount(
        needed,
        busyness=busyness,
        back_office=Outcomes(tuple(value / hours for value in work.values), tuple(work.chances)),
        wage=day.wage_per_hour * hours,
        overtime_wage=day.overtime_per_hour * hours,
        shortage_penalty=day.shortage_per_hour * hours,
        needed_on_average_day=on_average_day,
        risk=day.risk if risk is None else risk,
    )
    chosen = choices.at_risk or choices.stochastic
    answer = {
        "agents": chosen.agents,
        **{name: _figures(choice, hours) for name, choice in vars(choices).items() if choice},
        "needed": [
            {"busyness": factor, "agents": row} for factor, row in zip(busyness.values, needed, strict=True)
        ],
    }
    summary = (
        f"Roster {chosen.agents} agents, at an expected cost of {chosen.expected_cost:,.2f} and with a "
        f"{chosen.p_short:.0%} chance of being short at some time. The worst day costs least with "
        f"{choices.robust.agents}."
    )
    show(answer, as_json, summary)


def _figures(choice: Headcount, hours: float) -> Figures:
    figures = asdict(choice)
    figures["expected_overtime_hours"] = figures.pop("expected_overtime") * hours
    return figures
