"""The [backtest] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import Section, Weeks


class BacktestSettings(Section):
    """How predictions are scored."""

    weeks: Weeks | None = None
    """The latest weeks to predict. Unset, up to 52, and down to 4 for a centre with very many teams."""
    fewest_calls: Annotated[int, Field(ge=1)] = 10
    """Intervals with fewer calls are not scored, unless they hold over a fifth of a team's calls."""
