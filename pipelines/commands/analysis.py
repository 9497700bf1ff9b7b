"""`ccstats estimate` and `ccstats backtest`."""

from ccstats.analysis.context import Context
from ccstats.analysis.steps import run_step

from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def estimate(workspace: WorkspaceOption = DEFAULT_WORKSPACE, config: ConfigOption = None) -> None:
    """Estimate arrival rates, handle times, peakedness, patience and redials, and forecast calls."""
    run_step("estimate", Context.from_options(workspace, config))


def backtest(workspace: WorkspaceOption = DEFAULT_WORKSPACE, config: ConfigOption = None) -> None:
    """Predict past intervals with each model, fitted on earlier weeks only, and score the predictions."""
    run_step("backtest", Context.from_options(workspace, config))
