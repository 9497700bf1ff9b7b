"""Predicts a team's past weeks, scores the predictions, and calibrates the model on them."""
