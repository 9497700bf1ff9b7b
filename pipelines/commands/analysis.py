"""`ccstats estimate` and `ccstats backtest`."""

from ccstats.analysis.operator import OperatorStudy

from .options import DEFAULT_WORKSPACE, ConfigOption, WorkspaceOption


def estimate(workspace: WorkspaceOption = DEFAULT_WORKSPACE, config: ConfigOption = None) -> None:
    """Estimate arrival rates, handle times, peakedness, patience and redials, and forecast calls."""
    OperatorStudy.from_options(workspace, config).run("estimate")


def backtest(workspace: WorkspaceOption = DEFAULT_WORKSPACE, config: ConfigOption = None) -> None:
    """Predict past intervals with each model, fitted on earlier weeks only, and score the predictions."""
    OperatorStudy.from_options(workspace, config).run("backtest")
