"""The event heap, linked lists, gauges and random numbers."""

import math
from typing import Any

import numpy as np
from numba.extending import register_jitable

# Nothing is allocated, so reference counting can go; it would slow both compiling and running.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Inlining saves handing every array of the state from step to step, which would halve the speed.
compiled = register_jitable(forceinline=True, **OPTIONS)

AFTER, BEFORE = 0, 1

# What a random number is for. Each is a function of a key and its purpose, not of the order of
# events, so a caller makes the same choices under any staffing.
NEXT_KEY, CHILD_KEY, SPARE, TO_AGENT, ROUTE, JOIN, ACCEPT, RETURN, DELAY, WRAP, BREAK, RESUME = range(1, 13)
DELAY_IN_SLOT = 13  # plus the slot


@compiled
def schedule(heap: Any, time_s: float, kind: int, subject: int) -> None:
    """Add an event. The heap starts at 1, and the subject of entry 0 is its size."""
    heap[0].subject += 1
    hole = heap[0].subject
    while hole > 1 and heap[hole >> 1].time_s > time_s:
        heap[hole] = heap[hole >> 1]
        hole >>= 1
    event = heap[hole]
    event.time_s, event.kind, event.subject = time_s, kind, subject


@compiled
def drop_earliest(heap: Any) -> None:
    size = heap[0].subject - 1
    heap[0].subject = size
    last = heap[size + 1]
    hole, child = 1, 2
    while child <= size:
        child += heap[child + 1].time_s < heap[child].time_s
        if heap[child].time_s >= last.time_s:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child
    heap[hole] = last


@compiled
def insert_before(chains: Any, node: int, follower: int) -> None:
    """Lists are rings through a head node, so before the head is the back."""
    leader = chains[follower, BEFORE]
    chains[node, BEFORE], chains[node, AFTER] = leader, follower
    chains[leader, AFTER] = chains[follower, BEFORE] = node


@compiled
def unlink(chains: Any, node: int) -> None:
    leader, follower = chains[node, BEFORE], chains[node, AFTER]
    chains[leader, AFTER], chains[follower, BEFORE] = follower, leader


@compiled
def move(gauge: Any, now: float, change: float) -> None:
    gauge.level += change
    gauge.moment += change * now


@compiled
def scramble(key: Any, purpose: int) -> Any:
    """The output function of the SplitMix64 generator."""
    bits = key + np.uint64(purpose) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@compiled
def uniform(key: Any, purpose: int) -> float:
    return (scramble(key, purpose) >> np.uint64(11)) * 2.0**-53


@compiled
def exponential(key: Any, purpose: int) -> float:
    return -math.log(1.0 - uniform(key, purpose))
