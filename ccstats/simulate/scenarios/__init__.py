"""Centres described in a scenario file, and the synthetic call logs made from them."""
