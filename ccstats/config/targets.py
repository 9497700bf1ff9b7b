"""The [targets] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import NonNegative, Positive, Section

TargetShare = Annotated[float, Field(gt=0, lt=1)]


class ServiceTargets(Section):
    """The limits on what callers meet."""

    sl1: TargetShare | None = None
    """The least share of offered calls answered within tau_s."""
    sl2: TargetShare | None = None
    """The same, of offered calls less short abandons."""
    sl3: TargetShare | None = None
    """The same, of offered calls less those abandoned within tau_s."""
    sl4: TargetShare | None = None
    """The same, of answered calls."""
    sl5: TargetShare | None = None
    """The least share that would be answered within tau_s if they stayed."""
    sl6: TargetShare | None = None
    """The least share that leave the queue within tau_s, either way."""
    sl7: TargetShare | None = None
    """The most that may abandon."""
    asa_s: Positive | None = None
    """The longest average speed of answer."""


class TargetSettings(ServiceTargets):
    """What good service means. With no service target set, it is sl1 = 0.8."""

    occupancy: Annotated[float, Field(gt=0, le=1)] | None = None
    """The most of their time that agents may be busy."""

    def limits(self) -> dict[str, float]:
        """The targets in force, by measure: the arguments of `ccstats.queueing.Targets`."""
        limits = self.model_dump(include=set(TargetSettings.model_fields), exclude_none=True)
        return limits if limits.keys() - {"occupancy"} else {"sl1": 0.8, **limits}


class QueueTargetSettings(ServiceTargets):
    """One queue's own targets, which it must meet however its team does. If it sets none, those of
    [targets] apply to it alone. The centre must still meet [targets], and so must each team that has
    other queues."""

    tau_s: NonNegative | None = None
    """The wait that this queue's service levels count up to. Unset, it is the workspace's."""


class CentreTargetSettings(TargetSettings):
    """What good service means. With no service target set, it is sl1 = 0.8."""

    queues: dict[str, QueueTargetSettings] = Field(default_factory=dict)
    """Targets for single queues, by name."""

    def queue_limits(self) -> dict[str, dict[str, float]]:
        """The targets in force for each queue that has a table of its own, by measure."""
        common = {name: limit for name, limit in self.limits().items() if name != "occupancy"}
        return {
            queue: own.model_dump(exclude={"tau_s"}, exclude_none=True) or common
            for queue, own in self.queues.items()
        }

    def queue_tau_s(self) -> dict[str, float]:
        """The threshold of each queue that sets its own."""
        return {queue: own.tau_s for queue, own in self.queues.items() if own.tau_s is not None}

    def by_queue(self) -> dict[str, dict[str, float]]:
        """`queue_limits`, with `tau_s` among them where a queue sets it."""
        own = self.queue_tau_s()
        return {
            queue: limits | ({"tau_s": own[queue]} if queue in own else {})
            for queue, limits in self.queue_limits().items()
        }
