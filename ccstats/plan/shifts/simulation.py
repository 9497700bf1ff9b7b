"""Checks a roster with the simulator, which needs none of the evaluator's approximations."""

import numpy as np
from numpy.typing import ArrayLike

from ccstats.queueing.fluid.demand import means_over
from ccstats.simulate import CallType, Centre, Estimate, Pool, Results, estimate_mean, simulate
from ccstats.simulate.run_length import run_length

from ..team_simulation import round_fairly
from .business import Business
from .rules import Timeline
from .workload import WorkingTime, Workload

_CLASS_NAMES = ("first", "second")


def replications_for(workload: Workload, timeline: Timeline, *, calls: float) -> int:
    """Return how many times to simulate the timeline so as to see about `calls` calls."""
    hours = len(timeline) * timeline.period_minutes / 60
    calls_each = hours * sum(means_over(one.calls_per_hour, 1)[0] for one in workload.demands)
    return run_length(calls, calls_each).replications


def simulate_roster(
    workload: Workload, timeline: Timeline, agents_by_group: ArrayLike, *, seed: int, replications: int
) -> Results:
    """Simulate a workload under a roster. The last agents before each closing clear the queue.

    Args:
        workload: The calls. Its classes become the call types "first" and "second".
        timeline: The periods.
        agents_by_group: The agents on duty before shrinkage, by group and period. For one group, a list by
            period will do.
        seed: Fixes the random numbers.
        replications: How many times to run the whole timeline.

    Returns:
        The simulator's results. Their intervals are the periods, or parts of them if the rates change within
        one.
    """
    periods = len(timeline)
    parts = max(max(np.size(one.calls_per_hour) for one in workload.demands) // periods, 1)
    parts = min(parts, timeline.period_minutes)
    is_open = np.repeat(timeline.is_open, parts)
    names = _CLASS_NAMES[: len(workload.demands)]
    shared = ("generalists",) if workload.groups > 1 else ()
    types = [
        CallType(
            name=name,
            calls_per_hour=means_over(demand.calls_per_hour, periods * parts) * is_open,
            aht_s=means_over(demand.aht_s, periods * parts),
            aht_by_pool_s=dict(zip(shared, workload.generalist_aht_s[index:], strict=False)),
            patience=demand.patience,
            redial_probability=demand.redial_probability,
            redial_delay_s=demand.redial_delay_s,
            peakedness=max(workload.peakedness, 1),
            interval_cv=workload.interval_cv,
            handle_cv=workload.handle_cv,
            handle_law="gamma" if workload.handle_cv == 1 else "lognormal",
            route=(name, *shared),
            priority=-index,
        )
        for index, (name, demand) in enumerate(zip(names, workload.demands, strict=True))
    ]
    working = WorkingTime(timeline)
    pools = []
    for name, on_duty in zip((*names, *shared), np.atleast_2d(agents_by_group), strict=True):
        agents = np.zeros(periods)
        agents[working.periods] = round_fairly(workload.on_phones(on_duty))[working.counted_in]
        ending = "finish" if workload.finish_calls else "preempt"
        pools.append(Pool(name=name, agents=np.repeat(agents, parts), shift_end=ending))  # type: ignore[arg-type]
    centre = Centre(
        types=types,
        pools=pools,
        interval_s=timeline.period_s / parts,
        closed=~is_open,
        day_cv=workload.day_cv,
    )
    return simulate(
        centre, seed=seed, replications=replications, tau_s=workload.tau_s, short_s=workload.short_s
    )


def simulated_profit(business: Business, results: Results, wages: float) -> Estimate:
    """Work out a schedule's profit from its simulation.

    Args:
        business: The prices, and the timeline that was simulated.
        results: What `simulate_roster` returned.
        wages: The schedule's cost.

    Returns:
        The mean profit over the timeline, with its 95% interval.
    """
    timeline = business.menu.timeline
    classes = results.type_names if len(business.revenue_per_call) > 1 else (None,)
    revenue = sum(
        price * results.samples("answered", of=name)
        for price, name in zip(business.revenue_per_call, classes, strict=True)
    )
    lines = results.samples("mean_queue_length") + results.samples("mean_in_service")
    line_hours = lines * len(timeline) * timeline.period_minutes / 60
    return estimate_mean(revenue - business.line_cost_per_hour * line_hours - wages)
