"""The [warehouse] table of the configuration."""

from .section import Section


class WarehouseSettings(Section):
    """Resources and locking."""
