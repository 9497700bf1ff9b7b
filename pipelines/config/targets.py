"""The [targets] table of the configuration."""

from typing import Annotated

from pydantic import Field

from .section import Section

Share = Annotated[float, Field(gt=0, lt=1)]


class TargetSettings(Section):
    """What good service means. With no service target set, it is sl1 = 0.8."""

    sl1: Share | None = None
    sl2: Share | None = None
    sl3: Share | None = None
    sl4: Share | None = None
    sl5: Share | None = None
    sl6: Share | None = None
    sl7: Share | None = None
    """The most that may abandon."""
    asa_s: Annotated[float, Field(gt=0)] | None = None
    """The longest average speed of answer."""
    occupancy: Annotated[float, Field(gt=0, le=1)] | None = None
    """The most of their time that agents may be busy."""

    def limits(self) -> dict[str, float]:
        """The targets in force, by measure: the arguments of `ccstats.queueing.Targets`."""
        limits = self.model_dump(exclude_none=True)
        return limits if limits.keys() - {"occupancy"} else {"sl1": 0.8, **limits}
