"""The keys and tables that several of the calculators' files have."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ccstats.plan.shifts import Outcomes
from ccstats.queueing import Targets, parse_targets
from ccstats.schema import NonNegative, OneOrMore, Section, Share

from ..targets import TargetSettings

Rate = Annotated[float, Field(ge=0, le=1e7)]
Rates = Annotated[list[Rate], OneOrMore]
Risk = Annotated[float, Field(ge=0, lt=1)]


class FileWithTargets(Section):
    """A file with a [targets] table."""

    targets: TargetSettings = TargetSettings()

    def service_targets(self, options: list[str] | None = None) -> Targets:
        """The file's targets, unless `options` such as ["sl1=0.9"] replace them."""
        return parse_targets(options) if options else Targets(**self.targets.limits())


class OutcomesSection(Section):
    """The values that an uncertain quantity may take. Without `chances`, all are equally likely."""

    values: list[NonNegative] = Field(max_length=200)
    chances: list[Share] = Field(default_factory=list)

    @model_validator(mode="after")
    def _are_a_distribution(self) -> Self:
        self.outcomes()
        return self

    def outcomes(self, unit: float = 1) -> Outcomes:
        """The distribution, with its values counted in multiples of `unit`."""
        return Outcomes(tuple(value / unit for value in self.values), tuple(self.chances))
