"""Turns the pools' head counts and shifts into named agents and a timetable of log-ins and log-outs."""

from dataclasses import dataclass

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.patience import Floats
from ccstats.queueing.staffing import Integers

from .centre import Centre
from .kernel.state import LOG_IN, LOG_OUT, TICK, TIMETABLE_ENTRY
from .limits import MAX_SHIFTS
from .pool import Pool
from .slots import by_slot


@dataclass(frozen=True)
class Roster:
    """Every agent and every shift of a centre.

    Attributes:
        agent_names: By agent.
        agent_pools: By agent, the number of the pool.
        agent: By shift, the number of the agent.
        start_s: By shift.
        end_s: By shift; infinite if it lasts to the end of the run.
        timetable: The log-ins, log-outs and starts of slots, in order of time.
        log_outs: By shift, the index of its log-out in the timetable.
    """

    agent_names: list[str]
    agent_pools: Integers
    agent: Integers
    start_s: Floats
    end_s: Floats
    timetable: np.ndarray
    log_outs: Integers


def build_roster(centre: Centre, edges_s: Floats) -> Roster:
    names: list[str] = []
    pools: list[int] = []
    parts = []
    for number, pool in enumerate(centre.pools):
        shifts_of = _named_shifts if pool.shifts else _shifts_from_counts
        own_names, agent, start_s, end_s = shifts_of(pool, edges_s)
        parts.append((agent + len(names), start_s, end_s))
        names += own_names
        pools += [number] * len(own_names)
    agent, start_s, end_s = (np.concatenate(column) for column in zip(*parts, strict=True))

    # A tick starts each slot, and one at infinity ends the timetable.
    ticks_s = np.append(edges_s, np.inf)
    entries = np.zeros(2 * len(agent) + len(ticks_s), TIMETABLE_ENTRY)
    entries["time_s"] = np.concatenate([start_s, end_s, ticks_s])
    entries["kind"] = np.repeat([LOG_IN, LOG_OUT, TICK], [len(agent), len(agent), len(ticks_s)])
    entries["subject"] = np.concatenate([agent, agent, np.arange(len(ticks_s))])
    order = np.argsort(entries["time_s"], kind="stable")
    log_outs = np.argsort(order)[len(agent) : 2 * len(agent)]
    return Roster(names, np.array(pools, dtype=np.int64), agent, start_s, end_s, entries[order], log_outs)


def _shifts_from_counts(pool: Pool, edges_s: Floats) -> tuple[list[str], Integers, Floats, Floats]:
    """Make up shifts that give the pool's number of agents in each slot. Returns as `_named_shifts` does.

    The k-th log-out ends the k-th shift, so the first to come is the first to leave. Names are reused in
    turn.
    """
    counts = by_slot(pool.agents, edges_s).astype(np.int64)
    changes = np.diff(counts, prepend=0, append=0)
    joining, leaving = np.maximum(changes, 0), np.maximum(-changes, 0)
    if joining.sum() > MAX_SHIFTS:
        raise InputError(f"Pool {pool.name!r} has more than {MAX_SHIFTS:,} shifts. Shorten the run.")
    times_s = np.append(edges_s[:-1], np.inf)
    names = [f"{pool.name}-{number + 1:02}" for number in range(counts.max())]
    agent = np.arange(joining.sum()) % max(len(names), 1)
    return names, agent, np.repeat(times_s, joining), np.repeat(times_s, leaving)


def _named_shifts(pool: Pool, edges_s: Floats) -> tuple[list[str], Integers, Floats, Floats]:
    """Return the agents' names, and the agent, start and end of each shift that falls within the run."""
    shifts = [shift for shift in pool.shifts if shift[2] > 0 and shift[1] < edges_s[-1]]
    names, agent = np.unique([shift[0] for shift in shifts], return_inverse=True)
    start_s, end_s = np.array([shift[1:] for shift in shifts], dtype=float).reshape(-1, 2).T
    start_s = np.where(start_s <= 0, edges_s[0], start_s)
    return names.tolist(), agent.astype(np.int64), start_s, np.where(end_s >= edges_s[-1], np.inf, end_s)
