"""Which idle agent gets a call, and which waiting call a freed agent gets."""

import math

from .state import IN_QUEUE, NONE, PRESENT, State
from .tools import AFTER, BEFORE, compiled


@compiled
def next_call(s: State, now: float, link_number: int) -> int:
    """The call that the link's pool would take from the link's line, or NONE."""
    link = s.links[link_number]
    line = s.lines[link.line]
    kind = s.types[line.type]
    if s.gauges[kind.gauges + IN_QUEUE].level < link.at_queue:
        return NONE
    number = s.lists[line.node, BEFORE if kind.last_first else AFTER]
    while number != line.node:
        if s.calls[number].arrived_s + link.after_s <= now:
            return number
        if not kind.last_first:
            break
        number = s.lists[number, BEFORE]
    return NONE


@compiled
def longest_idle(s: State, pool_number: int) -> int:
    return s.lists[s.pools[pool_number].node, AFTER] - s.agents[0].node


@compiled
def choose_pool(s: State, now: float, line_number: int) -> tuple[int, int]:
    """Return the link and call to start for a line: earliest stage, largest idle share, then longest idle."""
    line = s.lines[line_number]
    best, best_call, best_share, best_since_s = NONE, NONE, 0.0, 0.0
    for number in range(line.first_link, line.end_link):
        link = s.links[number]
        if best != NONE and link.stage > s.links[best].stage:
            break
        pool = s.pools[link.pool]
        call = next_call(s, now, number) if pool.idle > 0 else NONE
        if call != NONE:
            share = pool.idle / s.gauges[pool.gauges + PRESENT].level
            since_s = s.agents[longest_idle(s, link.pool)].free_s
            if share > best_share or (share == best_share and since_s < best_since_s):
                best, best_call, best_share, best_since_s = number, call, share, since_s
    return best, best_call


@compiled
def choose_line(s: State, now: float, pool_number: int) -> tuple[int, int]:
    """Return the link and call to start for a freed agent: highest rank, then longest wait plus credit."""
    pool = s.pools[pool_number]
    best, best_call, best_since_s = NONE, NONE, math.inf
    for place in range(pool.first_link, pool.end_link):
        number = s.pool_links[place]
        link = s.links[number]
        if best != NONE and link.rank < s.links[best].rank:
            break
        call = next_call(s, now, number)
        if call != NONE:
            since_s = s.calls[call].arrived_s - link.credit_s
            if since_s < best_since_s:
                best, best_call, best_since_s = number, call, since_s
    return best, best_call
