"""The [shifts] table of the configuration."""

from .section import Section


class ShiftSettings(Section):
    """Which shifts can be rostered."""
