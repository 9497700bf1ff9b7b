"""Queueing formulas. This level holds the single queue; the subpackages hold the other models."""

from .call_flow import CallFlow, Exit
from .erlang import erlang_b, erlang_c
from .patience import (
    Balking,
    Exponential,
    Hyperexponential,
    NoAbandonment,
    Patience,
    StepHazard,
    parse_patience,
)
from .single_queue import Performance, performance
from .staffing import StaffingSteps, explain_staffing, required_agents, rostered_agents
from .targets import Targets, parse_targets

__all__ = [
    "Balking",
    "CallFlow",
    "Exit",
    "Exponential",
    "Hyperexponential",
    "NoAbandonment",
    "Patience",
    "Performance",
    "StaffingSteps",
    "StepHazard",
    "Targets",
    "erlang_b",
    "erlang_c",
    "explain_staffing",
    "parse_patience",
    "parse_targets",
    "performance",
    "required_agents",
    "rostered_agents",
]
