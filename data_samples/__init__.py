"""Synthetic sample data. It is installed as `ccstats.data_samples`, for `ccstats.sample()`."""
