"""Guesses a mapping for an export of unknown layout."""
