"""The [[types]] and [[pools]] of a scenario file. Keys mean what they do in `ccstats.simulate.centre`."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field

from ccstats.queueing.patience import parse_patience
from ccstats.schema import Count, Name, NonNegative, PatienceText, Positive, Section, Share

from .. import Announcement, BackOffice, CallBack, CallBreak, CallType, Centre, Pool, RatioPolicy


def _values(section: BaseModel, model: type[BaseModel]) -> dict[str, Any]:
    """The values of the keys that `model` declares, leaving out those that a subclass adds."""
    return {name: getattr(section, name) for name in model.model_fields}


class SplitSection(Section):
    """A route, and the share of the calls that take it."""

    share: Share
    route: list[str | list[str]]


class BaseType(Section):
    """The keys that [[types]] has in every kind of scenario file."""

    name: Name
    aht_by_pool_s: dict[str, Positive] = Field(default_factory=dict)
    patience: PatienceText = "none"
    redial_probability: Share = 0
    redial_delay_s: Positive = 300


class TypeSection(BaseType):
    """A call type with all that the simulator can model."""

    calls_per_hour: NonNegative
    peakedness: Annotated[float, Field(ge=1)] = 1
    interval_cv: NonNegative = 0
    aht_s: Positive
    handle_cv: NonNegative = 1
    handle_law: Literal["gamma", "lognormal"] = "gamma"
    wrap_share: Share = 0
    repeat_probability: Share = 0
    repeat_delay_s: Positive = 86_400
    menu_s: NonNegative = 0
    menu_cv: NonNegative = 1
    to_agent: Share = 1
    route: list[str | list[str]] = Field(default_factory=list)
    split: list[SplitSection] = Field(default_factory=list)
    overflow_after_s: dict[str, NonNegative] = Field(default_factory=dict)
    overflow_at_queue: dict[str, Count] = Field(default_factory=dict)
    queue_limit: Count | None = None
    timeout_s: NonNegative | None = None
    priority: int = 0
    credit_s: float = 0
    discipline: Literal["fcfs", "lcfs"] = "fcfs"
    announcement: Announcement | None = None
    call_back: CallBack | None = None
    call_break: CallBreak | None = None

    def call_type(self, **changes: Any) -> CallType:
        """The type as the simulator takes it. `changes` replace arguments of `CallType`."""
        parsed: dict[str, Any] = {
            "patience": parse_patience(self.patience),
            "split": [(part.share, part.route) for part in self.split],
        }
        return CallType(**_values(self, TypeSection) | parsed | changes)


class PoolSection(Section):
    """Agents with the same skills."""

    name: Name
    agents: Count = 0
    shift_end: Literal["finish", "preempt"] = "finish"
    prefers: list[str] = Field(default_factory=list)
    unlogged_wrap_s: NonNegative = 0
    back_office: BackOffice | None = None

    def pool(self, **changes: Any) -> Pool:
        """The pool as the simulator takes it. `changes` replace arguments of `Pool`."""
        return Pool(**_values(self, PoolSection) | changes)


class CentreFile(Section):
    """A centre in a steady state."""

    types: list[TypeSection]
    pools: list[PoolSection]
    trunks: Count | None = None
    ratio_policy: RatioPolicy | None = None

    def centre(self, **changes: Any) -> Centre:
        """The centre as the simulator takes it. `changes` replace arguments of `Centre`."""
        parts = _values(self, CentreFile) | changes
        if "types" not in changes:
            parts["types"] = [section.call_type() for section in self.types]
        if "pools" not in changes:
            parts["pools"] = [section.pool() for section in self.pools]
        return Centre(**parts)
