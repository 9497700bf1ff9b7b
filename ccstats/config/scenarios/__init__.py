"""The scenario files of the calculators, which share tables such as [targets] with the settings."""
