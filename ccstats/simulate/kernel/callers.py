"""What callers do: dial, pass the menu, queue, give up and try again."""

import math
from typing import Any

import numpy as np

from . import rng, state
from .policies import hear_announcement, ratio_puts_ahead
from .state import NONE, State
from .tools import AFTER, BEFORE, add_to, compiled, insert_before, schedule, unlink


@compiled
def spare_draw(kind: Any, call: Any) -> int:
    """Pick one of the type's spare columns of `State.draws` at random."""
    return kind.first_spare + int(rng.uniform(call.key, rng.SPARE) * kind.spares)


@compiled
def pick_s(tables: Any, first: int, last: int, chance: float) -> float:
    """Draw from pairs of a cumulative chance and seconds."""
    while first + 1 < last and chance >= tables[first]:
        first += 2
    return tables[first + 1]


@compiled
def redial_mean_s(tables: Any, kind: Any, call: Any) -> float:
    return pick_s(tables, kind.first_phase, kind.last_phase, rng.uniform(call.key, rng.PHASE))


@compiled
def postpone_if_closed(s: State, now: float, attempt: int, earlier: int) -> bool:
    """If the centre is closed, schedule the attempt for a new delay after it opens, and return True."""
    run, call = s.run[0], s.calls[earlier]
    opens_s = s.tables[run.first_opening + run.slot]
    if opens_s <= now:
        return False
    kind = s.types[call.type]
    mean_s = redial_mean_s(s.tables, kind, call) if attempt == state.REDIAL else kind.repeat_delay_s
    again_s = opens_s + mean_s * rng.exponential(call.key, rng.DELAY_IN_SLOT + run.slot)
    if again_s < run.end_s:
        schedule(s.heap, again_s, attempt, earlier)
    return True


@compiled
def new_call(s: State, now: float, attempt: int, source: int) -> int:
    """Add a row to the calls, and return its number.

    `source` is a column of the draws for a first attempt, and otherwise the earlier call.
    """
    run = s.run[0]
    number = run.calls
    run.calls += 1
    call = s.calls[number]
    if attempt == state.FIRST:
        call.type, call.origin = int(s.draws[state.TYPE_NUMBER, source]), number
        kind = s.types[call.type]
        call.key = kind.key = rng.scramble(kind.key, rng.NEXT_KEY)
        draw = source
    else:
        earlier = s.calls[source]
        call.type = s.types[earlier.type].call_back_type if attempt == state.CALL_BACK else earlier.type
        call.origin, call.key = earlier.origin, rng.scramble(earlier.key, rng.CHILD_KEY)
        kind = s.types[call.type]
        draw = spare_draw(kind, call)
    call.work_s, call.patience_s = s.draws[state.WORK_S, draw], s.draws[state.PATIENCE_S, draw]
    if attempt == state.REDIAL:
        call.work_s = s.calls[source].work_s
        add_to(s.gauges[kind.gauges + state.IN_ORBIT], now, -1.0)
    call.menu_s, call.arrived_s, call.slot = s.draws[state.MENU_S, draw], now, run.slot
    call.attempt, call.agent = attempt, NONE
    return number


@compiled
def end_unanswered(s: State, now: float, number: int, outcome: Any) -> None:
    """End a call that no agent has. An abandoned or blocked caller may redial later."""
    run, call = s.run[0], s.calls[number]
    kind = s.types[call.type]
    call.outcome = outcome
    run.free_trunks += 1
    may_redial = outcome in (state.ABANDONED, state.BLOCKED)
    if may_redial and rng.uniform(call.key, rng.RETURN) < kind.redial_probability:
        add_to(s.gauges[kind.gauges + state.IN_ORBIT], now, 1.0)
        again_s = now + redial_mean_s(s.tables, kind, call) * rng.exponential(call.key, rng.DELAY)
        if again_s < run.end_s:
            schedule(s.heap, again_s, state.REDIAL, number)


@compiled
def connect(s: State, now: float, number: int) -> bool:
    """Seize a trunk and enter the menu. True if the call is through the menu at once."""
    run, call = s.run[0], s.calls[number]
    run.free_trunks -= 1
    if run.has_trunks and run.free_trunks < 0:
        call.menu_s = 0.0
        end_unanswered(s, now, number, state.BLOCKED)
        return False
    if call.menu_s > 0:
        schedule(s.heap, now + call.menu_s, state.LEAVE_MENU, number)
        return False
    return True


