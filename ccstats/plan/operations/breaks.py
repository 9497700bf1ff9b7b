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
    """A `BreakWork` that was simulated.

    Attributes:
        jobs_per_hour_margin: The half-width of a 95% interval for `jobs_per_hour`.
        mean_wait_margin_s: The same for `mean_wait_s`.
    """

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
    """Simulate the steady state of a team that does outbound jobs between calls and in their breaks.

    Args:
        calls_per_hour: The rate of calls to the whole team. Nobody hangs up.
        times: The mean lengths of a call's three stages and of a job.
        agents: The size of the team.
        between_calls: The chance that an agent who finds no call turns to jobs.
        in_break: The chance that an agent does jobs during a call's break.
        seed: Fixes the random numbers.
        calls: About how many calls to simulate.

    Returns:
        The jobs done and the callers' wait. If the agents cannot keep up, the wait is infinite and the jobs
        NaN.
    """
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
    """Find the chances of doing jobs, between calls and in breaks, that get most done within a mean wait.

    Args:
        calls_per_hour: The rate of calls to the whole team.
        times: The mean lengths of a call's three stages and of a job.
        agents: The size of the team.
        max_wait_s: The longest mean wait allowed, in seconds.
        seed: Fixes the random numbers.
        calls: About how many calls to simulate for each pair of chances tried.

    Returns:
        The best chances, with figures from a new simulation, so that luck in the search does not bias them.
        If the wait is too long even without jobs, both chances are 0.
    """

    @cache
    def work(p: float, q: float, seed: int = seed) -> TeamBreakWork:
        return team_break_work(
            calls_per_hour, times, agents, between_calls=p, in_break=q, seed=seed, calls=calls
        )

    best = best_on_edges(work, max_wait_s, halvings=7)
    return work(best.between_calls, best.in_break, seed + 1)
