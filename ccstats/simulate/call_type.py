"""The callers of one queue."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.call_flow import CallFlow
from ccstats.queueing.checks import check_choice
from ccstats.queueing.patience import NoAbandonment, Patience

from .limits import (
    MAX_CALLS,
    MAX_DURATION_S,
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
    """Arrivals that are given instead of drawn.

    Attributes:
        arrivals_s: The time of each first attempt, in seconds from the start of the first interval.
        handle_s: The handle time of each, in seconds. If None or NaN, it is drawn as usual.
    """

    arrivals_s: ArrayLike
    handle_s: ArrayLike | None = None


@dataclass(frozen=True, kw_only=True)
class CallType:
    """One queue's callers: when they ring, what they need, how they behave and where they are sent.

    A cv is a coefficient of variation: a standard deviation over its mean.

    Attributes:
        name: A name that is unique in the centre. With the seed, it also fixes this type's callers.
        calls_per_hour: First attempts: one rate, or one for each interval. Redials and repeat calls come on
            top.
        peakedness: Above 1, the rate varies in bursts as long as a call, so that exponential calls have this
            z. From 1 down to 0.5, calls come more evenly than by chance.
        interval_cv: The cv of an independent random factor on each interval's rate.
        replay: Given arrivals, instead of `calls_per_hour`.
        aht_s: The mean handle time in seconds: one number, or one for each interval.
        aht_by_pool_s: The mean handle time in those pools where it is not `aht_s`.
        handle_cv: The cv of the handle time. At 0 it is a fixed time.
        handle_law: Its distribution. A gamma law with a cv of 1 is exponential.
        handle_samples_s: Observed handle times to draw from instead, rescaled to `aht_s`.
        wrap_share: The share of the handle time that is after-call work, and so holds no trunk.
        patience: How long a caller waits before hanging up.
        redial_probability: The chance of ringing again after abandoning or being blocked.
        redial_delay_s: The mean of the exponential delay before a redial.
        redial_delays: Instead of `redial_delay_s`, the share and mean seconds of each exponential phase.
        repeat_probability: The chance of ringing again after being served.
        repeat_delay_s: The mean of the exponential delay before a repeat call.
        menu_s: The mean of the gamma-distributed time in the voice menu.
        menu_cv: The cv of that time.
        to_agent: The share of callers who go on from the voice menu to the queue.
        call_flow: A greeting, ringing and exits. Ringing holds the agent on top of the handle time.
        route: Pools in the order tried; if empty, all of the centre's. In `["own", ["a", "b"]]` the second
            stage takes the pool with the largest idle share.
        split: Instead of `route`, pairs of a share of the calls and their route. A call is served only by
            pools on its own route.
        overflow_after_s: By pool, the wait after which that pool may take a call.
        overflow_at_queue: By pool, the queue length, the call included, from which that pool may take a call.
        queue_limit: A call that finds no agent and this many waiting is `blocked`. With 0, calls never queue.
        timeout_s: The wait after which a call is `diverted`.
        priority: A freed agent takes the highest priority first, and among equals the longest wait.
        credit_s: Seconds added to this type's waits in that comparison.
        discipline: First or last come, first served, within the type.
        announcement: What callers are told about the queue, and how they react.
        call_back: An offer to ring the caller back.
        call_break: A pause in the middle of each call.
        tau_s: The wait in seconds that this type's service levels count up to, if not the simulation's.
    """

    name: str
    calls_per_hour: ArrayLike = 0.0
    peakedness: float = 1.0
    interval_cv: float = 0.0
    replay: Replay | None = None

    aht_s: ArrayLike
    aht_by_pool_s: Mapping[str, float] = field(default_factory=dict)
    handle_cv: float = 1.0
    handle_law: Literal["gamma", "lognormal"] = "gamma"
    handle_samples_s: ArrayLike | None = None
    wrap_share: float = 0.0

    patience: Patience = field(default_factory=NoAbandonment)
    redial_probability: float = 0.0
    redial_delay_s: float = 300.0
    redial_delays: Sequence[tuple[float, float]] = ()
    repeat_probability: float = 0.0
    repeat_delay_s: float = 86_400.0

    menu_s: float = 0.0
    menu_cv: float = 1.0
    to_agent: float = 1.0

    call_flow: CallFlow = field(default_factory=CallFlow)
    route: Route = ()
    split: Sequence[tuple[float, Route]] = ()
    overflow_after_s: Mapping[str, float] = field(default_factory=dict)
    overflow_at_queue: Mapping[str, int] = field(default_factory=dict)
    queue_limit: int | None = None
    timeout_s: float | None = None
    priority: int = 0
    credit_s: float = 0.0
    discipline: Literal["fcfs", "lcfs"] = "fcfs"

    announcement: Announcement | None = None
    call_back: CallBack | None = None
    call_break: CallBreak | None = None

    tau_s: float | None = None

    def __post_init__(self) -> None:
        with errors_about("Call type", self.name):
            _check_demand(self)
            _check_routing(self)

    @property
    def mean_aht_s(self) -> float:
        """The handle time in seconds, averaged over the intervals."""
        return float(np.asarray(self.aht_s).mean())


def routes_of(kind: CallType, pool_names: Sequence[str]) -> list[tuple[float, list[tuple[str, ...]]]]:
    """Return each of a call type's routes as its share and the pools of each stage."""
    return [
        (share, [(stage,) if isinstance(stage, str) else tuple(stage) for stage in route])
        for share, route in kind.split or [(1.0, kind.route or pool_names)]
    ]


