"""The callers of one queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.patience import NoAbandonment, Patience

from .limits import (
    MAX_CALLS,
    MAX_DURATION_S,
    check_choice,
    check_duration,
    check_range,
    check_share,
    errors_about,
)
from .policies import Announcement, CallBack, CallBreak

Route = Sequence[str | Sequence[str]]
"""Pools in the order tried. Of several pools in one stage, that with the largest idle share is chosen."""


@dataclass(frozen=True)
class Replay:
    """Arrival times that are given instead of drawn, and perhaps the handle time of each."""

    arrivals_s: ArrayLike
    handle_s: ArrayLike | None = None


@dataclass(frozen=True, kw_only=True)
class CallType:
    """One queue's callers: when they ring, what they need, how they behave and where they are sent."""

    name: str
    calls_per_hour: ArrayLike = 0.0
    """First attempts. Redials and repeat calls come on top."""
    peakedness: float = 1.0
    """Above 1, the rate varies in bursts as long as a call, so that exponential calls have this z."""
    interval_cv: float = 0.0
    """The variation of each interval's rate around `calls_per_hour`, independently."""
    replay: Replay | None = None

    aht_s: ArrayLike
    aht_by_pool_s: Mapping[str, float] = field(default_factory=dict)
    """The mean in those pools where it is not `aht_s`."""
    handle_cv: float = 1.0
    handle_law: Literal["gamma", "lognormal"] = "gamma"
    """A gamma law is exponential at a cv of 1. Either law is a fixed time at 0."""
    handle_samples_s: ArrayLike | None = None
    """Observed handle times to draw from instead, rescaled to `aht_s`."""
    wrap_share: float = 0.0
    """The part of the handle time that is after-call work, and so holds no trunk."""

    patience: Patience = field(default_factory=NoAbandonment)
    redial_probability: float = 0.0
    """The chance of ringing again after abandoning or being blocked, an exponential delay later."""
    redial_delay_s: float = 300.0
    repeat_probability: float = 0.0
    """The chance of ringing again after being served."""
    repeat_delay_s: float = 86_400.0

    menu_s: float = 0.0
    """The mean of the gamma-distributed time in the voice menu."""
    menu_cv: float = 1.0
    to_agent: float = 1.0
    """The share of callers who go on from the menu to the queue."""

    route: Route = ()
    """If empty, every pool in the centre's order."""
    split: Sequence[tuple[float, Route]] = ()
    """Several routes, each with its share of the calls. A call is served only by pools on its own route."""
    overflow_after_s: Mapping[str, float] = field(default_factory=dict)
    """Pools that take only calls that have waited this long."""
    overflow_at_queue: Mapping[str, int] = field(default_factory=dict)
    """Pools that take a call only while this many are waiting, that call included."""
    queue_limit: int | None = None
    """A call that finds no agent and this many waiting is `blocked`. With 0, calls never queue."""
    timeout_s: float | None = None
    """The wait after which a call is `diverted`."""
    priority: int = 0
    """A freed agent takes the highest priority first, and among equals the longest wait plus credit."""
    credit_s: float = 0.0
    discipline: Literal["fcfs", "lcfs"] = "fcfs"

    announcement: Announcement | None = None
    call_back: CallBack | None = None
    call_break: CallBreak | None = None

    def __post_init__(self) -> None:
        with errors_about("Call type", self.name):
            _check_demand(self)
            _check_routing(self)

    @property
    def mean_aht_s(self) -> float:
        return float(np.asarray(self.aht_s).mean())


def routes_of(kind: CallType, pool_names: Sequence[str]) -> list[tuple[float, list[tuple[str, ...]]]]:
    """Return each of a call type's routes as its share and the pools of each stage."""
    return [
        (share, [(stage,) if isinstance(stage, str) else tuple(stage) for stage in route])
        for share, route in kind.split or [(1.0, kind.route or pool_names)]
    ]


def _check_demand(kind: CallType) -> None:
    check_range("calls_per_hour", kind.calls_per_hour, 0, 1e9)
    check_range("peakedness", kind.peakedness, 1, 1000)
    check_range("interval_cv, handle_cv or menu_cv", (kind.interval_cv, kind.handle_cv, kind.menu_cv), 0, 10)
    for name in ("aht_s", "redial_delay_s", "repeat_delay_s"):
        check_duration(name, getattr(kind, name), positive=True)
    for name in ("wrap_share", "redial_probability", "repeat_probability", "to_agent"):
        check_share(name, getattr(kind, name))
    check_duration("menu_s", kind.menu_s)
    check_choice("handle_law", kind.handle_law, ("gamma", "lognormal"))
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
    check_choice("discipline", kind.discipline, ("fcfs", "lcfs"))
    if kind.split:
        shares = [share for share, _ in kind.split]
        check_share("The share of a route", shares)
        if kind.route or abs(sum(shares) - 1) > 1e-6:
            raise InputError("give either a route, or a split whose shares add up to 1.")
