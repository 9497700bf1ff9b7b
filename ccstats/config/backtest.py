"""The [backtest] table of the configuration."""

from typing import Annotated

from pydantic import Field

from ccstats.schema import Section, Weeks


class BacktestSettings(Section):
    """How predictions are scored."""

    weeks: Weeks | None = None
    """The latest weeks to predict. Unset, up to 52, and down to 4 for a centre with very many teams."""
    replay_weeks: Annotated[int, Field(ge=0, le=52)] | None = None
    """The latest weeks to plan again and replay; 0 for none. Unset, 12, and down to 2 for a very large
    centre. Weeks that earlier runs replayed are kept for a year."""
    fewest_calls: Annotated[int, Field(ge=1)] = 10
    """Intervals with fewer calls are not scored, unless they hold over a fifth of a team's calls."""
