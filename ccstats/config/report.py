"""The [report] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import Section, Weeks


class ReportSettings(Section):
    """What the weekly report shows."""

    title: Annotated[str, Field(min_length=1, max_length=200)] = "Call centre report"
    """The name at the top of each report."""
    trend_weeks: Weeks = 13
    """How many weeks the trend charts cover."""
