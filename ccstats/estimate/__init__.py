"""Estimators: data frames in, fitted results out."""
