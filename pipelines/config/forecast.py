"""The [forecast] table of the configuration."""

from .section import Section


class ForecastSettings(Section):
    """How calls are forecast."""
