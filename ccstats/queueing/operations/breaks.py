"""Can an agent do outbound work in a call's breaks?

A call is talk, a break in which the caller works alone, and more talk; all times are exponential. The agent
turns to outbound jobs with one chance after a call that leaves nobody waiting, and with another in a break,
and then goes on with them until needed. Whoever needs the agent waits for the job in hand to end.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields

from .inputs import HOUR_S, rate_per_s, seconds, share, whole


@dataclass(frozen=True, kw_only=True)
class BreakTimes:
    """The mean lengths of a call's three stages and of an outbound job, in seconds.

    Attributes:
        before_s: The talk before the break.
        break_s: The break, in which the caller works alone.
        after_s: The talk after it.
        job_s: An outbound job.
    """

    before_s: float
    break_s: float
    after_s: float
    job_s: float

    def __post_init__(self) -> None:
        for field in fields(self):
            seconds(field.name, getattr(self, field.name))

    def call_s(self, in_break: float) -> float:
        """The mean seconds that a call holds an agent who works in its break with the chance `in_break`."""
        return self.before_s + self.break_s + self.after_s + in_break * self.job_s

    @property
    def crossover_per_hour(self) -> float:
        """The calls per agent above which breaks alone yield more jobs than the time between calls alone."""
        return HOUR_S / (self.call_s(1) + self.break_s)


@dataclass(frozen=True)
class BreakWork:
    """The steady state of agents who do outbound jobs between calls and in their breaks.

    Attributes:
        between_calls: The chance of turning to jobs after a call that leaves nobody waiting.
        in_break: The chance of turning to jobs in a call's break.
        jobs_per_hour: The outbound jobs done.
        mean_wait_s: The callers' mean wait in seconds. It is infinite if the agents cannot keep up.
        p_wait: The share of calls that find every agent busy.
    """

    between_calls: float
    in_break: float
    jobs_per_hour: float
    mean_wait_s: float
    p_wait: float


def break_work(
    calls_per_hour: float, times: BreakTimes, *, between_calls: float, in_break: float
) -> BreakWork:
    """The exact steady state of one agent who does outbound jobs between calls and in their breaks.

    Args:
        calls_per_hour: The arrival rate.
        times: The mean lengths of a call's stages and of a job.
        between_calls: The chance of turning to jobs after a call that leaves nobody waiting.
        in_break: The chance of turning to jobs in a call's break.

    Returns:
        The two chances, the `jobs_per_hour`, and the callers' `mean_wait_s` and `p_wait`.
    """
    arrivals = rate_per_s("calls_per_hour", calls_per_hour)
    p, q = share("between_calls", between_calls), share("in_break", in_break)
    call_s = times.call_s(q)
    load, jobs_per_call = arrivals * call_s, q * (1 + times.break_s / times.job_s)
    if load >= 1:
        return BreakWork(p, q, HOUR_S * jobs_per_call / call_s, math.inf, 1.0)
    # Spells of outbound work outlast idle ones, so they hold more than the share p of the time off calls.
    outbound = p * (1 + arrivals * times.job_s) / (1 + p * arrivals * times.job_s)
    variance = times.before_s**2 + times.break_s**2 + times.after_s**2 + q * (2 - q) * times.job_s**2
    return BreakWork(
        p,
        q,
        jobs_per_hour=HOUR_S * (outbound * (1 - load) / times.job_s + arrivals * jobs_per_call),
        mean_wait_s=arrivals * (variance + call_s**2) / (2 * (1 - load)) + outbound * times.job_s,
        p_wait=1 - (1 - outbound) * (1 - load),
    )


def best_break_work(calls_per_hour: float, times: BreakTimes, *, max_wait_s: float) -> BreakWork:
    """The two chances of `break_work` that give one agent the most jobs within a mean wait.

    Args:
        calls_per_hour: The arrival rate.
        times: The mean lengths of a call's stages and of a job.
        max_wait_s: The longest mean wait of callers, in seconds.

    Returns:
        As `break_work` does. Both chances are 0 if the calls alone exceed the limit.
    """
    return best_on_edges(
        lambda p, q: break_work(calls_per_hour, times, between_calls=p, in_break=q), max_wait_s, halvings=40
    )


def best_on_edges(
    evaluate: Callable[[float, float], BreakWork], max_wait_s: float, halvings: int
) -> BreakWork:
    """The two chances, `between_calls` and `in_break`, that give the most jobs within a mean wait.

    At the optimum one of them is 0 or 1. So raise one and then the other, in both orders, and bisect for
    the point at which the wait reaches the limit.
    """
    seconds("max_wait_s", max_wait_s)
    none, both = evaluate(0, 0), evaluate(1, 1)
    if none.mean_wait_s > max_wait_s:
        return none
    if both.mean_wait_s <= max_wait_s:
        return both
    found = [none]
    for between_calls_first in (True, False):
        low, high = 0.0, 2.0
        for _ in range(halvings):
            middle = (low + high) / 2
            first, second = min(middle, 1), max(middle - 1, 0)
            work = evaluate(first, second) if between_calls_first else evaluate(second, first)
            if work.mean_wait_s <= max_wait_s:
                low = middle
                found.append(work)
            else:
                high = middle
    return max(found, key=lambda work: work.jobs_per_hour)


def light_traffic_chance(agents: int, job_s: float, *, sl1: float, tau_s: float = 20) -> float:
    """The highest chance of turning to jobs between calls that keeps a service level when calls are rare.

    All agents but the last to take a call are then on jobs, so a caller waits only if that one is too.

    Args:
        agents: The number of agents.
        job_s: The mean time for an outbound job, in seconds.
        sl1: The least share of calls to answer within tau_s.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The chance, which `break_work` calls `between_calls`.
    """
    jobs_ended = whole("agents", agents) * seconds("tau_s", tau_s, may_be_zero=True) / seconds("job_s", job_s)
    return min((1 - share("sl1", sl1)) * math.exp(min(jobs_ended, 700)), 1.0)
