"""What agents do: log in, answer, do back-office work, finish and log out."""

from typing import Any

from . import rng, state
from .policies import break_time_s, job_time_s
from .routing import longest_idle
from .state import NONE, State
from .tools import AFTER, add_to, compiled, insert_before, schedule, unlink


@compiled
def occupy(s: State, number: int, call: int, until_s: float) -> None:
    """Give an idle agent a call, or back-office work if `call` is NONE."""
    agent = s.agents[number]
    pool = s.pools[agent.pool]
    unlink(s.lists, agent.node)
    pool.idle -= 1
    pool.busy += 1
    agent.busy, agent.call, agent.free_s = True, call, until_s
    schedule(s.heap, until_s, state.FINISH, number)


@compiled
def ring_time_s(tables: Any, kind: Any, call: Any) -> float:
    """Draw how long the agent's phone rings, between two of the quantiles."""
    if tables[kind.last_ring] == 0:
        return 0.0
    place = rng.uniform(call.key, rng.RING) * (kind.last_ring - kind.first_ring)
    below = kind.first_ring + int(place)
    return tables[below] + place % 1 * (tables[below + 1] - tables[below])


@compiled
def answer(s: State, now: float, link_number: int, number: int) -> None:
    """Give a waiting call to the longest-idle agent of the link's pool."""
    run, link, call = s.run[0], s.links[link_number], s.calls[number]
    kind, pool = s.types[call.type], s.pools[link.pool]
    unlink(s.lists, number)
    add_to(s.gauges[kind.gauges + state.IN_QUEUE], now, -1.0)
    add_to(s.gauges[kind.gauges + state.IN_SERVICE], now, 1.0)
    add_to(s.gauges[pool.gauges + state.ON_CALLS], now, 1.0)
    ring_s = ring_time_s(s.tables, kind, call)
    call.wait_s += now + ring_s - call.waiting_since_s
    handle_s = call.work_s * link.slowdown
    if call.agent == NONE:  # otherwise it was pre-empted, and is counted already
        run.offered += 1
        run.answered_in_tau += call.wait_s <= kind.tau_s + kind.rounding_s
        kind.offered += 1
        kind.answered += 1
        if kind.break_s > 0:
            handle_s += break_time_s(s.gauges, kind, pool, call)
    call.outcome, call.agent, call.wants_call_back = state.ANSWERED, longest_idle(s, link.pool), False
    call.handle_s += handle_s
    call.due_s = now + ring_s + handle_s
    if run.has_trunks:
        schedule(s.heap, now + ring_s + handle_s * kind.talk_share, state.HANG_UP, number)
    wrap_s = pool.unlogged_wrap_s * rng.exponential(call.key, rng.WRAP) if pool.unlogged_wrap_s > 0 else 0.0
    occupy(s, call.agent, number, call.due_s + wrap_s)


@compiled
def start_job(s: State, now: float, number: int) -> None:
    occupy(s, number, NONE, now + job_time_s(s.pools[s.agents[number].pool]))


@compiled
def release(s: State, now: float, number: int) -> bool:
    """End what an agent is doing. True if the agent is still on duty, and now idle."""
    agent = s.agents[number]
    pool = s.pools[agent.pool]
    agent.busy, agent.free_s = False, now
    pool.busy -= 1
    if agent.call == NONE:
        s.gauges[pool.gauges + state.JOBS_DONE].level += 1
    else:
        call = s.calls[agent.call]
        kind = s.types[call.type]
        add_to(s.gauges[kind.gauges + state.IN_SERVICE], now, -1.0)
        add_to(s.gauges[pool.gauges + state.ON_CALLS], now, -1.0)
        if call.outcome == state.ANSWERED and rng.uniform(call.key, rng.RETURN) < kind.repeat_probability:
            again_s = now + kind.repeat_delay_s * rng.exponential(call.key, rng.DELAY)
            if again_s < s.run[0].end_s:
                schedule(s.heap, again_s, state.REPEAT, agent.call)
    if agent.open_shifts == 0:
        add_to(s.gauges[pool.gauges + state.PRESENT], now, -1.0)
        return False
    pool.idle += 1
    insert_before(s.lists, agent.node, pool.node)
    return True


@compiled
def log_in(s: State, now: float, number: int) -> bool:
    """Start a shift. True if the agent is newly idle, rather than still there from an earlier shift."""
    agent = s.agents[number]
    pool = s.pools[agent.pool]
    agent.open_shifts += 1
    if agent.busy or agent.open_shifts > 1:
        return False
    agent.free_s = now
    pool.idle += 1
    insert_before(s.lists, agent.node, pool.node)
    add_to(s.gauges[pool.gauges + state.PRESENT], now, 1.0)
    return True


@compiled
def log_out(s: State, now: float, entry: Any) -> bool:
    """End a shift. True if the agent must drop a call."""
    agent = s.agents[entry.subject]
    pool = s.pools[agent.pool]
    agent.open_shifts -= 1
    entry.left_s = now
    if agent.open_shifts > 0:
        return False
    if not agent.busy:
        pool.idle -= 1
        unlink(s.lists, agent.node)
        add_to(s.gauges[pool.gauges + state.PRESENT], now, -1.0)
        return False
    if pool.preempts and agent.call != NONE and s.calls[agent.call].due_s > now:
        return True
    entry.left_s = agent.free_s
    return False


@compiled
def put_back(s: State, now: float, number: int) -> None:
    """Return a call in service to its place in the line, with the work that is left."""
    call = s.calls[number]
    line = s.lines[call.line]
    left_s = call.due_s - now
    for link in range(line.first_link, line.end_link):
        if s.links[link].pool == s.agents[call.agent].pool:
            call.work_s = left_s / s.links[link].slowdown
    call.handle_s -= left_s
    call.outcome, call.waiting_since_s = state.WAITING, now
    add_to(s.gauges[s.types[call.type].gauges + state.IN_QUEUE], now, 1.0)
    follower = s.lists[line.node, AFTER]
    while follower != line.node and follower < number:
        follower = s.lists[follower, AFTER]
    insert_before(s.lists, number, follower)
