"""The files of the multi-skill calculators: the simulator's [[types]] and [[pools]], with targets."""

from pydantic import Field

from ccstats.errors import InputError
from ccstats.queueing import Targets
from ccstats.queueing.multiskill import Flow
from ccstats.queueing.multiskill.methods import METHODS_WITH_LOSSES
from ccstats.schema import Name, NonNegative, Positive
from ccstats.simulate import CallType
from ccstats.simulate.scenarios.centre import CentreFile, PoolSection, TypeSection

from ..targets import TargetSettings
from .shared import FileWithTargets

_TIED_TO_POOLS = {"aht_by_pool_s", "overflow_after_s", "overflow_at_queue", "call_back"}
_KNOWN_TO_FORMULAS = {"name", "calls_per_hour", "aht_s", "peakedness", "route", "split", "targets"}


class TargetedType(TypeSection):
    """A call type that may have targets of its own."""

    targets: TargetSettings | None = None
    """This type's own targets, instead of the file's."""


class SkillsFile(CentreFile, FileWithTargets):
    """One file serves `calc multiskill`, `calc skill-mix` and `calc pooling`; each reads what it needs."""

    types: list[TargetedType] = Field(min_length=1)  # type: ignore[assignment]
    pools: list[PoolSection] = Field(default_factory=list)
    premium: NonNegative = 0.1
    """What each skill beyond the first adds to a wage of 1."""
    easy: Name | None = None
    """For `calc pooling`: the type that every agent can answer."""
    one_skill_wage: Positive = 1.2
    two_skill_wage: Positive = 1.4

    def targets_by_type(self, options: list[str] | None) -> dict[str, Targets]:
        """Each type's targets. `options` such as ["sl1=0.9"] replace the file's, but not a type's own."""
        common = self.service_targets(options)
        return {
            kind.name: Targets(**kind.targets.limits()) if kind.targets else common for kind in self.types
        }

    def types_to_staff(self) -> list[CallType]:
        """The call types for a search. It makes its own pools, so keys that tie to a pool are refused."""
        for kind in self.types:
            for key in kind.model_dump(exclude_defaults=True, include=_TIED_TO_POOLS):
                raise InputError(f"A search cannot keep {key} of {kind.name}. Remove it.")
        for key in self._pool_details():
            raise InputError(f"A search cannot keep {key}. Remove it.")
        if self.trunks is not None or self.ratio_policy:
            raise InputError("A search cannot keep trunks or a ratio_policy. Remove them.")
        return list(self.centre().types) if self.pools else [kind.call_type() for kind in self.types]

    def agents(self) -> dict[str, int]:
        """The agents in each pool."""
        return {pool.name: pool.agents for pool in self.pools}

    def flows(self) -> list[Flow]:
        """The types as the formulas take them.

        A type whose calls can leave the queue unanswered is marked as unable to wait, since its queue
        cannot grow without end.
        """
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

    def choose_method(self, method: str) -> str:
        """Resolve `method` if it is auto, and refuse an approximation that cannot model the file."""
        obstacle = self._beyond_formulas(may_lose=method in METHODS_WITH_LOSSES)
        if method == "auto":
            return "simulation" if obstacle else "mao"
        if obstacle and method != "simulation":
            raise InputError(f"The method {method} cannot model {obstacle}. Use --method simulation.")
        return method

    def _beyond_formulas(self, *, may_lose: bool) -> str | None:
        """The first thing in the file that only the simulator models. `may_lose` allows queue_limit = 0."""
        for kind in self.types:
            for key, value in kind.model_dump(exclude_defaults=True, exclude=_KNOWN_TO_FORMULAS).items():
                if not (may_lose and (key, value) == ("queue_limit", 0)):
                    return f"{key} of {kind.name}"
            routes = [kind.route, *(part.route for part in kind.split)]
            if any(isinstance(stage, list) for route in routes for stage in route):
                return f"the choice between pools in the route of {kind.name}"
        of_centre = [key for key in ("trunks", "ratio_policy") if getattr(self, key) is not None]
        return next(iter(self._pool_details() + of_centre), None)

    def _pool_details(self) -> list[str]:
        """What the pools set besides their names and sizes, such as "prefers of sales"."""
        return [
            f"{key} of {pool.name}"
            for pool in self.pools
            for key in pool.model_dump(exclude_defaults=True, exclude={"name", "agents"})
        ]
