"""The files of the multi-skill calculators: the simulator's [[types]] and [[pools]], with targets."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pydantic import Field

from ccstats.errors import InputError
from ccstats.queueing import Targets, parse_targets
from ccstats.queueing.multiskill import Flow
from ccstats.schema import Name, NonNegative, Positive
from ccstats.simulate import CallType
from ccstats.simulate.scenarios.centre import CentreFile, PoolSection, TypeSection

from ..targets import TargetSettings

_TIED_TO_POOLS = {"aht_by_pool_s", "overflow_after_s", "overflow_at_queue", "call_back"}
_KNOWN_TO_FORMULAS = {"name", "calls_per_hour", "aht_s", "peakedness", "route", "split", "targets"}


class TargetedType(TypeSection):
    targets: TargetSettings | None = None
    """This type's own targets, instead of the file's."""


class SkillsFile(CentreFile):
    """One file serves `calc multiskill`, `calc skill-mix` and `calc pooling`; each reads what it needs."""

    types: list[TargetedType] = Field(min_length=1)  # type: ignore[assignment]
    pools: list[PoolSection] = Field(default_factory=list)
    targets: TargetSettings = TargetSettings()
    premium: NonNegative = 0.1
    """What each skill beyond the first adds to a wage of 1."""
    easy: Name | None = None
    """For `calc pooling`: the type that every agent can answer."""
    one_skill_wage: Positive = 1.2
    two_skill_wage: Positive = 1.4

    def targets_by_type(self, options: list[str] | None) -> dict[str, Targets]:
        """`--target` replaces the file's targets, but not those of a type."""
        common = parse_targets(options) if options else Targets(**self.targets.limits())
        return {
            kind.name: Targets(**kind.targets.limits()) if kind.targets else common for kind in self.types
        }

    def types_to_staff(self) -> list[CallType]:
        """For a search, which makes its own pools, and so can keep nothing that is particular to one."""
        for kind in self.types:
            for key in kind.model_dump(exclude_defaults=True, include=_TIED_TO_POOLS):
                raise InputError(f"A search cannot keep {key} of {kind.name}. Remove it.")
        for pool in self.pools:
            for key in pool.model_dump(exclude_defaults=True, exclude={"name", "agents"}):
                raise InputError(f"A search cannot keep {key} of {pool.name}. Remove it.")
        if self.trunks is not None or self.ratio_policy:
            raise InputError("A search cannot keep trunks or a ratio_policy. Remove them.")
        return list(self.centre().types) if self.pools else [kind.call_type() for kind in self.types]

    def agents(self) -> dict[str, int]:
        return {pool.name: pool.agents for pool in self.pools}

    def flows(self) -> list[Flow]:
        """The types as the formulas see them. One that can leave the queue is marked as unable to wait."""
        centre = self.centre()
        return [
            Flow(
                name=kind.name,
                calls_per_hour=section.calls_per_hour * kind.to_agent,
                aht_s=min([section.aht_s, *kind.aht_by_pool_s.values()]),
                peakedness=kind.peakedness,
                split=[
                    (share, [pool for stage in stages for pool in stage])
                    for share, stages in centre.routes(kind)
                    if share > 0
                ],
                can_wait=kind.patience.share_never_leaving == 1
                and not (kind.timeout_s is not None or kind.queue_limit is not None)
                and not (kind.announcement or kind.call_back or self.trunks),
            )
            for section, kind in zip(self.types, centre.types, strict=True)
        ]

    def beyond_formulas(self, *, may_lose: bool) -> str | None:
        """Something in the file that only the simulator models. `may_lose` allows queue_limit = 0."""
        for kind in self.types:
            for key, value in kind.model_dump(exclude_defaults=True, exclude=_KNOWN_TO_FORMULAS).items():
                if not (may_lose and (key, value) == ("queue_limit", 0)):
                    return f"{key} of {kind.name}"
            routes = [kind.route, *(part.route for part in kind.split)]
            if any(isinstance(stage, list) for route in routes for stage in route):
                return f"the choice between pools in the route of {kind.name}"
        for pool in self.pools:
            for key in pool.model_dump(exclude_defaults=True, exclude={"name", "agents"}):
                return f"{key} of {pool.name}"
        return next((key for key in ("trunks", "ratio_policy") if getattr(self, key) is not None), None)


@contextmanager
def faults_of(path: Path) -> Iterator[None]:
    """Name the file in errors about the model that it describes."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
