"""Operating decisions that need the simulator. Those with a formula are in `ccstats.queueing.operations`."""

from .blending import simulate_blend
from .breaks import best_team_break_work, team_break_work
from .call_back import call_back_effect
from .ratio import hold_ratio

__all__ = ["best_team_break_work", "call_back_effect", "hold_ratio", "simulate_blend", "team_break_work"]
