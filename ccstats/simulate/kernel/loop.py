"""The event loop."""

import math
from typing import Any

from . import state
from .agents import answer, log_in, log_out, put_back, release, start_job
from .callers import begin_wait, connect, give_up, join_line, leave_menu, new_call, postpone_if_closed
from .policies import set_threshold, wants_job
from .routing import choose_line, choose_pool, longest_idle
from .state import NONE, State
from .tally import tally
from .tools import compiled, drop_earliest


@compiled
def tick(s: State, now: float, slot: int, history: Any) -> None:
    """Record the gauges at the start of a slot, and move the back-office thresholds."""
    run = s.run[0]
    run.slot = min(slot, run.last_slot)
    for number in range(len(s.gauges)):
        history[slot, number] = s.gauges[number]
    for number in range(len(s.pools)):
        pool = s.pools[number]
        if pool.job_s > 0 and now < run.end_s:
            set_threshold(run, s.tables, pool)
            while pool.between_calls == 1 and pool.idle > 0 and pool.busy + 1 <= pool.threshold:
                start_job(s, now, longest_idle(s, number))


def run_events(s: State, timetable: Any, history: Any, tallies: Any, answered_by: Any) -> bool:
    """Run until no event is left. False if the calls or the heap need more room.

    At one instant the timetable goes first, then the heap, then the next first attempt. The loop is one
    function, with one call to each large step, because numba compiles a step anew into each caller.
    """
    run, heap = s.run[0], s.heap
    max_events = len(heap) - len(s.agents) - len(s.links) - 4
    next_first = next_entry = 0
    while run.calls < len(s.calls) and heap[0].subject < max_events:
        entry = timetable[next_entry]
        first_s = s.draws[state.ARRIVAL_S, next_first] if next_first < run.first_attempts else math.inf
        event_s = heap[1].time_s if heap[0].subject > 0 else math.inf
        now = min(entry.time_s, event_s, first_s)
        if now == math.inf:
            tally(s, tallies, answered_by)
            return True
        if now == entry.time_s:
            kind, subject = entry.kind, entry.subject
            next_entry += 1
        elif now == event_s:
            kind, subject = heap[1].kind, heap[1].subject
            drop_earliest(heap)
        else:
            kind, subject = state.FIRST, next_first
            next_first += 1

        # The event may leave a line to offer to idle agents, a call that has just joined it, or a free agent.
        line = joined = freed = NONE
        if kind <= state.CALL_BACK:  # an event that makes a new call
            if kind in (state.REDIAL, state.REPEAT) and postpone_if_closed(s, now, kind, subject):
                continue
            subject = new_call(s, now, kind, subject)
            if not connect(s, now, subject):
                continue
            kind = state.LEAVE_MENU
        if kind == state.LEAVE_MENU:
            if not leave_menu(s, now, subject):
                continue
            kind = state.JOIN
        if kind == state.JOIN:
            line, joined = join_line(s, subject), subject
        elif kind == state.FINISH:
            agent = s.agents[subject]
            if agent.busy and agent.free_s == now and release(s, now, subject):
                freed = subject
        elif kind == state.DEADLINE:
            give_up(s, now, subject)
        elif kind == state.OVERFLOW:
            line = subject
        elif kind == state.HANG_UP:
            run.free_trunks += 1
        elif kind == state.LOG_IN:
            freed = subject if log_in(s, now, subject) else NONE
        elif kind == state.TICK:
            tick(s, now, subject, history)
        elif kind == state.LOG_OUT and log_out(s, now, entry):
            joined = s.agents[subject].call
            line = s.calls[joined].line
            put_back(s, now, joined)
            release(s, now, subject)

        link = call = NONE
        if line != NONE:
            link, call = choose_pool(s, now, line)
        elif freed != NONE:
            link, call = choose_line(s, now, s.agents[freed].pool)
        if link != NONE:
            answer(s, now, link, call)
        elif freed != NONE:
            agent = s.agents[freed]
            pool = s.pools[agent.pool]
            after_job = kind == state.FINISH and agent.call == NONE
            if pool.job_s > 0 and now < run.end_s and wants_job(pool, after_job):
                start_job(s, now, freed)
        if joined != NONE and s.calls[joined].outcome == state.WAITING:
            begin_wait(s, now, joined)
    return False
