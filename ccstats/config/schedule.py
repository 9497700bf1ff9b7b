"""The [schedule] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import NonNegative, Section


class ScheduleSettings(Section):
    """What `ccstats schedule` runs, and when. Cron times are in the workspace's zone."""

    paths: list[str] = Field(default_factory=list)
    """The files, folders or globs to load, when the command names none."""
    ingest_cron: str = "*/15 * * * *"
    """When to load new exports."""
    report_cron: str | None = None
    """When to run the whole job; unset, at 06:00 on the week's first day."""
    port: Annotated[int, Field(ge=1, le=65535)] = 4200
    """The loopback port of the Prefect server that is started when PREFECT_API_URL names none."""
    retry_delays_s: list[NonNegative] = Field(default=[10, 60, 300], max_length=20)
    """The pauses before each new try after a passing fault. Bad input is never retried."""
