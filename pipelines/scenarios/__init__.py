"""Scenario files: centres described in TOML, for `ccstats simulate` and the calculators."""
