"""Replays past weeks against the plans that would have been made for them."""