@compiled
def first_limit(tables: Any, kind: Any, call: Any) -> float:
    """Return the wait at which the caller hangs up or meets an exit, and note which as the call's ending."""
    exit_s = pick_s(tables, kind.first_exit, kind.last_exit, rng.uniform(call.key, rng.EXIT))
    exit_s = min(exit_s, kind.timeout_s)
    call.ending = state.DIVERTED if exit_s < call.patience_s else state.ABANDONED
    return min(exit_s, call.patience_s)


@compiled
def leave_menu(s: State, now: float, number: int) -> bool:
    """Start the wait. True if the call joins a line at once: it needs an agent, and there is no greeting."""
    run, call = s.run[0], s.calls[number]
    kind = s.types[call.type]
    call.arrived_s, call.waiting_since_s, call.slot = now, now, run.slot
    if kind.to_agent < 1 and rng.uniform(call.key, rng.TO_AGENT) >= kind.to_agent:
        call.outcome = state.MENU
        run.free_trunks += 1
        return False
    queue = s.gauges[kind.gauges + state.IN_QUEUE]
    call.queue_met = int(queue.level)
    add_to(queue, now, 1.0)
    if kind.greeting_s == 0:
        return True
    limit_s = first_limit(s.tables, kind, call)
    if limit_s <= kind.greeting_s:
        s.lists[number, BEFORE] = s.lists[number, AFTER] = number  # in no line
        call.due_s = now + limit_s
        schedule(s.heap, call.due_s, state.DEADLINE, number)
    else:
        schedule(s.heap, now + kind.greeting_s, state.JOIN, number)
    return False


@compiled
def join_line(s: State, number: int) -> int:
    """Put a call at the end of a line, and return the line."""
    run, call = s.run[0], s.calls[number]
    kind = s.types[call.type]
    line = kind.first_line
    if kind.in_ratio:
        line += ratio_puts_ahead(run, s.types, kind)
    else:
        while line < kind.last_line and rng.uniform(call.key, rng.ROUTE) >= s.lines[line].share_so_far:
            line += 1
    call.line = line
    insert_before(s.lists, number, s.lines[line].node)
    return line


@compiled
def begin_wait(s: State, now: float, number: int) -> None:
    """Schedule when and how a call's wait will end if no agent answers, and when it may overflow."""
    call = s.calls[number]
    kind, line = s.types[call.type], s.lines[call.line]
    if call.agent == NONE:
        call.delayed = True
        if call.queue_met >= kind.queue_limit:
            call.due_s, call.ending = now, state.BLOCKED
            schedule(s.heap, now, state.DEADLINE, number)
            return
        hear_announcement(s.tables, kind, call)
    else:  # pre-empted
        call.key = rng.scramble(call.key, rng.NEXT_KEY)
        call.patience_s = s.draws[state.PATIENCE_S, spare_draw(kind, call)]
    limit_s = first_limit(s.tables, kind, call)
    if (
        kind.call_back_after_s < limit_s
        and call.queue_met + 1 >= kind.call_back_at_queue
        and rng.uniform(call.key, rng.ACCEPT) < kind.call_back_share
    ):
        limit_s, call.ending, call.wants_call_back = kind.call_back_after_s, state.DIVERTED, True
    call.due_s = max(call.waiting_since_s + limit_s, now)
    if limit_s < math.inf:
        schedule(s.heap, call.due_s, state.DEADLINE, number)
    for link in range(line.first_link, line.end_link):
        overflow_s = call.arrived_s + s.links[link].after_s
        if now < overflow_s < call.due_s:
            schedule(s.heap, overflow_s, state.OVERFLOW, call.line)


@compiled
def give_up(s: State, now: float, number: int) -> None:
    """End a wait at its deadline: the caller hangs up, is diverted or is blocked."""
    call = s.calls[number]
    if call.outcome != state.WAITING or call.due_s != now:  # answered since the deadline was set
        return
    kind = s.types[call.type]
    unlink(s.lists, number)
    add_to(s.gauges[kind.gauges + state.IN_QUEUE], now, -1.0)
    call.wait_s += now - call.waiting_since_s
    if call.ending != state.BLOCKED:
        s.run[0].offered += 1
        kind.offered += 1
        kind.abandoned += call.ending == state.ABANDONED
    if call.wants_call_back:
        schedule(s.heap, now, state.CALL_BACK, number)
    end_unanswered(s, now, number, np.int64(call.ending))
