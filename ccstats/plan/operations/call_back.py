"""What would offering a call-back do?

A caller who has waited a set time is offered a call-back, and accepts with a fixed chance. An agent rings
back only when nobody is on hold, and always gets through.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from ccstats.queueing import Patience
from ccstats.queueing.operations.inputs import HOUR_S
from ccstats.queueing.patience import NO_ABANDONMENT
from ccstats.simulate import CallBack, CallType, Centre, Pool, Results

from .days import DEFAULT_CALLS, by_hour, simulate_days


@dataclass(frozen=True)
class CallBackOutcome:
    """The service that inbound calls get under one offer. A caller who takes it is not answered in time.

    Attributes:
        after_s: The wait after which the offer is made; None for never.
        sl1: The share answered within `tau_s`.
        sl7: The share abandoned.
        sl7_change_margin: The half-width of a 95% interval for the change in `sl7` that the offer makes.
        mean_wait_s: The mean time on hold.
        called_back: The share who take the offer.
        call_back_delay_s: The mean time until they are rung back, if agents stay after closing to finish.
        owed_at_close: Call-backs still to be made at the end of the day.
        occupancy: The share of the agents' time spent on calls and call-backs.
    """

    after_s: float | None
    sl1: float
    sl7: float
    sl7_change_margin: float
    mean_wait_s: float
    called_back: float
    call_back_delay_s: float
    owed_at_close: float
    occupancy: float


@dataclass(frozen=True)
class CallBackEffect:
    """The outcome `without` an offer, and those of the `offers` in the order of `after_s`."""

    without: CallBackOutcome
    offers: tuple[CallBackOutcome, ...]


def call_back_effect(
    calls_per_hour: ArrayLike,
    aht_s: float,
    agents: ArrayLike,
    *,
    accept: float,
    seed: int,
    after_s: Sequence[float] = (30, 60, 120),
    at_queue: int = 1,
    patience: Patience = NO_ABANDONMENT,
    redial_probability: float = 0,
    tau_s: float = 20,
    hours: int = 8,
    calls: float = DEFAULT_CALLS,
) -> CallBackEffect:
    """Simulate the same days without a call-back offer and with it.

    Args:
        calls_per_hour: First attempts: one rate, or one for each hour of the day.
        aht_s: The mean handle time of a call or a call-back, in seconds.
        agents: One number, or one for each hour.
        accept: The share of callers who accept the offer.
        seed: Fixes the random numbers.
        after_s: The waits, in seconds, after which the offer might be made. Each is simulated separately.
        at_queue: The offer goes only to callers who brought the queue to at least this length.
        patience: How long a caller waits before hanging up.
        redial_probability: The chance of ringing again after hanging up.
        tau_s: The service level counts calls answered within this many seconds.
        hours: The length of the day, if neither calls nor agents are given by the hour.
        calls: About how many calls to simulate for each offer.

    Returns:
        The service without an offer, and with each one.

    Example:
        >>> from ccstats.plan.operations import call_back_effect
        >>> from ccstats.queueing import Exponential
        >>> patience = Exponential(180)
        >>> effect = call_back_effect(200, 180, 11, accept=0.5, after_s=[30], patience=patience, seed=1)
        >>> print(f"abandoned: {effect.without.sl7:.1%} without, {effect.offers[0].sl7:.1%} with")
        abandoned: 8.2% without, 6.1% with
    """
    demand, staff = by_hour(calls_per_hour, agents, hours)
    inbound = CallType(
        name="inbound",
        calls_per_hour=demand,
        aht_s=aht_s,
        patience=patience,
        redial_probability=redial_probability,
    )
    outbound = CallType(name="call-backs", aht_s=aht_s, priority=-1)
    offers = [
        CallBack(to=outbound.name, share=accept, after_s=wait_s, at_queue=at_queue) for wait_s in after_s
    ]

    def days(offer: CallBack | None) -> Results:
        types = [replace(inbound, call_back=offer), outbound]
        centre = Centre(types=types, pools=[Pool(name="agents", agents=staff)], interval_s=HOUR_S)
        return simulate_days(centre, seed=seed, calls=calls, tau_s=tau_s)

    without = days(None)
    outcomes = tuple(_outcome(offer.after_s, days(offer), without) for offer in offers)
    return CallBackEffect(_outcome(None, without, without), outcomes)


def _outcome(after_s: float | None, days: Results, without: Results) -> CallBackOutcome:
    change = days.difference(without, "sl7", of="inbound")
    return CallBackOutcome(
        after_s=after_s,
        **{name: days.measure(name, of="inbound").value for name in ("sl1", "sl7", "mean_wait_s")},
        sl7_change_margin=change.upper - change.value,
        called_back=days.measure("p_diverted", of="inbound").value,
        call_back_delay_s=days.measure("asa_s", of="call-backs").value,
        owed_at_close=days.measure("queue_length", of="call-backs").value,
        occupancy=days.measure("occupancy").value,
    )
