"""The file of `ccstats calc headcount`: one shift, with uncertain calls and back-office work."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from ccstats.plan.shifts import HeadcountChoices, single_shift_headcount
from ccstats.plan.shifts.day import agents_by_busyness
from ccstats.queueing import parse_patience
from ccstats.schema import NonNegative, PatienceText, Positive, Wage

from .shared import FileWithTargets, OutcomesSection, Rates, Risk


class HeadcountFile(FileWithTargets):
    """A day on which all agents work the same hours."""

    interval_minutes: Annotated[int, Field(ge=1, le=1440)] = 30
    calls_per_hour: Rates = Field(min_length=1, max_length=288)
    """In each interval of a day whose busyness is 1."""
    aht_s: Positive
    patience: PatienceText = "none"
    tau_s: NonNegative = 20
    wage_per_hour: Wage
    overtime_per_hour: Wage
    shortage_per_hour: Wage
    """The penalty for each agent that the calls need and do not get."""
    busyness: OutcomesSection = OutcomesSection(values=[1])
    back_office_hours: OutcomesSection = OutcomesSection(values=[0])
    risk: Risk | None = None
    """The accepted chance that some interval is short of agents."""

    @model_validator(mode="after")
    def _prices_rise(self) -> Self:
        if not self.wage_per_hour <= self.overtime_per_hour <= self.shortage_per_hour:
            raise ValueError("wage_per_hour, overtime_per_hour and shortage_per_hour must rise in that order")
        return self

    def headcounts(self, risk: float | None = None) -> tuple[HeadcountChoices, np.ndarray]:
        """The best head counts and the agents needed by busyness and interval, at `risk` if given."""
        hours = self.interval_minutes / 60
        busyness = self.busyness.outcomes()
        queue = {"patience": parse_patience(self.patience), "tau_s": self.tau_s}
        needed, on_average_day = agents_by_busyness(
            self.calls_per_hour, self.aht_s, self.service_targets(), busyness, **queue
        )
        choices = single_shift_headcount(
            needed,
            busyness=busyness,
            back_office=self.back_office_hours.outcomes(unit=hours),
            wage=self.wage_per_hour * hours,
            overtime_wage=self.overtime_per_hour * hours,
            shortage_penalty=self.shortage_per_hour * hours,
            needed_on_average_day=on_average_day,
            risk=self.risk if risk is None else risk,
        )
        return choices, needed
