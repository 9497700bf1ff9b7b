"""Shifts that can be rostered: the cheapest that meet service targets, or those that earn most."""

from .annealing import annealed_shifts, greedy_shifts
from .business import Business
from .headcount import Headcount, HeadcountChoices, Outcomes, single_shift_headcount
from .least_cost import cover, least_cost_shifts
from .options import ShiftMenu, shift_menu
from .profit import most_profitable_shifts
from .rules import USUAL_SHIFTS, Break, ShiftType, Timeline
from .schedule import Schedule, Shortfall
from .simulation import simulate_roster, simulated_profit
from .workload import Workload, predict_service

__all__ = [
    "USUAL_SHIFTS",
    "Break",
    "Business",
    "Headcount",
    "HeadcountChoices",
    "Outcomes",
    "Schedule",
    "ShiftMenu",
    "ShiftType",
    "Shortfall",
    "Timeline",
    "Workload",
    "annealed_shifts",
    "cover",
    "greedy_shifts",
    "least_cost_shifts",
    "most_profitable_shifts",
    "predict_service",
    "shift_menu",
    "simulate_roster",
    "simulated_profit",
    "single_shift_headcount",
]
