"""What is simulated: call types, pools of agents, and the centre that joins them.

Time 0 is the start of the first interval. Rates, handle times and agents are one number, or one for
each interval.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing.patience import NoAbandonment, Patience

from . import validation
from .policies import Announcement, BackOffice, CallBack, CallBreak, RatioPolicy

Route = Sequence[str | Sequence[str]]
"""Pools in the order tried. Of several pools in one stage, that with the largest idle share is chosen."""


class Shift(NamedTuple):
    """A stretch on duty. A break is the gap between two shifts of one agent."""

    agent: str
    start_s: float
    end_s: float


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
        validation.check_type(self)

    @property
    def mean_aht_s(self) -> float:
        return float(np.asarray(self.aht_s).mean())


@dataclass(frozen=True, kw_only=True)
class Pool:
    """Agents with the same skills. The one who has been idle longest answers."""

    name: str
    agents: ArrayLike = 0
    """When the number falls, those who have been on duty longest leave."""
    shifts: Sequence[Shift] = ()
    """Named agents, instead of a number."""
    shift_end: Literal["finish", "preempt"] = "finish"
    """A leaving agent finishes the call, or puts it back in the queue, as Markov models assume."""
    prefers: Sequence[str] = ()
    """Call types that a freed agent takes first, in this order, whatever their priority."""
    unlogged_wrap_s: float = 0.0
    """The mean of an exponential time after each call, which occupies the agent but is not in the log."""
    back_office: BackOffice | None = None

    def __post_init__(self) -> None:
        validation.check_pool(self)


@dataclass(frozen=True, kw_only=True)
class Centre:
    """A centre over a number of intervals. It starts empty, and its last agents stay to clear the queue."""

    types: Sequence[CallType]
    pools: Sequence[Pool]
    interval_s: float = 1800.0
    intervals: int | None = None
    """Needed only if no rate, handle time or number of agents is given by interval; otherwise 1."""
    closed: ArrayLike = False
    """Whether each interval is closed. Redials and repeat calls wait for the centre to open again."""
    trunks: int | None = None
    """Lines, held in the menu, in the queue and while talking. A call that finds none is `blocked`."""
    day_cv: float = 0.0
    """The variation of a lognormal factor on every rate, drawn for each 24 hours."""
    day_correlation: float = 0.0
    """The correlation of that factor's logarithm from one day to the next."""
    ratio_policy: RatioPolicy | None = None

    def __post_init__(self) -> None:
        validation.check_centre(self)

    @property
    def interval_count(self) -> int:
        if self.intervals is not None:
            return int(self.intervals)
        return max((np.size(values) for values in self.profiles().values()), default=1)

    @property
    def end_s(self) -> float:
        return float(self.interval_count * self.interval_s)

    def profiles(self) -> dict[str, ArrayLike]:
        """Whatever is given by interval, by a name for messages."""
        found: dict[str, ArrayLike] = {"list of closed intervals": self.closed}
        for kind in self.types:
            found[f"calls_per_hour of {kind.name!r}"] = kind.calls_per_hour
            found[f"aht_s of {kind.name!r}"] = kind.aht_s
        for pool in self.pools:
            found[f"agents of {pool.name!r}"] = pool.agents
            if pool.back_office and pool.back_office.threshold is not None:
                found[f"threshold of {pool.name!r}"] = pool.back_office.threshold
        return {name: values for name, values in found.items() if np.ndim(values) > 0}

    def routes(self, kind: CallType) -> list[tuple[float, list[tuple[str, ...]]]]:
        """Each of a type's routes, as its share and the pools of each stage."""
        return [
            (share, [(stage,) if isinstance(stage, str) else tuple(stage) for stage in route])
            for share, route in kind.split or [(1.0, kind.route or [pool.name for pool in self.pools])]
        ]
