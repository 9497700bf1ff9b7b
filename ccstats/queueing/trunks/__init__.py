"""Agents and trunks behind a voice menu."""

from .model import MenuTraffic, TrunkPerformance, trunk_performance
from .sizing import cheapest_trunks, compare_trunk_methods

__all__ = ["MenuTraffic", "TrunkPerformance", "cheapest_trunks", "compare_trunk_methods", "trunk_performance"]
