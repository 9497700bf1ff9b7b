"""The [warehouse] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import NonNegative, Section


class WarehouseSettings(Section):
    """Resources, locking and retention."""

    memory_gb: Annotated[float, Field(ge=0.1, le=100_000)] = 1.6
    """DuckDB's memory cap; larger work spills to disk."""
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    """DuckDB's threads; unset, one for each core, up to four for each GB of memory_gb."""
    holder_wait_s: NonNegative = 30
    """How long to wait for a program that has the warehouse open for writing."""
    update_wait_s: NonNegative = 3600
    """How long to wait for another ccstats run to finish its update."""
    keep_history_days: Annotated[int, Field(ge=0, le=36_500)] = 180
    """How long earlier estimates, backtests and plans are kept. Forecasts are always kept."""
