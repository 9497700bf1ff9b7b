"""Forecasts of calls and handle time."""
