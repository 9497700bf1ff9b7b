"""Long-run figures of a centre whose rates and agents do not change, from the simulator."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ccstats.errors import InputError
from ccstats.queueing.checks import checked
from ccstats.queueing.multiskill import Flow
from ccstats.simulate import CallType, Centre, Pool, Results, simulate

REPLICATIONS = 10
# In handle times. A large centre gets through many calls before it forgets that it started empty.
_MIN_WARM_UP, _MIN_RUN = 8, 20
MAX_CALLS = 1e9


def simulate_steady_state(
    centre: Centre, *, seed: int, calls: float = 1_000_000, tau_s: float = 20, short_s: float = 5
) -> Results:
    """Simulate at least `calls` calls in ten replications, each after its own warm-up."""
    warm_up_s, run_s = _durations_s(
        centre.types, float(checked("calls", calls, minimum=1, maximum=MAX_CALLS))
    )
    steady = replace(centre, interval_s=run_s, intervals=1)
    return simulate(
        steady, seed=seed, replications=REPLICATIONS, warm_up_s=warm_up_s, tau_s=tau_s, short_s=short_s
    )


def calls_counted(types: Sequence[CallType], calls: float) -> float:
    """The calls after the warm-ups when `simulate_steady_state` is asked for `calls`."""
    return REPLICATIONS * _durations_s(types, calls)[1] * _calls_per_s(types)


def centre_of(flows: Sequence[Flow], pools: Mapping[str, int]) -> Centre:
    """The centre that the multi-skill formulas describe, for the simulator."""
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


def _durations_s(types: Sequence[CallType], calls: float) -> tuple[float, float]:
    rate = _calls_per_s(types)
    aht_s = np.array([kind.aht_s for kind in types], dtype=float)
    load = aht_s * [kind.calls_per_hour for kind in types]
    typical_s = float(np.average(aht_s, weights=load))
    run_s = min(max(calls / REPLICATIONS / rate, _MIN_RUN * typical_s), 5e8)
    return max(_MIN_WARM_UP * typical_s, run_s / 25), run_s
