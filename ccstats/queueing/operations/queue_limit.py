"""How long should the queue be allowed to get?

Each further place serves more callers, by less than the one before, and makes waits longer.
"""

from dataclasses import dataclass

import numpy as np

from ccstats.errors import InputError

from ..measures import steady_state_measures
from ..patience import NO_ABANDONMENT, Patience
from ..search import least
from ..single_queue import performance
from .birth_death import MAX_STATES, erlang_sum, mean_length, p_all_busy, stationary, wait_for_agent
from .inputs import HOUR_S, markov_patience, rate_per_s, seconds, share, whole


@dataclass(frozen=True)
class LimitedQueue:
    """The steady state of a queue with a limit. Shares are of all calls, those turned away included.

    Attributes:
        places: The most callers who may wait.
        served: The share answered.
        turned_away: The share that find the queue full.
        abandoned: The share that hang up.
        sl1: The share answered within tau_s.
        asa_s: The mean wait of answered calls, in seconds.
        last_place_p90_s: Nine in ten of those who take the last place, and stay, are answered within this.
    """

    places: int
    served: float
    turned_away: float
    abandoned: float
    sl1: float
    asa_s: float
    last_place_p90_s: float


def limited_queue(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    places: int,
    *,
    patience: Patience = NO_ABANDONMENT,
    tau_s: float = 20,
) -> LimitedQueue:
    """The exact steady state when a caller who finds the queue full is turned away, and does not ring again.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        places: The most callers who may wait.
        patience: How long callers will wait: `NoAbandonment`, `Exponential` or `Balking`.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The shares `served`, `turned_away` and `abandoned`, with `sl1`, `asa_s`, and the 90th percentile of
        the wait from the last place (`last_place_p90_s`).
    """
    places = whole("places", places, least=0, most=MAX_STATES)
    queue = _Queue(calls_per_hour, aht_s, agents, patience, places)
    in_tau = 1 - queue.p_wait
    wait_s = last_s = 0.0
    seconds("tau_s", tau_s, may_be_zero=True)
    if places:
        wait = wait_for_agent(queue.shares[:-1], queue.capacity, queue.hazard)
        joined = queue.p_wait * queue.joining
        in_tau += joined * wait.arrived_by(tau_s)
        wait_s = joined * wait.probability * wait.mean_s if wait.probability else 0.0
        rates = queue.capacity + np.arange(places) * queue.hazard
        last_s = erlang_sum(np.ones(len(rates)), HOUR_S * rates).quantile_s(0.9)
    sl1, asa_s = steady_state_measures(
        ("sl1", "asa_s"), answered=queue.served, answered_in_tau=in_tau, answered_wait_s=wait_s
    ).values()
    return LimitedQueue(places, queue.served, queue.turned_away, queue.abandoned, sl1, asa_s, last_s)


def best_queue_limit(
    calls_per_hour: float,
    aht_s: float,
    agents: int,
    *,
    patience: Patience = NO_ABANDONMENT,
    max_loss: float = 0.001,
    tau_s: float = 20,
) -> LimitedQueue:
    """The shortest queue that serves almost as many calls as a queue without limit.

    Args:
        calls_per_hour: The arrival rate.
        aht_s: The mean handle time, in seconds.
        agents: The number of agents.
        patience: How long callers will wait: `NoAbandonment`, `Exponential` or `Balking`.
        max_loss: The largest share of all calls that may go unserved because of the limit.
        tau_s: The wait in seconds that counts as in time.

    Returns:
        The number of `places`, with what `limited_queue` gives for it.
    """
    share("max_loss", max_loss, margin=1e-6)
    _Queue(calls_per_hour, aht_s, agents, patience, 0)  # checks the inputs against this model's limits
    unlimited = performance(calls_per_hour, aht_s, agents, patience=patience)
    most_served = 1 - unlimited.sl7 if unlimited.stable else agents * HOUR_S / (calls_per_hour * aht_s)

    def enough(places: int) -> bool:
        if places > MAX_STATES:
            raise InputError(f"{MAX_STATES:,} places are not enough. Allow a larger loss, or add agents.")
        return _Queue(calls_per_hour, aht_s, agents, patience, places).served >= most_served - max_loss

    places = least(enough, may_be_zero=True)
    return limited_queue(calls_per_hour, aht_s, agents, places, patience=patience, tau_s=tau_s)


class _Queue:
    """The long-run shares of a queue with so many places. Rates are per second."""

    def __init__(
        self, calls_per_hour: float, aht_s: float, agents: int, patience: Patience, places: int
    ) -> None:
        arrivals = rate_per_s("calls_per_hour", calls_per_hour)
        self.capacity = whole("agents", agents) / seconds("aht_s", aht_s)
        self.joining, self.hazard = markov_patience(patience)
        self.shares = stationary(
            arrivals * self.joining, self.capacity + np.arange(1, places + 1) * self.hazard
        )
        self.p_wait = p_all_busy(agents, arrivals * aht_s, self.shares)
        full = float(self.shares[-1])
        self.turned_away = self.p_wait * full
        hanging_up = (1 - full) * (1 - self.joining) + self.hazard * mean_length(self.shares) / arrivals
        self.abandoned = self.p_wait * hanging_up
        self.served = 1 - self.p_wait + self.p_wait * float(self.shares[1:].sum()) * self.capacity / arrivals
