"""Simulates many days of one kind, each of which starts empty and ends when its queue is cleared."""

import numpy as np
from numpy.typing import ArrayLike

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.operations.inputs import HOUR_S, MAX_AGENTS, whole
from ccstats.queueing.patience import Floats
from ccstats.simulate import Centre, Results, simulate
from ccstats.simulate.run_length import MAX_CALLS_ASKED, run_length

DEFAULT_CALLS = 300_000
"""The calls simulated for each policy, unless more or fewer are asked for."""
# More than the usual replications, because the spread between single days is reported too.
_DAYS = (10, 2000)
_MAX_CALLS_A_DAY = 1e6


def by_hour(calls_per_hour: ArrayLike, agents: ArrayLike, hours: int) -> tuple[Floats, Floats]:
    """Return the calls and the agents for each hour. `hours` is the day's length if neither is a list."""
    calls = checked("calls_per_hour", calls_per_hour, minimum=0)
    staff = checked("agents", agents, minimum=1, maximum=MAX_AGENTS)
    shapes = {values.shape for values in (calls, staff) if values.ndim}
    shape = shapes.pop() if shapes else (whole("hours", hours, most=8784),)
    if shapes or len(shape) > 1:
        raise InputError("Give calls_per_hour and agents as one number, or one for each of the same hours.")
    calls, staff = np.broadcast_to(calls, shape), np.broadcast_to(staff, shape)
    checked("The calls in a day", calls.sum(), minimum=1, maximum=_MAX_CALLS_A_DAY)
    return calls, staff


def simulate_days(
    centre: Centre, *, seed: int, calls: float, tau_s: float = 20, share_of_calls: float = 1
) -> Results:
    """Simulate a centre's day as many times as makes about `share_of_calls` × `calls` calls."""
    checked("calls", calls, minimum=1, maximum=MAX_CALLS_ASKED)
    calls_a_day = sum(np.sum(kind.calls_per_hour) for kind in centre.types) * centre.interval_s / HOUR_S
    days = run_length(share_of_calls * calls, calls_a_day, replications=_DAYS).replications
    return simulate(centre, seed=seed, replications=days, tau_s=tau_s)
