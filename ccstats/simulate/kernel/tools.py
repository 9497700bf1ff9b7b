"""The options for compiling, and the kernel's data structures: the event heap, linked lists and gauges."""

from typing import Any

from numba.extending import register_jitable

# Nothing is allocated, so reference counting can go; it would slow both compiling and running.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# Inlining saves handing every array of the state from step to step, which would halve the speed.
compiled = register_jitable(forceinline=True, **OPTIONS)

AFTER, BEFORE = 0, 1


@compiled
def schedule(heap: Any, time_s: float, kind: int, subject: int) -> None:
    """Add an event to the heap. Events start at index 1; `heap[0].subject` holds their number."""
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
def insert_before(lists: Any, node: int, follower: int) -> None:
    """Insert a node in a list. A list is a ring through its head, so inserting before the head appends."""
    leader = lists[follower, BEFORE]
    lists[node, BEFORE], lists[node, AFTER] = leader, follower
    lists[leader, AFTER] = lists[follower, BEFORE] = node


@compiled
def unlink(lists: Any, node: int) -> None:
    leader, follower = lists[node, BEFORE], lists[node, AFTER]
    lists[leader, AFTER], lists[follower, BEFORE] = follower, leader


@compiled
def add_to(gauge: Any, now: float, change: float) -> None:
    """Change a gauge's level, keeping track of its integral over time."""
    gauge.level += change
    gauge.moment += change * now
