"""Staffing, shifts, skill mix and backtests."""
