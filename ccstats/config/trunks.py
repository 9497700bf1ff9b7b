"""The [trunks] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import Section


class TrunkSettings(Section):
    """Telephone lines."""

    blocking: Annotated[float, Field(ge=1e-9, lt=1)] = 0.01
    """The share of calls in the busiest interval that may find every trunk in use."""
    menu_s: Annotated[float, Field(ge=0, le=3600)] | None = None
    """Mean seconds in the voice menu, instead of the log's."""
    to_agent: Annotated[float, Field(ge=0.001, le=1)] | None = None
    """The share of calls that go on from the menu to an agent, instead of the log's."""
