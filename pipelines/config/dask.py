"""The [dask] table of the configuration."""

from .section import Section


class DaskSettings(Section):
    """The cluster that flows spread their work over."""
