"""Outbound work in a call's breaks, for several agents."""

import math
from dataclasses import dataclass
from functools import cache

from ccstats.queueing.checks import checked
from ccstats.queueing.operations.breaks import BreakTimes, BreakWork, best_on_edges
from ccstats.queueing.operations.inputs import rate_per_s, share, whole
from ccstats.simulate import BackOffice, CallBreak, CallType, Centre, Pool, simulate
from ccstats.simulate.run_length import MAX_CALLS_ASKED, run_length

from .days import DEFAULT_CALLS

_REPLICATIONS = 10  # few and long, because each needs a warm-up
_MAX_JOBS = 5e7  # in all replications; short jobs take far more time to simulate than the calls


@dataclass(frozen=True)
class TeamBreakWork(BreakWork):
    """With the half-widths of 95% intervals."""

    jobs_per_hour_margin: float = math.nan
    mean_wait_margin_s: float = math.nan


def team_break_work(
    calls_per_hour: float,
    times: BreakTimes,
    agents: int,
    *,
    between_calls: float,
    in_break: float,
    seed: int,
    calls: float = DEFAULT_CALLS,
) -> TeamBreakWork:
    """The steady state, simulated. If the agents cannot keep up, the wait is infinite and the jobs NaN."""
    arrivals, agents = rate_per_s("calls_per_hour", calls_per_hour), whole("agents", agents)
    chances = share("between_calls", between_calls), share("in_break", in_break)
    call_s = times.call_s(in_break)
    if arrivals * call_s >= agents:
        return TeamBreakWork(*chances, math.nan, math.inf, 1.0)
    longest_s = _MAX_JOBS / _REPLICATIONS * times.job_s / agents
    replications, run_s, warm_up_s = run_length(
        float(checked("calls", calls, minimum=1, maximum=MAX_CALLS_ASKED)),
        arrivals,
        replications=(_REPLICATIONS, _REPLICATIONS),
        periods=(50 * call_s, longest_s),
        warm_up_share=1 / 5,
    )
    kind = CallType(
        name="calls",
        calls_per_hour=calls_per_hour,
        aht_s=times.before_s,
        call_break=CallBreak(break_s=times.break_s, resume_s=times.after_s),
    )
    jobs = BackOffice(job_s=times.job_s, between_calls=between_calls, in_break=in_break)
    centre = Centre(
        types=[kind], pools=[Pool(name="agents", agents=agents, back_office=jobs)], interval_s=run_s
    )
    results = simulate(centre, seed=seed, replications=replications, warm_up_s=warm_up_s)
    done, wait, delayed = (results.measure(name) for name in ("jobs_per_hour", "mean_wait_s", "p_wait"))
    margins = done.upper - done.value, wait.upper - wait.value
    return TeamBreakWork(*chances, done.value, wait.value, delayed.value, *margins)


def best_team_break_work(
    calls_per_hour: float,
    times: BreakTimes,
    agents: int,
    *,
    max_wait_s: float,
    seed: int,
    calls: float = DEFAULT_CALLS,
) -> TeamBreakWork:
    """The most jobs within a mean wait. The figures come from other callers than the search met."""

    @cache
    def work(p: float, q: float, seed: int = seed) -> TeamBreakWork:
        return team_break_work(
            calls_per_hour, times, agents, between_calls=p, in_break=q, seed=seed, calls=calls
        )

    best = best_on_edges(work, max_wait_s, halvings=7)
    return work(best.between_calls, best.in_break, seed + 1)