def _check_demand(kind: CallType) -> None:
    check_range("calls_per_hour", kind.calls_per_hour, 0, 1e9)
    check_range("peakedness", kind.peakedness, 0.5, 1000)
    check_range("interval_cv, handle_cv or menu_cv", (kind.interval_cv, kind.handle_cv, kind.menu_cv), 0, 10)
    for name in ("aht_s", "redial_delay_s", "repeat_delay_s"):
        check_duration(name, getattr(kind, name), positive=True)
    for name in ("wrap_share", "redial_probability", "repeat_probability", "to_agent"):
        check_share(name, getattr(kind, name))
    if kind.redial_delays:
        shares, means_s = zip(*kind.redial_delays, strict=True)
        check_share("The share of a redial delay", shares)
        check_duration("redial_delays", means_s)
        if abs(sum(shares) - 1) > 1e-6:
            raise InputError("the shares of redial_delays must add up to 1.")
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
        check_duration("handle_s", np.nan_to_num(replay.handle_s, posinf=np.inf))
        if np.shape(replay.handle_s) != np.shape(replay.arrivals_s):
            raise InputError("a replay needs one handle time for each arrival.")


def _check_routing(kind: CallType) -> None:
    check_duration("aht_by_pool_s", list(kind.aht_by_pool_s.values()), positive=True)
    check_duration("overflow_after_s", list(kind.overflow_after_s.values()))
    check_range("overflow_at_queue", list(kind.overflow_at_queue.values()), 1, MAX_CALLS, whole=True)
    check_range("queue_limit", kind.queue_limit or 0, 0, MAX_CALLS, whole=True)
    check_duration("timeout_s", kind.timeout_s or 0)
    check_duration("tau_s", kind.tau_s or 0)
    check_range("priority", kind.priority, -1e6, 1e6, whole=True)
    check_range("credit_s", kind.credit_s, -MAX_DURATION_S, MAX_DURATION_S)
    check_choice("discipline", kind.discipline, ("fcfs", "lcfs"))
    if kind.split:
        shares = [share for share, _ in kind.split]
        check_share("The share of a route", shares)
        if kind.route or abs(sum(shares) - 1) > 1e-6:
            raise InputError("give either a route, or a split whose shares add up to 1.")
