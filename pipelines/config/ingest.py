"""The [ingest] table of the configuration."""

from .section import Section


class IngestSettings(Section):
    """How exports are read."""
