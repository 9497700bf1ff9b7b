"""The parts of the step `backtest`."""
