"""The models as calculators: `ccstats calc NAME`."""
