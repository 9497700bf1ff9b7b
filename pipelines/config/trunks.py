"""The [trunks] table of the configuration."""

from .section import Section


class TrunkSettings(Section):
    """How trunks are planned."""
