"""The [staffing] table of the configuration."""

from typing import Annotated, Literal

from pydantic import Field

from ccstats.schema import HandleTime, PatienceText, Section, Shrinkage


class StaffingSettings(Section):
    """How agents are planned."""

    shrinkage: Shrinkage = 0
    """The share of rostered time lost to training, absence and breaks that no shift lists, such as 0.3.
    The shift plan takes its shifts' own breaks off the phones as well, so they would count twice here;
    by default that is half an hour of the 8-hour shift. Include all breaks only if you make your own
    shifts from `staffing.rostered`."""
    target_period: Literal["interval", "day"] = "interval"
    """Whether every interval must meet the targets, or each day as a whole, which takes fewer agents."""
    confidence: Annotated[float, Field(ge=0.5, le=0.99)] = 0.9
    """The chance with which `confident_agents` meet a day's targets."""
    aht_s: HandleTime | None = None
    """The mean handle time, with wrap-up, of a team whose data has none. Unset, that team gets no plan."""
    patience: PatienceText | None = None
    """The patience of a team whose data shows none, such as "exp:300". Unset, its callers never hang up."""
