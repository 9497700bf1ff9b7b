"""The [checks] table of the configuration."""

from .section import Section


class CheckSettings(Section):
    """Thresholds of the data checks."""
