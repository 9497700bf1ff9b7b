"""Sums over the finished calls, by slot and type."""

import math
from typing import Any

from . import state
from .state import State
from .tools import compiled


@compiled
def tally(s: State, tallies: Any, answered_by: Any) -> None:
    run = s.run[0]
    for number in range(run.calls):
        call = s.calls[number]
        sums = tallies[call.slot, call.type]
        sums.attempts += 1
        sums.first_attempts += call.attempt == state.FIRST
        if call.outcome == state.BLOCKED:
            sums.blocked += 1
        elif call.outcome != state.MENU:
            if call.outcome == state.WAITING:
                call.wait_s = math.inf
                sums.unfinished += 1
            rounding_s = s.types[call.type].rounding_s
            in_tau = call.wait_s <= s.types[call.type].tau_s + rounding_s
            sums.offered += 1
            sums.delayed += call.delayed
            sums.left_in_tau += in_tau
            sums.wait_s += call.wait_s
            if call.outcome == state.ANSWERED:
                sums.answered += 1
                sums.answered_in_tau += in_tau
                sums.answered_wait_s += call.wait_s
                sums.handle_s += call.handle_s
                answered_by[call.type, s.agents[call.agent].pool] += call.slot > 0
            elif call.outcome == state.ABANDONED:
                sums.abandoned += 1
                sums.abandoned_in_tau += in_tau
                sums.abandoned_short += call.wait_s <= run.short_s + rounding_s
            elif call.outcome != state.WAITING:
                sums.diverted += 1
