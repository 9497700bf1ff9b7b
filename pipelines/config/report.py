"""The [report] table of the configuration."""

from .section import Section


class ReportSettings(Section):
    """What the weekly report shows."""
