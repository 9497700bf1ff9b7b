"""Long-run figures of a centre whose rates and agents do not change, from the simulator."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.multiskill import Flow
from ccstats.simulate import CallType, Centre, Pool, Results, simulate
from ccstats.simulate.run_length import MAX_CALLS_ASKED, RunLength, run_length

# In handle times. A large centre gets through many calls before it forgets that it started empty.
_MIN_WARM_UP, _MIN_RUN = 8, 20


def simulate_steady_state(
    centre: Centre, *, seed: int, calls: float = 1_000_000, tau_s: float = 20, short_s: float = 5
) -> Results:
    """Simulate a centre whose rates and agents do not change, in ten replications that each warm up first.

    Args:
        centre: With one rate and one handle time for each call type. Its intervals are ignored.
        seed: Fixes the random numbers.
        calls: About how many calls to count. A large centre gets more, since each replication lasts at least
            20 handle times.
        tau_s: The service level counts calls answered within this many seconds.
        short_s: A hang-up within this many seconds is a short one.

    Returns:
        The simulator's results, with a single interval.
    """
    checked("calls", calls, minimum=1, maximum=MAX_CALLS_ASKED)
    count, run_s, warm_up_s = _steady_run(centre.types, calls)
    steady = replace(centre, interval_s=run_s, intervals=1)
    return simulate(steady, seed=seed, replications=count, warm_up_s=warm_up_s, tau_s=tau_s, short_s=short_s)


def calls_counted(types: Sequence[CallType], calls: float) -> float:
    """Return the calls expected after the warm-ups when `simulate_steady_state` is asked for `calls`."""
    count, run_s, _ = _steady_run(types, calls)
    return count * run_s * _calls_per_s(types)


def centre_of(flows: Sequence[Flow], pools: Mapping[str, int]) -> Centre:
    """Turn the inputs of the multi-skill formulas into a centre for the simulator.

    Args:
        flows: The call types and their routes.
        pools: The agents of each pool, by name.

    Returns:
        The centre, with exponential handle times and callers who never hang up.
    """
    types = [
        CallType(
            name=flow.name,
            calls_per_hour=flow.calls_per_hour,
            aht_s=flow.aht_s,
            peakedness=flow.peakedness,
            route=flow.route,
            split=flow.split,
            queue_limit=None if flow.can_wait else 0,
        )
        for flow in flows
    ]
    return Centre(types=types, pools=[Pool(name=name, agents=agents) for name, agents in pools.items()])


def _calls_per_s(types: Sequence[CallType]) -> float:
    if varying := [kind.name for kind in types if np.ndim(kind.calls_per_hour) or np.ndim(kind.aht_s)]:
        raise InputError(
            f"A steady state needs one calls_per_hour and one aht_s for {varying[0]}, not a list."
        )
    calls_per_hour = np.sum([kind.calls_per_hour for kind in types])
    return float(checked("calls_per_hour of all types together", calls_per_hour, above=0)) / 3600


def _steady_run(types: Sequence[CallType], calls: float) -> RunLength:
    """Ten long replications rather than many short ones, because each needs a warm-up. Times in seconds."""
    rate = _calls_per_s(types)
    aht_s = np.array([kind.aht_s for kind in types], dtype=float)
    typical_s = float(np.average(aht_s, weights=aht_s * [kind.calls_per_hour for kind in types]))
    return run_length(
        calls,
        rate,
        replications=(10, 10),
        periods=(_MIN_RUN * typical_s, 5e8),
        warm_up_share=1 / 25,
        min_warm_up=_MIN_WARM_UP * typical_s,
    )
