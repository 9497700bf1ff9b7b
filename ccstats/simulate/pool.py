"""A pool of agents, and their shifts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.checks import check_choice

from .limits import MAX_AGENTS, MAX_DURATION_S, check_duration, check_range, errors_about
from .policies import BackOffice


class Shift(NamedTuple):
    """A stretch on duty. A break is the gap between two shifts of one agent.

    Attributes:
        agent: The agent's name.
        start_s: When the agent logs in, in seconds from the start of the first interval.
        end_s: When the agent logs out, on the same clock.
    """

    agent: str
    start_s: float
    end_s: float


@dataclass(frozen=True, kw_only=True)
class Pool:
    """Agents with the same skills. The one who has been idle longest answers.

    Attributes:
        name: The name by which routes refer to the pool.
        agents: One number, or one for each interval. When it falls, those who have been on duty longest
            leave.
        shifts: Named agents, instead of a number.
        shift_end: A leaving agent finishes the call, or with "preempt" puts it back in the queue, as Markov
            models assume.
        prefers: Call types that a freed agent takes first, in this order, whatever their priority.
        unlogged_wrap_s: The mean of an exponential time after each call, which occupies the agent but is not
            in the log.
        back_office: Work that the agents do when they have no call.
    """

    name: str
    agents: ArrayLike = 0
    shifts: Sequence[Shift] = ()
    shift_end: Literal["finish", "preempt"] = "finish"
    prefers: Sequence[str] = ()
    unlogged_wrap_s: float = 0.0
    back_office: BackOffice | None = None

    def __post_init__(self) -> None:
        with errors_about("Pool", self.name):
            check_range("agents", self.agents, 0, MAX_AGENTS, whole=True)
            check_duration("unlogged_wrap_s", self.unlogged_wrap_s)
            check_choice("shift_end", self.shift_end, ("finish", "preempt"))
            if self.shifts and np.any(self.agents):
                raise InputError("give agents or shifts, not both.")
            for agent, start_s, end_s in self.shifts:
                if not -MAX_DURATION_S <= start_s < end_s:
                    raise InputError(
                        f"a shift of {agent!r} must end after it starts, not {start_s} to {end_s}."
                    )
