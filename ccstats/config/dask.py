"""The [dask] table of the configuration."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ccstats.schema import Section


class DaskSettings(Section):
    """The Dask cluster that flows spread their work over. It needs the `dask` extra."""

    address: str | None = None
    """A running scheduler, such as tcp://scheduler:8786, whose workers have this release of ccstats."""
    workers: Annotated[int, Field(ge=1, le=512)] | None = None
    """Instead of an address: how many worker processes to start on this machine."""

    @model_validator(mode="after")
    def _one_cluster(self) -> Self:
        if self.address and self.workers:
            raise ValueError("set address or workers, not both")
        return self
