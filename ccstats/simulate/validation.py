"""Refuses a centre that makes no sense, with a message that names the part at fault."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from ccstats.errors import InputError

from .limits import (
    MAX_AGENTS,
    MAX_CALLS,
    MAX_CELLS,
    MAX_DURATION_S,
    check_duration,
    check_range,
    check_share,
)

if TYPE_CHECKING:
    from .centre import CallType, Centre, Pool, Replay


@contextmanager
def _naming(part: str, name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{part} {name!r}: {error}") from None


def check_type(kind: CallType) -> None:
    with _naming("Call type", kind.name):
        _check_demand(kind)
        _check_routing(kind)


def _check_demand(kind: CallType) -> None:
    check_range("calls_per_hour", kind.calls_per_hour, 0, 1e9)
    check_range("peakedness", kind.peakedness, 1, 1000)
    check_range("interval_cv, handle_cv or menu_cv", (kind.interval_cv, kind.handle_cv, kind.menu_cv), 0, 10)
    for name in ("aht_s", "redial_delay_s", "repeat_delay_s"):
        check_duration(name, getattr(kind, name), positive=True)
    for name in ("wrap_share", "redial_probability", "repeat_probability", "to_agent"):
        check_share(name, getattr(kind, name))
    check_duration("menu_s", kind.menu_s)
    _check_choice("handle_law", kind.handle_law, ("gamma", "lognormal"))
    if kind.handle_samples_s is not None:
        check_duration("handle_samples_s", kind.handle_samples_s)
        if not np.any(kind.handle_samples_s):
            raise InputError("handle_samples_s needs at least one time above 0.")
    if kind.replay:
        _check_replay(kind.replay)
        if np.any(kind.calls_per_hour):
            raise InputError("give calls_per_hour or a replay, not both.")


def _check_replay(replay: Replay) -> None:
    check_duration("arrivals_s", replay.arrivals_s)
    if replay.handle_s is not None:
        check_duration("handle_s", replay.handle_s)
        if np.shape(replay.handle_s) != np.shape(replay.arrivals_s):
            raise InputError("a replay needs one handle time for each arrival.")


def _check_routing(kind: CallType) -> None:
    check_duration("aht_by_pool_s", list(kind.aht_by_pool_s.values()), positive=True)
    check_duration("overflow_after_s", list(kind.overflow_after_s.values()))
    check_range("overflow_at_queue", list(kind.overflow_at_queue.values()), 1, MAX_CALLS, whole=True)
    check_range("queue_limit", kind.queue_limit or 0, 0, MAX_CALLS, whole=True)
    check_duration("timeout_s", kind.timeout_s or 0)
    check_range("priority", kind.priority, -1e6, 1e6, whole=True)
    check_range("credit_s", kind.credit_s, -MAX_DURATION_S, MAX_DURATION_S)
    _check_choice("discipline", kind.discipline, ("fcfs", "lcfs"))
    if kind.split:
        shares = [share for share, _ in kind.split]
        check_share("The share of a route", shares)
        if kind.route or abs(sum(shares) - 1) > 1e-6:
            raise InputError("give either a route, or a split whose shares add up to 1.")


def check_pool(pool: Pool) -> None:
    with _naming("Pool", pool.name):
        check_range("agents", pool.agents, 0, MAX_AGENTS, whole=True)
        check_duration("unlogged_wrap_s", pool.unlogged_wrap_s)
        _check_choice("shift_end", pool.shift_end, ("finish", "preempt"))
        if pool.shifts and np.any(pool.agents):
            raise InputError("give agents or shifts, not both.")
        for agent, start_s, end_s in pool.shifts:
            if not -MAX_DURATION_S <= start_s < end_s:
                raise InputError(f"a shift of {agent!r} must end after it starts, not {start_s} to {end_s}.")


def check_centre(centre: Centre) -> None:
    type_names = _distinct("call type", [kind.name for kind in centre.types])
    pool_names = _distinct("pool", [pool.name for pool in centre.pools])
    _check_clock(centre)
    check_range("day_cv", centre.day_cv, 0, 10)
    check_range("day_correlation", centre.day_correlation, -1, 1)
    check_range("trunks", centre.trunks or 0, 0, MAX_CALLS, whole=True)
    if centre.trunks is not None and any(pool.shift_end == "preempt" for pool in centre.pools):
        raise InputError('Trunks cannot be limited where shift_end is "preempt". Use "finish".')
    for kind in centre.types:
        with _naming("Call type", kind.name):
            _check_references(centre, kind, pool_names, type_names)
    for pool in centre.pools:
        with _naming("Pool", pool.name):
            _check_known("call type", pool.prefers, type_names)
    if policy := centre.ratio_policy:
        _check_known("call type", (policy.first, policy.second), type_names)
        if any(kind.split for kind in centre.types if kind.name in (policy.first, policy.second)):
            raise InputError("The call types of a ratio policy need one route each, not a split.")


def _check_clock(centre: Centre) -> None:
    check_duration("interval_s", centre.interval_s, positive=True)
    if centre.intervals is not None:
        check_range("intervals", centre.intervals, 1, MAX_CELLS, whole=True)
    count = centre.interval_count
    check_duration("The length of the run in seconds", centre.end_s, positive=True)
    for name, values in centre.profiles().items():
        if np.shape(values) != (count,):
            raise InputError(f"The {name} has {np.size(values)} values. Give one number, or {count} of them.")


def _check_references(centre: Centre, kind: CallType, pool_names: list[str], type_names: list[str]) -> None:
    for _, stages in centre.routes(kind):
        _check_known("pool", _distinct("pool on a route", [n for stage in stages for n in stage]), pool_names)
    _check_known("pool", [*kind.aht_by_pool_s, *kind.overflow_after_s, *kind.overflow_at_queue], pool_names)
    if kind.replay and np.any(np.asarray(kind.replay.arrivals_s) >= centre.end_s):
        raise InputError(f"replayed calls arrive after the run ends at {centre.end_s:g} s. Add intervals.")
    if kind.call_back:
        _check_known("call type", [kind.call_back.to], type_names)
        if centre.types[type_names.index(kind.call_back.to)].call_back:
            raise InputError("call-backs must go to a call type that offers none itself.")


def _distinct(part: str, names: list[str]) -> list[str]:
    if not names:
        raise InputError(f"At least one {part} is needed.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"The {part} {name!r} appears {count} times. Name it once.")
    return names


def _check_known(part: str, names: Iterable[str], known: list[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"there is no {part} {name!r}. Use one of: {', '.join(known)}.")


def _check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be {' or '.join(choices)}, not {value!r}.")
