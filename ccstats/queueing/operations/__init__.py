"""Operating decisions with a formula or a Markov chain, after Jouini (2014).

Those that need the simulator are in `ccstats.plan.operations`.
"""

from .announcements import announce_wait
from .birth_death import erlang_sum, first_passage
from .blending import best_blend, blend
from .breaks import BreakTimes, best_break_work, break_work, light_traffic_chance
from .first_in_line import timed_overflow
from .priority import priority_service
from .queue_limit import best_queue_limit, limited_queue
from .reaction import announcement_effect
from .slow_agent import two_agents
from .team_split import team_split

__all__ = [
    "BreakTimes",
    "announce_wait",
    "announcement_effect",
    "best_blend",
    "best_break_work",
    "best_queue_limit",
    "blend",
    "break_work",
    "erlang_sum",
    "first_passage",
    "light_traffic_chance",
    "limited_queue",
    "priority_service",
    "team_split",
    "timed_overflow",
    "two_agents",
]
