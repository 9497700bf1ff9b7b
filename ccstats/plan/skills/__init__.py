"""Skill mixes. Formulas steer each search, and the simulator confirms every design that is returned."""

from .mix import LossMixes, SkillMixes, cheapest_loss_mix, cheapest_mix
from .pooling import PoolingDesigns, compare_pooling
from .problem import Mix, StaffedPool
from .steady_state import centre_of, simulate_steady_state
from .training import CurrentPools, Training, cross_training
from .week import PoolPlan, staff_pools

__all__ = [
    "CurrentPools",
    "LossMixes",
    "Mix",
    "PoolPlan",
    "PoolingDesigns",
    "SkillMixes",
    "StaffedPool",
    "Training",
    "centre_of",
    "cheapest_loss_mix",
    "cheapest_mix",
    "compare_pooling",
    "cross_training",
    "simulate_steady_state",
    "staff_pools",
]
