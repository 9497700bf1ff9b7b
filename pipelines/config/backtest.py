"""The [backtest] table of the configuration."""

from .section import Section


class BacktestSettings(Section):
    """How predictions are scored."""
