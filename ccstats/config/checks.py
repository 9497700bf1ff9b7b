"""The [checks] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import NonNegative, Positive, Section


class CheckSettings(Section):
    """Thresholds of the data checks."""

    stale_after_days: Annotated[int, Field(ge=1, le=36_500)] = 2
    """The feed is stale after this many whole days without data, not counting usually closed ones."""
    historical_after_days: Annotated[int, Field(ge=1, le=36_500)] = 60
    """Data that ended longer ago is taken for a historical log, and gets a note instead of a warning."""
    volume_factor: Annotated[float, Field(gt=1)] = 2
    """A day's calls have changed suddenly if they are this many times above or below the weekday's usual."""
    longest_wait_s: Positive = 7200
    """A longer wait is reported as impossible."""
    longest_handle_s: Positive = 14_400
    """A longer handle time is reported as impossible."""
    overlap_s: NonNegative = 30
    """An agent's calls may overlap by this much, for ringing and rounding."""
