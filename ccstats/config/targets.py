"""The [targets] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import Positive, Section

TargetShare = Annotated[float, Field(gt=0, lt=1)]


class TargetSettings(Section):
    """What good service means. With no service target set, it is sl1 = 0.8."""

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
    occupancy: Annotated[float, Field(gt=0, le=1)] | None = None
    """The most of their time that agents may be busy."""

    def limits(self) -> dict[str, float]:
        """The targets in force, by measure: the arguments of `ccstats.queueing.Targets`."""
        limits = self.model_dump(exclude_none=True)
        return limits if limits.keys() - {"occupancy"} else {"sl1": 0.8, **limits}
