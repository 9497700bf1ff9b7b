"""The [delivery] table of the configuration."""

from .section import Section


class DeliverySettings(Section):
    """Where reports and failures are sent."""
