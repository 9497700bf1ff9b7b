"""The parts of the step `estimate`."""
