"""The [staffing] table of the configuration."""

from .section import Section


class StaffingSettings(Section):
    """How agents are planned."""
