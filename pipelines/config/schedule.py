"""The [schedule] table of the configuration."""

from .section import Section


class ScheduleSettings(Section):
    """When scheduled runs happen."""
