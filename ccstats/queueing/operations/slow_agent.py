"""When should the slower agent take a call?

Of two agents, one takes any call. The other takes one only while more than a threshold are waiting.
"""

from dataclasses import dataclass
from typing import Final, Literal

import numpy as np

from ccstats.errors import InputError

from ..patience import NO_ABANDONMENT
from .chain import Chain
from .inputs import rate_per_s, require_stable, seconds, share

_MAX_THRESHOLD = 500
_AGENTS: Final = ("fast", "slow")


@dataclass(frozen=True)
class AgentRule:
    """One rule for two agents, and what it gives.

    Attributes:
        preferred: The agent who takes any call.
        threshold: The other agent takes a call when more than this many wait, that call included; None is
            never.
        cost_s: The cost per call, in seconds of waiting.
        mean_wait_s: The mean wait of all calls, in seconds.
        aht_s: The mean handle time, in seconds.
        failed: The share of calls that are not resolved.
        slow_share: The share of calls that the slow agent takes.
    """

    preferred: Literal["fast", "slow"]
    threshold: int | None
    cost_s: float
    mean_wait_s: float
    aht_s: float
    failed: float
    slow_share: float


@dataclass(frozen=True)
class TwoAgents:
    """The rules for a fast and a slow agent.

    Attributes:
        best: The rule with the least cost.
        rules: Every rule that was worth trying.
    """

    best: AgentRule
    rules: tuple[AgentRule, ...]


def two_agents(
    calls_per_hour: float,
    fast_aht_s: float,
    slow_aht_s: float,
    *,
    fast_failure: float = 0,
    slow_failure: float = 0,
    failure_cost_s: float = 600,
    count_handle_time: bool = False,
) -> TwoAgents:
    """Find which of two agents should be offered calls first, and at what queue length the other joins in.

    A call costs its wait, and more if it is not resolved. Nobody hangs up.

    Args:
        calls_per_hour: The arrival rate.
        fast_aht_s: The fast agent's mean handle time, in seconds.
        slow_aht_s: The slow agent's.
        fast_failure: The share of calls that the fast agent fails to resolve.
        slow_failure: The slow agent's.
        failure_cost_s: The seconds of waiting that are as bad as a failed call.
        count_handle_time: Whether a second with the agent is as bad as one in the queue.

    Returns:
        The `best` rule, and all the `rules` that were tried.
    """
    arrivals = rate_per_s("calls_per_hour", calls_per_hour)
    if seconds("fast_aht_s", fast_aht_s) > seconds("slow_aht_s", slow_aht_s):
        raise InputError("The fast agent's handle time is the longer one. Swap the two.")
    handle_s = np.array([fast_aht_s, slow_aht_s])
    failures = np.array([share("fast_failure", fast_failure), share("slow_failure", slow_failure)])
    costs_s = seconds("failure_cost_s", failure_cost_s, may_be_zero=True) * failures
    if count_handle_time:
        costs_s += handle_s
    require_stable(arrivals, float(np.sum(1 / handle_s)), NO_ABANDONMENT)

    def rule(first: int, threshold: int | None) -> AgentRule:
        wait_s, second = _steady_state(arrivals, 1 / handle_s[first], 1 / handle_s[1 - first], threshold)
        taken = np.array([second, 1 - second] if first else [1 - second, second])
        aht_s, failed = (float(taken @ values) for values in (handle_s, failures))
        cost_s = wait_s + float(taken @ costs_s)
        return AgentRule(_AGENTS[first], threshold, cost_s, wait_s, aht_s, failed, float(taken[1]))

    rules: list[AgentRule] = []
    for first in (0, 1):
        if arrivals * handle_s[first] < 1 - 1e-9:
            rules.append(rule(first, None))
        for threshold in range(_MAX_THRESHOLD + 1):
            rules.append(latest := rule(first, threshold))
            # Waits rise with the threshold. Stop once even giving the first agent all the calls that they can
            # take would not save enough to beat the best rule.
            taken = latest.slow_share if first else 1 - latest.slow_share
            most_taken = min(1 / (arrivals * handle_s[first]), 1)
            saving_s = (most_taken - taken) * (costs_s[1 - first] - costs_s[first])
            if latest.cost_s - max(saving_s, 0) >= min(tried.cost_s for tried in rules) - 1e-6:
                break
    return TwoAgents(min(rules, key=lambda tried: round(tried.cost_s, 6)), tuple(rules))


def _steady_state(arrivals: float, first: float, second: float, threshold: int | None) -> tuple[float, float]:
    """The mean wait, and the share of calls that the second agent takes. The three rates are per second."""
    if threshold is None:
        return float(arrivals / first / (first - arrivals)), 0.0
    # A state is the calls with the first agent or waiting, and whether the second is busy. Longer queues
    # than the threshold keep both busy, and are one state with a geometric length.
    calls = np.arange(threshold + 2)[:, None]
    state = 2 * calls + np.arange(2)
    long_queue, full = state.size, state[-1]
    chain = Chain(long_queue + 1)
    chain.add(state[:-1], state[1:], arrivals)
    chain.add(full, [full[1], long_queue], arrivals)
    chain.add(state[1:], state[:-1], first)
    chain.add(state[:, 1], state[:, 0], second)
    chain.add(long_queue, full[1], first + second - arrivals)
    shares = chain.stationary()
    beyond = threshold + (first + second) / (first + second - arrivals)
    waiting = (shares[state] * np.maximum(calls - 1, 0)).sum() + shares[-1] * beyond
    return float(waiting / arrivals), float((shares[state[:, 1]].sum() + shares[-1]) * second / arrivals)
