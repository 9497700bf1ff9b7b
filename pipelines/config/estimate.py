"""The [estimate] table of the configuration."""

from .section import Section


class EstimateSettings(Section):
    """How caller behaviour is estimated."""
